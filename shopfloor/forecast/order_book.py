"""A live cell's open orders, as the forecast takes them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime

from planning.changes import locked
from planning.masterdata.plain import MOST_WEEKS, WEEK, local, shifts_for
from planning.models import Cell, Order
from planning.release.daily_list import DailyList, limit_of
from planning.release.proposing.rule import Cut, Group
from planning.release.readiness import RoutingStep
from planning.release.rows import Row
from planning.rulebook.forecast.book import Book, DueDay, Pace
from planning.rulebook.model import problem as engine
from planning.rulebook.model.loads import longest_wait, open_loads
from planning.rulebook.model.plan import Plan
from planning.rulebook.saying import clauses, say
from planning.rulebook.screening import screen
from shopfloor.models import PlanRun
from shopfloor.runs.current import plan_in_force
from shopfloor.runs.snapshot import bare_order, snapshot

CALENDAR_MARGIN, SPARE_HOURS = 2.5, 400  # Attended hours offered for each hour of work, and on top of that.
TRIES_WITHOUT_LOCK = 2


def book_of(daily: DailyList, pace: Pace, further_hours: float = 0) -> Book:
    """Its days leave room for so many `further_hours` of work."""
    cell, now, calendar = daily.cell, daily.now, daily.calendar
    problem, in_force = _floor_as_it_is(cell, now), plan_in_force(cell)
    plan = in_force.plan if in_force else Plan((), ())
    is_current = not cell.plan_runs.filter(status__in=PlanRun.OPEN).exists()
    released = tuple(_released(daily, problem, plan if is_current else replace(plan, unplanned=())))
    waiting = tuple(
        replace(waiting_order(daily, row.order, row.quantity, row.steps, row.cuts), blocked=_obstacles(row))
        for row in daily.rows
        if not row.released
    )
    holds = [span.end for machine in problem.all_machines for span in machine.downtime]
    last_hold = max([problem.start, *holds]) + longest_wait((*released, *waiting), problem.start)
    hours = CALENDAR_MARGIN * (further_hours + _hours_of(daily)) + SPARE_HOURS
    shifts = shifts_for(calendar, problem.start, min(last_hold, problem.start + MOST_WEEKS * WEEK), hours)
    days: list[date] = [calendar.day_x(now)]
    while calendar.due_moment(following := calendar.add_working_days(days[-1], 1)) <= shifts[-1].end:
        days.append(following)
    return Book(
        replace(problem, orders=released, shifts=shifts),
        waiting,
        tuple(DueDay(day, local(calendar.due_moment(day), cell.zone)) for day in days),
        limit_of(cell).hours,
        cell.lead_days,
        daily.by_rule,
        frozenset(row.number for row in daily.rows if row.rush),
        _finishes(plan, released, now),
        pace,
        {row.number: row.order.remaining_hours for row in daily.rows if row.order.remaining_hours},
    )


def waiting_order(
    daily: DailyList, order: Order, quantity: int, steps: Sequence[RoutingStep], cuts: Sequence[Cut]
) -> engine.Order:
    """Parts that are not released, with each operation on the machines that are fit for it."""
    operations = tuple(
        replace(step.operation, machines=tuple(sorted(cut.group))) if cut.group else step.operation
        for step, cut in zip(steps, cuts, strict=True)
    )
    return bare_order(order, quantity, operations, daily.now, daily.now, daily.calendar)


def _obstacles(row: Row) -> str:
    return clauses([reason for reason in row.reasons if reason not in row.passing])


def _floor_as_it_is(cell: Cell, now: datetime) -> engine.Problem:
    """No booking waits for this. It is read without the lock, and again if the cell has changed meanwhile."""
    revision = Cell.objects.filter(pk=cell.pk).values_list("revision", flat=True)
    for _ in range(TRIES_WITHOUT_LOCK):
        before = revision.get()
        try:
            problem = snapshot(cell, now)
        except Exception:  # Rows from before and after a booking need not fit together.
            if revision.get() == before:
                raise
        else:
            if revision.get() == before:
                return problem
    with locked(cell):
        return snapshot(cell, now)


def _released(daily: DailyList, problem: engine.Problem, plan: Plan) -> Iterator[engine.Order]:
    plannable, unplanned = screen(problem)
    able = {(order.id, step.id): step.machines for order in plannable.orders for step in order.operations}
    reasons = {entry.order: entry.reason for entry in (*plan.unplanned, *reversed(unplanned))}
    for order in problem.orders:
        row = daily.in_cell.get(order.id)
        steps = tuple(replace(one, machines=able.get((order.id, one.id), one.machines)) for one in order.operations)
        is_under_way = not any(load.state in engine.TO_CUT for load in open_loads(order))
        why = "" if is_under_way else (row and _obstacles(row)) or reasons.get(order.id, "")
        yield replace(order, operations=steps, blocked=why)
    with_loads = {order.id for order in problem.orders}
    # Its last parts are off their pallets, and wait for a first article's verdict or for a decision after it.
    for row in (row for row in daily.in_cell.values() if row.number not in with_loads and not row.hours):
        due = daily.calendar.due_moment(row.cell_due or daily.days[0])
        order = bare_order(row.order, row.quantity, (), due, daily.now, daily.calendar)
        yield replace(order, loads=(), blocked=say("renewing.parts_held") if row.order.held_parts else "")


def _hours_of(daily: DailyList) -> float:
    """That the busiest machines need, with all that the operators do between the loads."""
    cell, confined = daily.cell, Counter[Group]()
    for row in daily.rows:
        confined.update(row.confined)
    shared = sum(row.hours for row in daily.rows) / len(cell.machines)
    cutting = max([shared, *(hours / len(group) for group, hours in confined.items())])
    loads = sum(count for row in daily.rows for _, count in row.work)
    return cutting + loads * (cell.clamp_minutes + cell.unclamp_minutes) / 60


def _finishes(plan: Plan, released: Sequence[engine.Order], now: datetime) -> Mapping[str, datetime]:
    """Of the orders that it has every load of, and that the floor has not fallen behind with."""
    keys, finishes = {load.key for load in plan.loads}, plan.finishes

    def is_covered(order: engine.Order) -> bool:
        to_cut = (load for load in open_loads(order) if load.state in engine.TO_CUT)
        return all(engine.LoadKey(order.id, load.operation, load.parts[0]) in keys for load in to_cut)

    return {one.id: finishes[one.id] for one in released if finishes.get(one.id, now) > now and is_covered(one)}
