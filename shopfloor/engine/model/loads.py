"""Expands a problem's orders into loads and their precedence."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from shopfloor.engine.model.problem import LoadKey, OpenLoad, Operation, Order, Problem


@dataclass(frozen=True)
class Load:
    key: LoadKey
    order: Order
    operation: Operation
    status: OpenLoad
    predecessors: tuple[LoadKey, ...]  # Open loads that must be unclamped before this one is clamped.

    @property
    def ready_at(self) -> datetime | None:
        """It is not clamped earlier, whatever its predecessors do."""
        return max(filter(None, (self.order.ready_at, self.status.ready_at)), default=None)


def open_loads(order: Order) -> tuple[OpenLoad, ...]:
    if order.loads is not None:
        return order.loads
    parts = range(1, order.quantity + 1)
    return tuple(
        OpenLoad(operation.id, tuple(parts[first : first + operation.parts_per_load]))
        for operation in order.operations
        for first in range(0, order.quantity, operation.parts_per_load)
    )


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
                operation = replace(operation, minutes=status.minutes_left)
            loads[key] = Load(key, order, operation, status, predecessors)
            latest.update(dict.fromkeys(status.parts, key))
    return loads


def longest_wait(orders: Iterable[Order], start: datetime) -> timedelta:
    """That any part has ahead of it, for its material and between its operations."""
    waits = [timedelta()]
    for order in orders:
        ready = max(filter(None, (start, order.ready_at, *(load.ready_at for load in order.loads or ()))))
        # Each wait may end when nobody is there.
        between = (timedelta(days=3, minutes=step.wait_minutes) for step in order.operations if step.wait_minutes)
        waits.append(sum(between, ready - start))
    return max(waits)
