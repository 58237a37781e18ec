"""One booking in the making: its writes with what takes them back, its events, and whether the plan must follow."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import groupby
from typing import Any, TypeVar

from django.apps import apps
from django.db.models import Field, Model, QuerySet
from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.changes import changed, new_event, publish_all, record
from planning.models import Cell, Event, Load, Order
from planning.models.fields import with_codes
from planning.rulebook.saying import Refused, clauses, say, term
from planning.rulebook.transitions.effects import Changes
from shopfloor.floor.agenda import open_steps
from shopfloor.floor.floor import Floor
from shopfloor.models import Booking, PlanTask, ResidentTool
from shopfloor.models.magazine import holding

Row = TypeVar("Row", bound=Model)
Item = TypeVar("Item")
Values = dict[str, Any]
BATCH = 10_000  # Rows to a query, which SQLite gives no more than 32,766 values.


def stored(model: type[Model], *pks: int) -> QuerySet[Any]:
    return model._default_manager.filter(pk__in=pks)


def read(model: type[Model], pks: Iterable[int], names: Collection[str]) -> dict[int, Values]:
    rows = stored(model, *pks).values_list("pk", *names)
    return {pk: dict(zip(names, values, strict=True)) for pk, *values in rows}


def in_batches(items: list[Item]) -> Iterator[list[Item]]:
    return (items[first : first + BATCH] for first in range(0, len(items), BATCH))


def as_json(values: Values) -> Values:
    return {name: value.isoformat() if isinstance(value, date) else value for name, value in values.items()}


def from_json(model: type[Model], values: Values) -> Values:
    fields: dict[str, Field] = {field.attname: field for field in model._meta.concrete_fields}
    return {name: fields[name].to_python(value) for name, value in values.items() if name in fields}


class Ledger:
    def __init__(self) -> None:
        self.changes: list[Values] = []

    def create(self, row: Row) -> Row:
        row.save()
        self._log(row, None, stored(type(row), row.pk).values().get())
        return row

    def update(self, row: Model, **values: Any) -> None:
        self.update_all([row], **values)

    def update_all(self, rows: Iterable[Model], **values: Any) -> None:
        """Gives rows of one table the same values, in a few queries however many they are."""
        for batch in in_batches(list(rows)):
            model, alike = type(batch[0]), defaultdict(list)
            values = with_codes(model, values)
            # Read afresh, since another instance of the same row may have been written earlier in this booking.
            befores = read(model, [row.pk for row in batch], values)
            for row in batch:
                alike[tuple(name for name, value in values.items() if value != befores[row.pk][name])].append(row)
                for name, value in values.items():
                    setattr(row, name, value)
            alike.pop((), None)
            for names, own in alike.items():
                after = {name: values[name] for name in names}
                stored(model, *(row.pk for row in own)).update(**after)
                for row in own:
                    self._log(row, {name: befores[row.pk][name] for name in names}, after)

    def apply(self, changes: Changes) -> None:
        """Stores what a transition does. Rows that get the same values one after another are written together."""
        for (_, values), alike in groupby(list(map(_in_fields, changes)), lambda one: (type(one[0]), one[1])):
            self.update_all((row for row, _ in alike), **values)

    def delete(self, *rows: Model) -> None:
        for row in rows:
            query = stored(type(row), row.pk)
            self._log(row, query.values().get(), None)
            query.delete()

    def _log(self, row: Model, before: Values | None, after: Values | None) -> None:
        images = {"before": before and as_json(before), "after": after and as_json(after)}
        self.changes.append({"model": row._meta.label, "pk": row.pk, **images})


def _in_fields(change: tuple[Any, Values]) -> tuple[Model, Values]:
    row, values = change[0], dict(change[1])
    held = values.pop("held", None)
    return row, values if held is None else values | holding(row.tool, held)


def of_other_faces(booking: Booking, implied: Iterable[Booking]) -> dict[str, list[Booking]]:
    """By order. The faces of a pallet are booked together, yet each order's history tells of its own."""
    notes = defaultdict(list)
    for note in implied:
        if note.load and note.load.face and note.order != booking.order:
            notes[note.order].append(note)
    return notes


def restore(changes: list[Values]) -> None:
    """Put every row back as it was, unless somebody else has written to it since."""
    # Rows that were given the same values one after another cannot be in each other's way, so they go back together.
    for (label, is_new, after), alike in groupby(reversed(changes), _kind_of_change):
        model = apps.get_model(label)
        for batch in in_batches(list(alike)):
            befores = {change["pk"]: from_json(model, change["before"] or {}) for change in batch}
            if after is None:
                _create_again(model, befores)
                continue
            _check_unchanged(model, list(befores), from_json(model, after))
            if is_new:
                stored(model, *befores).delete()
            else:
                _write_back(model, befores)


def _kind_of_change(change: Values) -> tuple[str, bool, Values | None]:
    return change["model"], change["before"] is None, change["after"]


