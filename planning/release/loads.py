"""Turns an order into work for the cell."""

from collections.abc import Collection, Iterable
from datetime import date, datetime

from django.db.models import Count, F, QuerySet

from planning.models import Load, Order, OrderOperation
from planning.models.routings import ROUTING_FIELDS, OperationFields
from planning.rulebook.saying import Refused, say

MOST_LOADS = 1000  # Of one operation of an order, in the cell at once. Each is a row, and a step of every plan.


def room_in_parts(operations: Iterable[tuple[int, int]]) -> int:
    """The parts that can be released, given each operation's parts per load and the loads of it that are waiting."""
    return min((size * max(0, MOST_LOADS - waiting) for size, waiting in operations), default=0)


def waiting_loads(loads: QuerySet[Load]) -> dict[int, int]:
    """By operation."""
    return dict(loads.filter(state=Load.State.WAITING).order_by().values_list("operation").annotate(Count("pk")))


def room_for(order: Order) -> int:
    waiting = waiting_loads(order.loads.all())
    return room_in_parts((step.parts_per_load, waiting.get(step.pk, 0)) for step in order.routing)


def too_many_loads(room: int) -> str:
    if room:
        return say("release.release_up_to", most=MOST_LOADS, room=room)
    return say("release.release_more_later", most=MOST_LOADS)


def routing_values(operation: OperationFields) -> dict[str, object]:
    return {name: getattr(operation, name) for name in ROUTING_FIELDS}


def hand_to_cell(order: Order, cell_due: date, now: datetime, quantity: int | None = None) -> None:
    """Release that many parts, or all that are left. The first release gives the order its own copy of the routing."""
    if order.status != Order.Status.RELEASED:
        copies = (OrderOperation(order=order, **routing_values(operation)) for operation in order.item.operations.all())
        OrderOperation.objects.bulk_create(copies)
        order.status, order.released_at, order.unreleased = Order.Status.RELEASED, now, order.quantity
    quantity = quantity or order.unreleased
    order.cell_due, order.unreleased = cell_due, order.unreleased - quantity
    order.save(update_fields=["status", "cell_due", "released_at", "unreleased"])
    add_parts(order, quantity)


def add_parts(order: Order, quantity: int) -> None:
    loads = list(order.loads.all())
    last = max((part for load in loads for part in (*load.parts, *load.scrapped)), default=0)
    for operation in order.routing:
        waiting = [load for load in loads if load.operation_id == operation.pk and load.state == Load.State.WAITING]
        parts = {part for load in waiting for part in load.parts}
        carry(operation, waiting, parts.union(range(last + 1, last + quantity + 1)))


def carry(operation: OrderOperation, waiting: list[Load], parts: Collection[int], regroup: bool = False) -> None:
    """Has the operation's `waiting` loads carry just those parts, on as few further loads as it takes."""
    size, kept = operation.parts_per_load, {}
    for load in [] if regroup else waiting:
        if own := [part for part in load.parts if part in parts]:
            kept[load] = own
    discard([load for load in waiting if load not in kept])
    spare = sorted(set(parts).difference(*kept.values()))
    refilled = []
    for load, own in kept.items():
        room = max(0, size - len(own))
        own, spare = own + spare[:room], spare[room:]
        if own != load.parts:
            refilled.append(Load(pk=load.pk, parts=own, part=own[0]))
    if len(spare) > size * MOST_LOADS:  # As when a large lot takes a routing with smaller pallets.
        raise Refused(say("release.too_many_loads", operation=operation, most=MOST_LOADS), "too_many_loads")
    Load.objects.bulk_update(refilled, ["parts", "part"])
    order = operation.order
    Load.objects.bulk_create(
        Load(cell_id=order.cell_id, order=order, operation=operation, part=own[0], parts=own)
        for own in (spare[first : first + size] for first in range(0, len(spare), size))
    )


def discard(waiting: list[Load]) -> None:
    """One that tells where a part was scrapped stays, as cancelled."""
    if not waiting:
        return
    rows = Load.objects.filter(pk__in=[load.pk for load in waiting])
    close_up_pins(rows)
    for load in (load for load in waiting if load.scrapped):
        rows.filter(pk=load.pk).update(state=Load.State.CANCELLED, parts=load.scrapped, part=load.scrapped[0])
    rows.filter(state=Load.State.WAITING).delete()


def close_up_pins(leaving: QuerySet[Load]) -> None:
    """Loads that the operators pinned behind these move up."""
    for cell, machine, pin in leaving.exclude(pin=None).order_by("-pin").values_list("cell", "machine", "pin"):
        Load.objects.filter(cell=cell, machine=machine, pin__gt=pin).update(pin=F("pin") - 1)
    leaving.update(pin=None)
