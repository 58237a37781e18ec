"""What the plan page says of a plan as a whole: its orders, its waits, and how it compares."""

from dataclasses import dataclass
from datetime import datetime

from planning.models import Method
from shopfloor.engine.model.plan import Figures, LateOrder, Plan, PlannedLoad
from shopfloor.engine.model.problem import Order, Problem


@dataclass(frozen=True)
class OrderLine:
    order: Order
    loads: int
    start: datetime
    end: datetime
    late: LateOrder | None


@dataclass(frozen=True)
class Wait:
    since: datetime
    load: PlannedLoad

    @property
    def minutes(self) -> float:
        return (self.load.start - self.since).total_seconds() / 60


@dataclass(frozen=True)
class MethodLine:
    label: str
    figures: Figures
    in_force: bool


def order_lines(problem: Problem, plan: Plan) -> list[OrderLine]:
    """The orders that the plan cuts, in the order in which they are finished."""
    loads: dict[str, list[PlannedLoad]] = {}
    for load in plan.loads:
        loads.setdefault(load.key.order, []).append(load)
    late = {entry.order: entry for entry in plan.late}
    lines = [
        OrderLine(order, len(own), own[0].start, own[-1].end, late.get(order.id))
        for order in problem.orders
        if (own := loads.get(order.id))
    ]
    return sorted(lines, key=lambda line: line.end)


def waits(problem: Problem, plan: Plan) -> list[Wait]:
    free_since = [problem.machine_free_at, *(load.end for load in plan.loads)]
    return [Wait(since, load) for since, load in zip(free_since, plan.loads, strict=False) if load.start > since]


def method_lines(plan: Plan) -> list[MethodLine]:
    figures = {plan.method: plan.figures, **plan.yardsticks}
    return [MethodLine(label, figures[name], name == plan.method) for name, label in Method.choices if name in figures]
