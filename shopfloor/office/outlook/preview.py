"""What a release would do, worked out by the engine before anything is stored."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from enum import StrEnum
from functools import partial
from threading import Lock

from planning.changes import locked
from planning.masterdata.plain import local
from planning.models import Order
from planning.release.daily_list import DailyList
from planning.release.releasing import Choice, checked, part_of
from planning.rulebook.model import problem as engine
from planning.rulebook.model.loads import open_loads
from planning.rulebook.model.plan import Plan, TaskKind, Unplanned
from planning.rulebook.night_limits.account import NightAccount, night_account
from planning.rulebook.saying import Refused, say
from shopfloor.engine.annealing.stopping import Stop
from shopfloor.engine.explaining.sheets import natural
from shopfloor.engine.solver import solve
from shopfloor.runs.current import plan_in_force
from shopfloor.runs.night_limits import planned_night, supply_of
from shopfloor.runs.snapshot import further_order, snapshot

SEARCH_SECONDS = 1.0
# The planner waits for the answer, and a web thread is held meanwhile.
MOST_LOADS = 1500
# One search at a time, so that previews never hold all the threads that terminals need too.
SEARCHING = Lock()
TURN_SECONDS = 3


class WhyLate(StrEnum):
    NEW = "new"  # One of the orders to be released.
    PUSHED = "pushed"  # In the cell, and on time without them.
    ALREADY = "already"  # In the cell, and late either way.


@dataclass(frozen=True)
class Late:
    order: Order
    due: date
    finish: datetime
    new_due: date  # The first day that it would meet.
    cause: WhyLate
    reason: str
    is_part: bool  # Of a lot whose rest stays on the list.


@dataclass(frozen=True)
class LateForErp:
    order: Order
    finish: datetime
    days: int
    expected: (
        date | None
    )  # Where the forecast has it late. Else `finish` and `days` are the plan's, for the parts that it has.
    planned_finish: datetime
    is_part: bool


@dataclass(frozen=True)
class Outlook:
    late: list[Late]
    late_for_erp: list[LateForErp]
    night_hours: float
    finish: datetime | None
    tools: list[str]  # To prepare.
    insertions: int
    unplanned: tuple[Unplanned, ...]
    night: NightAccount | None

    @property
    def new_due_days(self) -> dict[str, date]:
        return {late.order.number: late.new_due for late in self.late}


def quick_plan(daily: DailyList, problem: engine.Problem) -> Plan:
    stop = Stop(min(SEARCH_SECONDS, daily.cell.search_seconds))
    if not SEARCHING.acquire(timeout=TURN_SECONDS):
        raise Refused(say("outlook.preview_busy"), "busy")
    try:
        return solve(problem, daily.cell.method, stop, threads=1, partial=True)
    except engine.ProblemError as error:
        raise Refused(say("outlook.no_preview", why=error.args[0]), "no_preview") from error
    finally:
        SEARCHING.release()


def problem_with(daily: DailyList, choice: Choice) -> engine.Problem:
    def due_moment(day: date) -> datetime:
        return local(daily.calendar.due_moment(day), daily.cell.zone)

    picks, machines = checked(daily, choice), daily.cell.machines
    extra = [
        further_order(row.order, row.quantity, due_moment(due), daily.now, daily.calendar, machines)
        for row, due in picks
    ]
    if (loads := sum(len(open_loads(order)) for order in extra)) > MOST_LOADS:
        raise Refused(say("outlook.too_many_loads", loads=loads, most=MOST_LOADS), "no_preview")
    in_force = plan_in_force(daily.cell)
    with locked(daily.cell):
        # Another planner may have released some of them since the list was read.
        rests = dict(daily.cell.orders.filter(status=Order.Status.RELEASED).values_list("number", "unreleased"))
        fresh = [order for order in extra if rests.get(order.id, order.quantity) >= order.quantity]
        problem = snapshot(daily.cell, daily.now, in_force.plan if in_force else None, fresh)
    moved = {number: due_moment(day) for number, day in choice.new_due_days.items()}
    return replace(problem, orders=tuple(replace(one, due=moved.get(one.id, one.due)) for one in problem.orders))


def _is_part(daily: DailyList, choice: Choice, number: str) -> bool:
    row = daily.by_number[number]
    if number not in choice.orders:
        return not row.released
    return part_of(row, choice.parts.get(number)).quantity < row.quantity


def late_in(plan: Plan, daily: DailyList, choice: Choice) -> list[Late]:
    """By the due days as they would then be, which may have changed since the plan was made."""
    reasons = {late.order: late.reason for late in plan.late}
    late = []
    for number, finish in plan.finishes.items():
        row = (daily.by_number if number in choice.orders else daily.in_cell).get(number)
        if row is None:
            continue
        if number in choice.orders:
            due, cause = choice.orders[number] or daily.due_for(row), WhyLate.NEW
        elif row.order.cell_due and row.hours:
            due, cause = choice.new_due_days.get(number, row.order.cell_due), WhyLate.ALREADY
        else:
            continue
        if finish > daily.calendar.due_moment(due):
            new_due = daily.calendar.first_due_day(max(finish, daily.now))
            late.append(
                Late(row.order, due, finish, new_due, cause, reasons.get(number, ""), _is_part(daily, choice, number))
            )
    return sorted(late, key=lambda one: one.finish)


def late_for_erp(plan: Plan, daily: DailyList, choice: Choice) -> Iterator[LateForErp]:
    """The plan's orders whose whole lots the forecast has late, and those that this very release would make so."""
    for number, finish in ((key, finish) for key, finish in plan.finishes.items() if key in daily.by_number):
        order, expected, is_part = (
            daily.by_number[number].order,
            daily.expected[number],
            _is_part(daily, choice, number),
        )
        days = daily.calendar.days_late(finish, order.due)
        if expected.day and expected.is_late:
            end = daily.calendar.due_moment(expected.day)
            yield LateForErp(order, end, expected.days_late, expected.day, finish, is_part)
        elif days and (choice.orders or not expected.day):
            yield LateForErp(order, finish, days, None, finish, is_part)


