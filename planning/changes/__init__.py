"""Every write to a cell holds its lock, says who did it, and tells the planning that the facts have moved."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import F, Max
from django.utils.module_loading import import_string

from planning.changes.locks import cell_lock
from planning.models import Action, Cell, Event, Order

unchecked: ContextVar[list[Callable[[], object]] | None] = ContextVar("unchecked", default=None)
beside_records: ContextVar[Callable[[], object] | None] = ContextVar("beside_records", default=None)
import_locks: ContextVar[frozenset[int]] = ContextVar("import_locks", default=frozenset())


@contextmanager
def locked(cell: Cell) -> Iterator[None]:
    """One transaction in which nobody else writes to the cell. Refreshes `cell`; read its rows inside."""
    with transaction.atomic():
        # NO KEY lets others insert rows that merely refer to the cell.
        cell.refresh_from_db(from_queryset=Cell.objects.select_for_update(no_key=True))
        while checks := unchecked.get():
            checks.pop()()
        yield


@contextmanager
def import_lock(cell: Cell) -> Iterator[None]:
    """A second lock, for what only planners and imports write: items, routings, equipment and unreleased orders.

    A large import holds it while it compares, which takes long. Bookings and plan runs never ask for it.
    Take it before the cell's lock or any transaction, never inside: an import takes them in that order.
    """
    held = import_locks.get()
    with nullcontext() if cell.pk in held else cell_lock(cell.pk), _set_to(import_locks, held | {cell.pk}):
        yield


@contextmanager
def locked_against_imports(cell: Cell) -> Iterator[None]:
    """`locked`, for a write that an import must not miss or overwrite."""
    with import_lock(cell), locked(cell):
        yield


desk_locked = locked_against_imports  # Its released name.


def provided(check: Callable[[], object]) -> AbstractContextManager[None]:
    """The write inside calls `check` as soon as it has the lock. So its slow first steps still need none."""
    return _set_to(unchecked, [*(unchecked.get() or ()), check])


def with_each_record(note: Callable[[], object]) -> AbstractContextManager[None]:
    """Calls `note` in the transaction of each change that is recorded inside."""
    return _set_to(beside_records, note)


@contextmanager
def _set_to(variable: ContextVar[Any], value: object) -> Iterator[None]:
    before = variable.set(value)
    try:
        yield
    finally:
        variable.reset(before)


def record(cell: Cell, who: str, kind: str, text: str, order: str = "") -> None:
    Action.objects.create(cell=cell, who=who, kind=kind, text=text, order=order)
    if note := beside_records.get():
        note()


def newest_event_number(cell: Cell) -> int:
    return cell.events.aggregate(newest=Max("number"))["newest"] or 0


def new_event(kind: Event.Kind, order: Order, **details: object) -> Event:
    return Event(kind=kind, order=order.number, details={"item": order.item.code, **details})


def publish(cell: Cell, kind: Event.Kind, order: Order, **details: object) -> Event:
    return publish_all(cell, [new_event(kind, order, **details)])[0]


def publish_all(cell: Cell, events: Sequence[Event]) -> list[Event]:
    """Add to the ERP's feed. Call it inside `locked`, which makes numbers commit in order."""
    if not events:
        return []
    number = newest_event_number(cell)
    lost = list(cell.lost_events.filter(last__gt=number).order_by("first"))
    for event in events:
        number += 1
        for gap in lost:
            number = gap.last + 1 if gap.first <= number <= gap.last else number
        event.cell, event.number = cell, number
    return Event.objects.bulk_create(events)


def changed(cell: Cell, replan: str = "") -> None:
    """Note that something a plan is made from has changed; with a reason in `replan`, ask for a new plan too."""
    Cell.objects.filter(pk=cell.pk).update(revision=F("revision") + 1)
    cell.refresh_from_db(fields=["revision"])
    if replan:
        # Plans belong to the level above this one, so the settings name the function.
        import_string(settings.REPLAN_HANDLER)(cell, replan)
