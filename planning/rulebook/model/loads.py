"""Expands a problem's orders into loads and their precedence."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from planning.rulebook.model.problem import LoadKey, OpenLoad, Operation, Order, Problem


@dataclass(frozen=True)
class Load:
    key: LoadKey
    order: Order
    operation: Operation
    status: OpenLoad
    predecessors: tuple[LoadKey, ...]  # Open loads that must be unclamped before this one is clamped.
    # Only `with_articles` fills these. It is not clamped, or if it is then not cut, until these have passed:
    is_article: bool = False
    awaits: tuple[LoadKey, ...] = ()  # First articles among the open loads,
    measured_at: datetime | None = None  # and those off their pallets, of which the last is measured by then.

    @property
    def ready_at(self) -> datetime | None:
        """It is not clamped earlier, whatever its predecessors do."""
        return max(filter(None, (self.order.ready_at, self.status.ready_at)), default=None)


def open_loads(order: Order) -> tuple[OpenLoad, ...]:
    return new_loads(order.operations, range(1, order.quantity + 1)) if order.loads is None else order.loads


def new_loads(operations: Iterable[Operation], parts: range) -> tuple[OpenLoad, ...]:
    return tuple(
        OpenLoad(operation.id, tuple(parts[first : first + operation.parts_per_load]))
        for operation in operations
        for first in range(0, len(parts), operation.parts_per_load)
    )


def with_more(order: Order, more: Order) -> Order:
    """With further parts of the same order. They bring their due time, which is that of all."""
    loads = open_loads(order)
    first = 1 + max([order.quantity, *(part for load in loads for part in load.parts)])
    added = new_loads(more.operations, range(first, first + more.quantity))
    return replace(order, quantity=order.quantity + more.quantity, due=more.due, loads=(*loads, *added))


def joined_orders(orders: Iterable[Order], further: Iterable[Order]) -> tuple[Order, ...]:
    by_id = {order.id: order for order in orders}
    for order in further:
        by_id[order.id] = with_more(by_id[order.id], order) if order.id in by_id else order
    return tuple(by_id.values())


def expand(problem: Problem) -> dict[LoadKey, Load]:
    """Every open load of the problem, each after its predecessors."""
    loads: dict[LoadKey, Load] = {}
    for order in problem.orders:
        step = {operation.id: index for index, operation in enumerate(order.operations)}
        latest: dict[int, LoadKey] = {}
        for status in sorted(open_loads(order), key=lambda load: (step[load.operation], load.parts)):
            key = LoadKey(order.id, status.operation, status.parts[0])
            predecessors = tuple(dict.fromkeys(latest[part] for part in status.parts if part in latest))
            operation = order.operations[step[status.operation]]
            if status.minutes_left is not None:
                operation = replace(operation, minutes=status.minutes_left, machine_minutes={})
            loads[key] = Load(key, order, operation, status, predecessors)
            latest.update(dict.fromkeys(status.parts, key))
    return loads


def longest_wait(orders: Iterable[Order], start: datetime) -> timedelta:
    """That any part has ahead of it, for its material, between its operations and for first articles."""
    waits = [timedelta()]
    for order in orders:
        ready = max(filter(None, (start, order.ready_at, *(load.ready_at for load in order.loads or ()))))
        minutes = [step.wait_minutes for step in order.operations if step.wait_minutes]
        minutes += [step.inspect_minutes for step in order.operations if step.inspect_minutes is not None]
        # Each wait may end when nobody is there.
        waits.append(sum((timedelta(days=3, minutes=one) for one in minutes), ready - start))
    return max(waits)