def summary(plan: Plan, daily: DailyList, choice: Choice, late: list[Late], night: NightAccount | None) -> Outlook:
    return Outlook(
        late=late,
        late_for_erp=sorted(late_for_erp(plan, daily, choice), key=lambda one: one.finish),
        night_hours=night.planned_hours if night else 0,
        finish=max((load.end for load in plan.loads), default=None),
        tools=sorted({task.tool for task in plan.tasks if task.kind == TaskKind.PREPARE_TOOL}, key=natural),
        insertions=plan.figures.tool_changes,
        unplanned=plan.unplanned,
        night=night,
    )


def preview(daily: DailyList, choice: Choice) -> Outlook:
    problem = problem_with(daily, choice)
    plan = quick_plan(daily, problem)
    late = late_in(plan, daily, choice)
    if choice.orders and any(one.cause == WhyLate.ALREADY for one in late):
        without = problem_with(daily, Choice({}, choice.new_due_days))
        late_anyway = {one.order for one in quick_plan(daily, without).late}
        pushed = [one for one in late if one.cause == WhyLate.ALREADY and one.order.number not in late_anyway]
        late = [replace(one, cause=WhyLate.PUSHED) if one in pushed else one for one in late]
    ticked = {row.number: row.quantity for row, _ in checked(daily, choice)}
    night = night_account(problem, plan, daily.now, partial(supply_of, daily.cell, daily.now, daily.rows, ticked))
    return summary(plan, daily, choice, late, night)


def as_planned(daily: DailyList) -> Outlook | None:
    """The same account of the plan in force."""
    run = plan_in_force(daily.cell)
    if not run or not run.plan.loads:
        return None
    night = planned_night(daily.cell, daily.now, under_way=False)
    return summary(run.plan, daily, Choice({}), late_in(run.plan, daily, Choice({})), night)
