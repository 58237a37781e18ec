"""The daily list: every unfinished order with its hours, ratio and readiness, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from math import ceil
from typing import Any

from django.db.models import QuerySet, Sum

from planning.calendar import WorkCalendar
from planning.models import Cell, Load, Operation, Order, OrderOperation
from planning.release import rule
from planning.release.readiness import Means, Step
from planning.release.working_time import WorkingTime

USUAL_DUE_DAYS = 3  # X, X+1 and X+2.


@dataclass(frozen=True, kw_only=True)
class Row(rule.Entry):
    order: Order
    item: str
    reasons: list[str]  # Why it is not ready.

    @property
    def releasable(self) -> bool:
        return self.ready and not self.released

    @property
    def overdue(self) -> bool:
        return self.ratio is None

    @property
    def known_ratio(self) -> float | None:
        """An order without routing may have no hours to divide by."""
        return None if self.ratio == float("inf") else self.ratio


@dataclass(frozen=True)
class Line:
    """A row with the machining hours of the list down to it."""

    row: Row
    ready_hours: float
    not_ready_hours: float

    @property
    def total_hours(self) -> float:
        return self.ready_hours + self.not_ready_hours


def steps_by(owner: str, operations: QuerySet[Any]) -> dict[int, list[Step]]:
    steps = defaultdict(list)
    for key, *fields in operations.values_list(owner, *Step._fields):
        steps[key].append(Step(*fields))
    return steps


def read_rows(cell: Cell, working_time: WorkingTime, orders: QuerySet[Order]) -> list[Row]:
    means = Means(cell, working_time.shifts)
    items = cell.items.filter(pk__in=orders.values("item"))
    item_codes = dict(items.values_list("pk", "code"))
    routings = steps_by("item", Operation.objects.filter(item__in=items))
    item_lacks = {item: means.lacks(steps) for item, steps in routings.items()}

    # A released order answers to its own copy of the routing, and only for what is left of it.
    to_cut = cell.loads.filter(state__in=Load.TO_CUT)
    steps_left = steps_by("order", OrderOperation.objects.filter(pk__in=to_cut.values("operation")))
    minutes_left = dict(to_cut.order_by().values_list("operation").annotate(Sum("operation__minutes")))

    # Material that comes later leaves the cell less than a day.
    in_time = working_time.end_of_day(max(0, cell.lead_days - 1))
    rows = []
    for order in orders.order_by():
        released = order.status == Order.Status.RELEASED
        if released:
            work = [(step, minutes_left.get(step.pk, 0)) for step in steps_left[order.pk]]
            lacks = means.lacks(steps_left[order.pk])
        else:
            steps = routings[order.item_id]
            work = [(step, step.minutes * ceil(order.quantity / step.parts_per_load)) for step in steps]
            lacks = item_lacks.get(order.item_id, ["The item has no routing"])
        minutes, reasons = sum(own for _, own in work), order.blocks + lacks
        if not released and order.ready_at and order.has_material and order.ready_at >= in_time:
            reasons.append(f"Material comes {order.ready_at.astimezone(cell.zone):%a %d %b %H:%M}")
        rows.append(
            Row(
                number=order.number,
                hours=minutes / 60,
                due=order.due,
                ratio=rule.critical_ratio(working_time.hours_until(order.due), order.remaining_hours or minutes / 60),
                ready=not reasons,
                released=released,
                confined=means.confined(work),
                order=order,
                item=item_codes.get(order.item_id, ""),
                reasons=reasons,
            )
        )
    return rows


def limit_of(cell: Cell) -> rule.Workload:
    hours = {frozenset([machine.code]): machine.workload_limit_hours for machine in cell.machines}
    return rule.Workload(sum(hours.values()), cell.floor_places, hours if len(hours) > 1 else {})


class DailyList:
    def __init__(self, cell: Cell, now: datetime) -> None:
        self.cell, self.now, self.calendar = cell, now, WorkCalendar.of(cell)
        self.days = self.calendar.working_days(now, max(USUAL_DUE_DAYS, cell.lead_days + 1))
        self.limit = limit_of(cell)
        unfinished = cell.orders.filter(status__in=Order.UNFINISHED)
        self.rows = rule.in_list_order(read_rows(cell, WorkingTime(self.calendar, now), unfinished))
        self.by_number = {row.number: row for row in self.rows}
        self.released = rule.released_workload(self.rows)

    @cached_property
    def proposal(self) -> dict[str, date]:
        """Order numbers with their cell due days."""
        return {row.number: self.due_for(row) for row in rule.propose(self.rows, self.limit)}

    def passed_over_by(self, chosen: Iterable[str]) -> list[Row]:
        return rule.passed_over(self.rows, (self.by_number[number] for number in chosen), self.limit)

    @property
    def any_releasable(self) -> bool:
        return any(row.releasable for row in self.rows)

    @property
    def usual_due(self) -> date:
        return self.days[self.cell.lead_days]

    def due_for(self, row: Row) -> date:
        """The usual cell due day. A rush order keeps the earlier day that it was entered for."""
        if not row.order.entered_by_hand:
            return self.usual_due
        return max((day for day in self.days if day <= min(row.due, self.usual_due)), default=self.days[0])

    def lines(self) -> list[Line]:
        lines, ready, not_ready = [], 0.0, 0.0
        for row in self.rows:
            if row.ready:
                ready += row.hours
            else:
                not_ready += row.hours
            lines.append(Line(row, ready, not_ready))
        return lines
