"""An order's progress, counted from its loads and told to the ERP."""

from collections.abc import Iterable, Sequence

from planning.changes import new_event
from planning.journal.telling import tell_finish
from planning.models import Event, Load, Order
from planning.models.cell import Machines
from planning.orders.parts import end_of
from planning.release.articles import lost_parts, parts_in_doubt
from planning.rulebook.saying import say
from planning.rulebook.transitions import effects
from shopfloor.bookings.entry import Entry


def mark_started(entry: Entry, order: Order) -> None:
    """From here on the order can no longer be withdrawn."""
    order.refresh_from_db(fields=["started_at"])
    if order.started_at is None:
        entry.update(order, started_at=entry.now)
        entry.publish(Event.Kind.STARTED, order, quantity=order.quantity)


def mark_done(entry: Entry, loads: Sequence[Load], later: Iterable[Load] = ()) -> None:
    """They are off their pallets. Their parts go on into those that come `later`."""
    in_turn, machines = sorted(loads, key=lambda load: load.is_scrap), entry.cell.machines
    entry.apply(change for load in in_turn for change in effects.unclamp(load, entry.now, later))
    entry.update_all((load for load in loads if load.is_unverified), measured_from=entry.now)
    entry.publish_all([_load_done(machines, load) for load in loads if not load.is_scrap])


def _load_done(machines: Machines, load: Load) -> Event:
    details = {"operation": load.operation.code, "parts": load.parts, "quantity": len(load.parts)}
    details |= {"minutes": load.minutes, "rework": load.rework}
    return new_event(Event.Kind.LOAD_DONE, load.order, **details, **cut_on(machines, load))


def cut_on(machines: Machines, load: Load) -> dict[str, str]:
    """For an event, where the cell has several machines and one of them has started the load."""
    label = machines.label(load.machine) if load.started_at else ""
    return {"machine": label} if label else {}


def recount(entry: Entry, order: Order) -> str:
    """A part is good once it has no load left, and is neither scrap nor in doubt. Says so where that finishes it."""
    in_work, scrapped = parts_in_doubt(order), set[int]()
    in_work -= lost_parts(order) if in_work else set()
    for state, parts, lost in order.loads.values_list("state", "parts", "scrapped"):
        in_work.update(parts if state in Load.OPEN else ())
        scrapped.update(lost)
    entry.update(order, good=order.released_quantity - len(in_work | scrapped), scrapped=len(scrapped))
    if in_work - scrapped:
        return ""
    if order.unreleased:
        return say("bookings.released_parts_through", order=order, count=order.unreleased)
    entry.update(order, status=Order.Status.FINISHED, finished_at=end_of(order, entry.now))
    tell_finish(order, entry.now)
    code = "bookings.finished_with_scrap" if order.scrapped else "bookings.finished"
    return say(code, order=order, good=order.good, scrap=order.scrapped)


def reopen(entry: Entry, order: Order) -> None:
    """Take a finished order back into the cell, and its finish back from the ERP."""
    entry.update(order, status=Order.Status.RELEASED, finished_at=None)
    tell_finish(order)


def sentences(*parts: str) -> str:
    said = [part for part in parts if part]
    return say("bookings.several", parts=said) if said[1:] else said[0]
