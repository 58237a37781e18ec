"""Machining hours needed against hours available, per working day and per week."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from itertools import accumulate, pairwise

from planning.capacity.machine_time import MachineTime
from planning.release.daily_list import DailyList, Row

DAYS = 5
WEEKS = 8
WEEK = timedelta(weeks=1)


@dataclass
class Period:
    day: date  # The working day, or the week's Monday.
    available_hours: float
    rows: list[Row] = field(default_factory=list)
    short_hours: float = 0  # At its end, counting what earlier periods leave over or undone.
    erp_hours: float | None = None

    @property
    def released_hours(self) -> float:
        return sum(row.hours for row in self.rows if row.released)

    @property
    def ready_hours(self) -> float:
        return sum(row.hours for row in self.rows if row.releasable)

    @property
    def not_ready_hours(self) -> float:
        return sum(row.hours for row in self.rows if not row.released and not row.ready)

    @property
    def needed_hours(self) -> float:
        return sum(row.hours for row in self.rows)


def shortfalls(needed: Iterable[float], available: Iterable[float]) -> list[float]:
    """Work can be done early, so spare hours carry forward, as does work left undone."""
    balances = accumulate(need - have for need, have in zip(needed, available, strict=True))
    return [max(0.0, round(balance, 4)) for balance in balances]


def hours_between(machine: MachineTime, moments: Iterable[datetime]) -> list[float]:
    return [machine.hours(start, end) for start, end in pairwise(moments)]


def day_hours(machine: MachineTime, now: datetime, days: Iterable[date]) -> list[float]:
    """A day's hours run up to its due moment, so they hold the night or the weekend before it."""
    return hours_between(machine, [now, *map(machine.calendar.due_moment, days)])


def needed_by(daily: DailyList, row: Row) -> date:
    """No overtime brings back an ERP date that is past, so such an order counts as if it were released now."""
    return row.order.cell_due or (daily.due_for(row) if row.overdue else row.due)


def filled(periods: list[Period], last_days: Sequence[date], daily: DailyList) -> list[Period]:
    for row in daily.rows:
        index = bisect_left(last_days, needed_by(daily, row))
        if index < len(periods):
            periods[index].rows.append(row)
    needed, available = [period.needed_hours for period in periods], [period.available_hours for period in periods]
    for period, hours in zip(periods, shortfalls(needed, available), strict=True):
        period.short_hours = hours
    return periods


def five_days(daily: DailyList, machine: MachineTime) -> list[Period]:
    *days, after = daily.calendar.working_days(daily.now, DAYS + 1)
    periods = [Period(day, hours) for day, hours in zip(days, day_hours(machine, daily.now, days), strict=True)]
    # What is due on a day off must be done on the working day before it.
    return filled(periods, [following - timedelta(days=1) for following in (*days[1:], after)], daily)


def eight_weeks(daily: DailyList, machine: MachineTime) -> list[Period]:
    day_x = daily.days[0]
    mondays = [day_x - timedelta(days=day_x.weekday()) + index * WEEK for index in range(WEEKS)]
    available = hours_between(machine, [daily.now, *(daily.calendar.moment(monday + WEEK) for monday in mondays)])
    erp_hours = dict(daily.cell.outlook_weeks.filter(monday__in=mondays).values_list("monday", "hours"))
    periods = [
        Period(monday, hours, erp_hours=erp_hours.get(monday)) for monday, hours in zip(mondays, available, strict=True)
    ]
    return filled(periods, [monday + timedelta(days=6) for monday in mondays], daily)