def _create_again(model: type[Model], befores: dict[int, Values]) -> None:
    for before in befores.values():
        row = model(**before)
        row.full_clean()
        row.save()


def _check_unchanged(model: type[Model], pks: list[int], after: Values) -> None:
    if read(model, pks, after) != dict.fromkeys(pks, after):
        what = term("magazine" if model is ResidentTool else model._meta.verbose_name)
        raise Refused(say("bookings.row_changed", what=what), "changed_since")


def _write_back(model: type[Model], befores: dict[int, Values]) -> None:
    first, *others = befores.values()
    if all(other == first for other in others):
        stored(model, *befores).update(**first)
    else:
        model._default_manager.bulk_update([model(pk=pk, **before) for pk, before in befores.items()], list(first))


class Entry(Ledger):
    """Actions write through it, under the cell's lock. The last thing noted is the booking; the rest is implied."""

    def __init__(self, cell: Cell, who: str, at: datetime | None = None) -> None:
        """A request that was held up on its way is judged and booked as of the moment `at` which it was made."""
        super().__init__()
        self.cell, self.who, self.booked_at = cell, who, timezone.now()
        self.now = at or self.booked_at
        self.notes: list[Booking] = []
        self.ticked: list[tuple[PlanTask, Booking]] = []
        self.events: list[int] = []
        self.replan = ""
        self.objections: list[str] = []  # To what it does ahead of a first article's pass.

    @cached_property
    def calendar(self) -> WorkCalendar:
        return WorkCalendar.of(self.cell)

    @cached_property
    def _steps(self) -> QuerySet[PlanTask]:
        return open_steps(self.cell)

    def steps(self, **filters: Any) -> QuerySet[PlanTask]:
        """What is still to do of the plan in force."""
        return self._steps.filter(**filters)

    def when(self, moment: datetime) -> str:
        """As a value of a sentence, with its day unless that is today."""
        is_today = self.calendar.local_date(moment) == self.calendar.local_date(self.now)
        return say("bookings.today_at" if is_today else "model.time_with_date", time=moment.astimezone(self.cell.zone))

    def was_unattended(self, moment: datetime) -> bool:
        pieces = self.calendar.pieces(moment, moment + timedelta(microseconds=1))
        operators = sum(piece.operators for piece in pieces if piece.start <= moment < piece.end)
        return operators <= self.cell.absences.filter(start__lte=moment, end__gt=moment).count()

    def floor(self, machine: str | None = None) -> Floor:
        """As it is now, seen from the machine that a request names."""
        return Floor(self.cell, self.cell.machines.named(machine).number)

    def publish(self, kind: Event.Kind, order: Order, **details: object) -> None:
        self.publish_all([new_event(kind, order, **details)])

    def publish_all(self, events: Sequence[Event]) -> None:
        for event in events:
            event.at = self.now
        self.events += [event.number for event in publish_all(self.cell, events)]

    def note(
        self,
        kind: str,
        text: str,
        load: Load | None = None,
        step: PlanTask | None = None,
        at: datetime | None = None,
        **details: Any,
    ) -> None:
        """Say what happened, and tick off the step of the plan that it was."""
        at = at or self.now
        shift = self.calendar.shift_at(at)
        if load:
            named = {"order": load.order.number, "operation": load.operation.code, "part": load.part}
            machine = step.machine if step and not load.started_at else load.known_machine
            details = named | {"load": load, "pallet": load.pallet, "machine": machine} | details
        booking = Booking(cell=self.cell, kind=kind, text=text, who=self.who, at=at, **details)
        booking.booked_at = self.booked_at
        booking.shift_day = shift.day if shift else self.calendar.local_date(at)
        booking.shift_name = shift.name if shift else ""
        self.notes.append(booking)
        if step:
            booking.planned_at = step.end
            self.tick(step)

    def tick(self, step: PlanTask) -> None:
        """Mark the step as done by what was noted last."""
        booking = self.notes[-1]
        booking.task = step.pk
        PlanTask.objects.filter(pk=step.pk).update(done_at=booking.at)
        self.ticked.append((step, booking))

    def note_and_replan(self, kind: str, text: str, load: Load | None = None, **details: Any) -> None:
        self.note(kind, text, load, **details)
        self.replan = text

    def save(self, key: str, fingerprint: str) -> Booking:
        *implied, booking = self.notes
        changed(self.cell, self.replan)
        booking.key, booking.fingerprint, booking.revision = key, fingerprint, self.cell.revision
        booking.changes, booking.events = self.changes, self.events
        booking.save()
        for note in implied:
            note.within = booking
        Booking.objects.bulk_create(implied)
        for step, note in self.ticked:
            PlanTask.objects.filter(pk=step.pk).update(booking=note)
        for order, own in of_other_faces(booking, implied).items():
            record(self.cell, self.who, own[-1].kind, clauses([note.text for note in own]), order)
        record(self.cell, self.who, booking.kind, booking.text, booking.order)
        return booking
