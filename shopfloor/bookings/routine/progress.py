"""An order's progress, counted from its loads and told to the ERP."""

from datetime import timedelta

from planning.models import Event, Load, Order
from planning.orders.parts import last_cut
from shopfloor.bookings.entry import Entry


def mark_started(entry: Entry, order: Order) -> None:
    """From here on the order can no longer be withdrawn."""
    order.refresh_from_db(fields=["started_at"])
    if order.started_at is None:
        entry.update(order, started_at=entry.now)
        entry.publish(Event.Kind.STARTED, order, quantity=order.quantity)


def mark_done(entry: Entry, load: Load) -> None:
    entry.update(load, state=Load.State.CANCELLED if load.is_scrap else Load.State.DONE, stopped_by="")
    if load.is_scrap:
        return
    details = {"operation": load.operation.code, "parts": load.parts, "quantity": len(load.parts)}
    details |= {"minutes": load.operation.minutes, "rework": load.rework}
    entry.publish(Event.Kind.LOAD_DONE, load.order, **details, **cut_on(entry, load))
    start_waits(entry, load)


def cut_on(entry: Entry, load: Load) -> dict[str, str]:
    """For an event, where the cell has several machines and one of them has started the load."""
    label = entry.cell.machines.label(load.machine) if load.started_at else ""
    return {"machine": label} if label else {}


def start_waits(entry: Entry, done: Load) -> None:
    """Of the loads that its parts go into next."""
    later = done.order.loads.filter(state=Load.State.WAITING, operation__position__gt=done.operation.position)
    if not later.filter(operation__wait_minutes__gt=0).exists():
        return
    parts = set(done.parts)
    for load in later.select_related("operation").order_by("operation__position"):
        if load.operation.wait_minutes and not parts.isdisjoint(load.parts):
            over = entry.now + timedelta(minutes=load.operation.wait_minutes)
            entry.update(load, ready_at=over.replace(microsecond=0))
        parts.difference_update(load.parts)


def recount(entry: Entry, order: Order) -> str:
    """A part is good once it has no load left and is not scrap. Where that finishes the order, says so."""
    in_work: set[int] = set()
    scrapped: set[int] = set()
    for state, parts, lost in order.loads.values_list("state", "parts", "scrapped"):
        in_work.update(parts if state in Load.OPEN else ())
        scrapped.update(lost)
    entry.update(order, good=order.released_quantity - len(in_work | scrapped), scrapped=len(scrapped))
    if in_work - scrapped:
        return ""
    if order.unreleased:
        return f"The released parts of order {order} are through; {order.unreleased} more are still on the list"
    entry.update(order, status=Order.Status.FINISHED, finished_at=last_cut(order) or entry.now)
    entry.publish(Event.Kind.FINISHED, order, quantity=order.quantity, good=order.good, scrapped=order.scrapped)
    return f"Order {order} is finished: {order.good} good" + (f", {order.scrapped} scrap" if order.scrapped else "")


def finish_event(order: Order) -> Event | None:
    """The latest, since an order that was reopened finishes again."""
    return order.cell.events.filter(order=order.number, kind=Event.Kind.FINISHED).last()


def reopen(entry: Entry, order: Order) -> None:
    """Take a finished order back into the cell, and its finish back from the ERP."""
    entry.update(order, status=Order.Status.RELEASED, finished_at=None)
    if finish := finish_event(order):
        entry.publish(Event.Kind.UNDONE, order, undoes=finish.number, undone_kind=finish.kind)


def sentences(*parts: str) -> str:
    return ". ".join(part for part in parts if part)
