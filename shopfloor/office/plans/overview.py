"""What the plan page says of a plan as a whole: its orders, its waits, and how it compares."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime

from planning.forecast.expected import Expected, OrderDates
from planning.models import Cell, Method
from planning.models import Order as StoredOrder
from planning.rulebook.model.figures import measure
from planning.rulebook.model.plan import Figures, LateOrder, Plan, PlannedLoad
from planning.rulebook.model.pool import share_of
from planning.rulebook.model.problem import Order, Problem
from shopfloor.office.plans.trips import ShownPlan


@dataclass(frozen=True)
class OrderLine:
    order: Order
    loads: int
    start: datetime
    end: datetime
    late: LateOrder | None
    machines: list[str]
    item: str
    ends_after_erp: bool  # As far as it is in the plan.
    stored: StoredOrder | None
    expected: Expected | None  # Of the whole lot. None once the order has ended.

    @property
    def late_for_erp(self) -> bool:
        """Where the forecast has no date, the plan can tell that it is late, but not that it is on time."""
        if self.expected and (self.expected.day or self.expected.is_late):
            return self.expected.is_late
        return self.ends_after_erp

    @property
    def is_on_time(self) -> bool:
        return not (self.late or self.late_for_erp) and (self.expected is None or self.expected.is_on_time)


@dataclass(frozen=True)
class Wait:
    since: datetime
    load: PlannedLoad

    @property
    def minutes(self) -> float:
        return (self.load.start - self.since).total_seconds() / 60


@dataclass(frozen=True)
class MachineLine:
    figures: Figures
    trips: int


@dataclass(frozen=True)
class MethodLine:
    label: str
    figures: Figures
    in_force: bool


def order_lines(shown: ShownPlan, cell: Cell, dates: OrderDates) -> list[OrderLine]:
    """The orders that the plan cuts, in the order in which they are finished."""
    problem, plan = shown.problem, shown.plan
    loads: dict[str, list[PlannedLoad]] = {}
    for load in plan.loads:
        loads.setdefault(load.key.order, []).append(load)
    late, ends = {entry.order: entry for entry in plan.late}, plan.finishes
    stored = {order.number: order for order in cell.orders.filter(number__in=ends)}
    lines = [
        OrderLine(
            order,
            len(own),
            own[0].start,
            ends[order.id],
            late.get(order.id),
            _machines(own),
            shown.items.get(order.id, ""),
            order.id in plan.late_for_erp,
            row := stored.get(order.id),
            dates.of(row) if row else None,
        )
        for order in problem.orders
        if (own := loads.get(order.id))
    ]
    return sorted(lines, key=lambda line: line.end)


def waits(problem: Problem, plan: Plan) -> list[Wait]:
    found = []
    for machine in problem.all_machines:
        loads = share_of(machine, plan).loads
        free_since = [machine.free_at, *(load.end for load in loads)]
        found += [Wait(since, load) for since, load in zip(free_since, loads, strict=False) if load.start > since]
    return sorted(found, key=lambda wait: wait.since)


def machine_lines(shown: ShownPlan) -> dict[str, MachineLine]:
    """Empty where there is only one."""
    problem, trips = shown.problem, Counter(trip.machine for trip in shown.trips)
    machines = problem.all_machines if len(problem.all_machines) > 1 else ()
    return {
        one.id: MachineLine(measure(problem.with_machines([one]), share_of(one, shown.plan)), trips[one.id])
        for one in machines
    }


def _machines(loads: list[PlannedLoad]) -> list[str]:
    return sorted({load.machine for load in loads if load.machine})


def method_lines(plan: Plan) -> list[MethodLine]:
    figures = {plan.method: plan.figures, **plan.yardsticks}
    return [MethodLine(label, figures[name], name == plan.method) for name, label in Method.choices if name in figures]
