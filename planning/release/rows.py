"""The unfinished orders with their hours, ratio and readiness, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from itertools import accumulate
from math import ceil
from typing import Any, NamedTuple

from django.db.models import Count, QuerySet

from planning.calendar import DAY, WorkCalendar
from planning.models import Cell, Load, Operation, Order, OrderOperation
from planning.release.loads import room_in_parts, too_many_loads, waiting_loads
from planning.release.proposing import rule
from planning.release.readiness import Means, RoutingStep, steps_by
from planning.rulebook.saying import say

# Beyond this, working time is estimated from the average: an ERP may well send 31 December 9999.
EXACT_DAYS = 26 * 7


class WorkingTime:
    """The attended hours from now until the end of any day."""

    def __init__(self, calendar: WorkCalendar, now: datetime) -> None:
        self.first_day = calendar.local_date(now) - DAY
        while calendar.due_moment(self.first_day) <= now:
            self.first_day += DAY
        end = now + timedelta(days=EXACT_DAYS + 2)
        by_day: dict[date, float] = defaultdict(float)
        for shift in calendar.shifts(now, end):
            if shift.operators:
                by_day[shift.day] += shift.hours_within(now, end)
        self.cumulative = list(accumulate(by_day[self.first_day + offset * DAY] for offset in range(EXACT_DAYS)))

    def hours_until(self, day: date) -> float | None:
        """None where that day is over."""
        offset = (day - self.first_day).days
        if offset < 0:
            return None
        return self.cumulative[offset] if offset < EXACT_DAYS else self.cumulative[-1] * (offset + 1) / EXACT_DAYS


class Routing(NamedTuple):
    steps: Sequence[RoutingStep]
    cuts: tuple[rule.Cut, ...]
    lacks: list[str]
    room: int | None  # In parts.


@dataclass(kw_only=True)
class Row(rule.ListEntry):
    order: Order
    item: str
    reasons: list[str]  # Why it is not ready.
    passing: Sequence[str] = ()  # Those of the reasons that time alone will end.
    steps: Sequence[RoutingStep] = ()  # Of one that is not released, beside its `cuts`.
    cuts_left: Sequence[tuple[rule.Cut, int]] = ()  # Of one that is released, each with its loads.

    @property
    def work(self) -> Sequence[tuple[rule.Cut, int]]:
        return self.cuts_left or [(cut, ceil(self.quantity / cut.parts_per_load)) for cut in self.cuts]

    @property
    def overdue(self) -> bool:
        return self.ratio is None

    @property
    def known_ratio(self) -> float | None:
        """An order without routing may have no hours to divide by."""
        return None if self.ratio == float("inf") else self.ratio

    @property
    def why_in_parts(self) -> str:
        return too_many_loads(self.room or 0)

    @property
    def is_rest(self) -> bool:
        return not self.released and self.order.status == Order.Status.RELEASED


def read_rows(cell: Cell, calendar: WorkCalendar, now: datetime, orders: QuerySet[Order]) -> list[Row]:
    reader = _Reader(cell, calendar, now, orders)
    return [row for order in orders.order_by() for row in reader.rows_of(order)]


def _as_ordered(order: Order, steps: Sequence[RoutingStep], passed: Collection[int] = ()) -> list[RoutingStep]:
    """With the first articles that this order has still to pass."""
    own = []
    for step in steps:
        usual = step.operation.inspect_minutes
        minutes = None if step.pk in passed else order.inspect_minutes_at(step.operation.id, usual)
        own.append(
            step if minutes == usual else step._replace(operation=replace(step.operation, inspect_minutes=minutes))
        )
    return own


class _Reader:
    def __init__(self, cell: Cell, calendar: WorkCalendar, now: datetime, orders: QuerySet[Order]) -> None:
        self.cell, self.working_time, self.means = cell, WorkingTime(calendar, now), Means(cell, calendar, now)
        items = cell.items.filter(pk__in=orders.values("item"))
        self.item_codes = dict(items.values_list("pk", "code"))
        self.steps_of_items = steps_by(cell, "item", Operation.objects.filter(item__in=items))
        self.routings = {item: self._routing(steps) for item, steps in self.steps_of_items.items()}

        # A released order answers to its own copy of the routing, and only for what is left of it.
        to_cut = cell.loads.filter(state__in=Load.TO_CUT)
        self.steps_left = steps_by(cell, "order", OrderOperation.objects.filter(pk__in=to_cut.values("operation")))
        self.loads_left = dict(to_cut.order_by().values_list("operation").annotate(Count("pk")))
        own = OrderOperation.objects.filter(order__in=orders.exclude(unreleased=0), superseded=0)
        self.steps_of_rests = steps_by(cell, "order", own.exclude(loads__rework=True))
        self.waiting = waiting_loads(cell.loads.all()) if self.steps_of_rests else {}
        passed = OrderOperation.objects.filter(order__cell=cell, order__status=Order.Status.RELEASED)
        self.passed = set(passed.exclude(passed_at=None).values_list("pk", flat=True))

        # Material that comes later leaves the cell less than a day.
        days = calendar.working_days(now, max(1, cell.lead_days)) if calendar.working_weekdays else []
        self.in_time = calendar.due_moment(days[-1]) if days else now

    def rows_of(self, order: Order) -> Iterator[Row]:
        if order.status != Order.Status.RELEASED:
            routing = None if order.inspections else self.routings.get(order.item_id)
            routing = routing or self._routing(_as_ordered(order, self.steps_of_items[order.item_id]))
            yield self._waiting(order, order.quantity, routing)
            return
        steps = _as_ordered(order, self.steps_left[order.pk], self.passed)
        cuts, lacks = self.means.judge(steps, in_cell=True)
        left = [(cut, self.loads_left.get(step.pk, 0)) for cut, step in zip(cuts, steps, strict=True)]
        work = rule.hours_and_confined((cut.minutes * loads, cut.group) for cut, loads in left)
        if is_in_cell := order.good + order.scrapped < order.released_quantity or not order.unreleased:
            own: dict[str, Any] = {"released": True, "quantity": order.released_quantity, "cell_due": order.cell_due}
            own["loads_left"] = tuple(cut.for_a_night(loads) for cut, loads in left)
            yield self._row(order, *work, lacks, cuts_left=left, **own)
        if order.unreleased:
            rest = _as_ordered(order, self.steps_of_rests[order.pk], self.passed)
            routing = self._routing(rest, self.waiting)
            routing.lacks.extend([say("release.changed_in_erp")] if order.flag else [])
            yield self._waiting(order, order.unreleased, routing, places=not is_in_cell)

    def _routing(self, steps: list[RoutingStep], waiting: Mapping[int, int] | None = None) -> Routing:
        """`waiting` has the loads of each operation that wait in the cell already."""
        if not steps:
            return Routing((), (), [say("release.no_routing")], None)
        loads = ((step.operation.parts_per_load, waiting.get(step.pk, 0) if waiting else 0) for step in steps)
        return Routing(steps, *self.means.judge(steps), room_in_parts(loads))

    def _waiting(self, order: Order, quantity: int, routing: Routing, places: int = 1) -> Row:
        steps, cuts, lacks, room = routing
        passing = [too_many_loads(room)] if room == 0 else []
        if order.ready_at and order.has_material and order.ready_at >= self.in_time:
            passing.append(say("release.material_comes", time=order.ready_at.astimezone(self.cell.zone)))
        hours, confined, _ = rule.lot(cuts, quantity)
        own: dict[str, Any] = {"quantity": quantity, "steps": steps, "cuts": cuts, "passing": passing, "room": room}
        return self._row(order, hours, confined, lacks + passing, places=int(places), **own)

    def _row(
        self, order: Order, hours: float, confined: Mapping[rule.Group, float], lacks: list[str], **own: Any
    ) -> Row:
        reasons = order.blocks + lacks
        return Row(
            number=order.number,
            hours=hours,
            due=order.due,
            ratio=rule.critical_ratio(self.working_time.hours_until(order.due), order.remaining_hours or hours),
            ready=not reasons,
            confined=confined,
            priority=order.priority,
            rush=order.entered_by_hand,
            order=order,
            item=self.item_codes.get(order.item_id, ""),
            reasons=reasons,
            **own,
        )
