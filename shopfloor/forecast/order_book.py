"""A live cell's open orders, as the forecast takes them."""

from dataclasses import replace
from datetime import date

from planning.changes import locked
from planning.masterdata.plain import local, shifts_for
from planning.release.daily_list import DailyList, limit_of
from planning.rulebook.forecast.book import Book, DueDay, Pace
from planning.rulebook.saying import clauses
from shopfloor.runs.current import plan_in_force
from shopfloor.runs.snapshot import further_order, snapshot

CALENDAR_MARGIN, SPARE_HOURS = 2.5, 400  # Attended hours offered for each hour of work, and on top of that.


def book_of(daily: DailyList, pace: Pace, further_hours: float = 0) -> Book:
    """Its days leave room for so many `further_hours` of work."""
    cell, now, calendar, machines = daily.cell, daily.now, daily.calendar, daily.cell.machines
    waiting = []
    for row in (row for row in daily.rows if not row.released):
        order = further_order(row.order, row.quantity, now, now, calendar, machines)
        waiting.append(replace(order, blocked=clauses(row.reasons)))
    in_force = plan_in_force(cell)
    with locked(cell):
        problem = snapshot(cell, now)
    hours = further_hours + sum(row.hours for row in daily.rows)
    shifts = shifts_for(calendar, problem.start, problem.start, CALENDAR_MARGIN * hours / len(machines) + SPARE_HOURS)
    days: list[date] = [calendar.day_x(now)]
    while calendar.due_moment(following := calendar.add_working_days(days[-1], 1)) <= shifts[-1].end:
        days.append(following)
    return Book(
        replace(problem, shifts=shifts),
        tuple(waiting),
        tuple(DueDay(day, local(calendar.due_moment(day), cell.zone)) for day in days),
        limit_of(cell).hours,
        cell.lead_days,
        daily.by_rule,
        frozenset(row.number for row in daily.rows if row.rush),
        in_force.plan.finishes if in_force else {},
        pace,
    )
