"""Keeps the standing events, those that no `undone` takes back, true to their order. Call it inside `locked`.

An event never changes. What no longer holds is taken back, and what holds instead is told anew.
"""

from collections.abc import Iterable
from datetime import datetime

from planning.changes import new_event, publish, publish_all
from planning.models import Cell, Event, Order

Kind = Event.Kind


def standing(order: Order, kind: Event.Kind) -> list[Event]:
    """Oldest first. A `withdrawn` ends all that came before it."""
    found: dict[int, Event] = {}
    for event in Event.objects.filter(
        cell=order.cell_id, order=order.number, kind__in=(kind, Kind.UNDONE, Kind.WITHDRAWN)
    ):
        if event.kind == Kind.UNDONE:
            found.pop(event.details["undoes"], None)
        elif event.kind == Kind.WITHDRAWN:
            found.clear()
        else:
            found[event.number] = event
    return list(found.values())


def take_back(cell: Cell, events: Iterable[Event]) -> None:
    """The newest first."""
    undone = []
    for event in sorted(events, key=lambda event: -event.number):
        details = {"item": event.details["item"], "undoes": event.number, "undone_kind": event.kind}
        undone.append(Event(kind=Kind.UNDONE, order=event.order, details=details))
    publish_all(cell, undone)


def tell_released(order: Order) -> None:
    """Makes the `released` events add up to the parts that are released."""
    told, too_many = standing(order, Kind.RELEASED), []
    while (untold := order.released_quantity - sum(event.details["quantity"] for event in told)) < 0:
        too_many.append(told.pop())
    take_back(order.cell, too_many)
    if untold:
        rest = {"unreleased": order.unreleased} if untold < order.quantity else {}
        publish(order.cell, Kind.RELEASED, order, quantity=untold, cell_due=str(order.cell_due), **rest)


def take_back_finish(order: Order) -> bool:
    """Unless it still holds. Says whether the order has a finish that is yet to be told."""
    counts = _counts(order) if order.status == Order.Status.FINISHED else None
    told = standing(order, Kind.FINISHED)
    holds = [event for event in told if counts and counts.items() <= event.details.items()][-1:]
    take_back(order.cell, (event for event in told if event not in holds))
    return bool(counts and not holds)


def tell_finish(order: Order, at: datetime | None = None) -> None:
    """Leaves one `finished` standing, with the order's counts, or none where it is not finished."""
    if take_back_finish(order):
        event = new_event(Kind.FINISHED, order, **_counts(order))
        event.at = at or event.at
        publish_all(order.cell, [event])


def _counts(order: Order) -> dict[str, int]:
    return {"quantity": order.quantity, "good": order.good, "scrapped": order.scrapped}
