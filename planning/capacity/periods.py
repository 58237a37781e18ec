"""Machining hours needed against those that the machines can cut, per working day and per week."""

from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from itertools import dropwhile, pairwise, takewhile
from statistics import fmean

from planning.calendar import WorkCalendar, WorkShift
from planning.capacity.shortages import Shortage, Shortages
from planning.models import Cell
from planning.release.daily_list import LOOK_BACK, DailyList
from planning.release.proposing.rule import Group, group_name, groups_in, hours_of
from planning.release.rows import Row
from planning.rulebook.night import Nights
from planning.rulebook.pace import paces
from planning.rulebook.saying import say

DAYS = 5
WEEKS = 8
WEEK = timedelta(weeks=1)


def machine_stops(cell: Cell) -> list[tuple[datetime, datetime, int]]:
    """When each machine is expected to be down."""
    return list(cell.downtimes.filter(over=False).values_list("start", "end", "machine"))


def _paces(rows: Sequence[Row], machines: Sequence[str]) -> dict[str, float]:
    work = [one for row in rows for one in row.work] if len(machines) > 1 else []
    if not any(cut.each for cut, _ in work):
        return {}
    return paces((dict(cut.each) or dict.fromkeys(cut.group or machines, cut.minutes), loads) for cut, loads in work)


@dataclass(frozen=True)
class MachineTime:
    calendar: WorkCalendar
    nights: Nights
    stops: Mapping[str, list[tuple[datetime, datetime]]]  # For each machine.
    paces: Mapping[str, float] = field(default_factory=dict)  # Where they differ.

    @classmethod
    def of(cls, daily: DailyList) -> "MachineTime":
        down, machines = machine_stops(daily.cell), daily.cell.machines
        stops = {one.code: [(start, end) for start, end, at in down if at == one.number] for one in machines}
        return cls(daily.calendar, daily.nights, stops, _paces(daily.rows, list(stops)))

    def only(self, codes: Collection[str]) -> "MachineTime":
        """They may get all the pallets of a night."""
        nights = Nights(self.nights.pool, len(codes), self.nights.work, self.nights.usual_minutes)
        return replace(self, nights=nights, stops={code: self.stops[code] for code in codes})

    def hours_between(self, moments: Sequence[datetime]) -> list[float]:
        """From each of the moments to the next. The first is now."""
        shifts = self.calendar.shifts(moments[0] - LOOK_BACK, moments[-1])
        cutting = [replace(shift, end=until) for shift, until in self.nights.cutting(shifts, moments[0])]
        return [
            sum(self._hours(shift, start, end) for shift in cutting if start < shift.end and shift.start < end)
            for start, end in pairwise(moments)
        ]

    def _hours(self, shift: WorkShift, start: datetime, end: datetime) -> float:
        hours = 0.0
        for stops in self.stops.values():
            stopped = sum(shift.hours_within(max(start, since), min(end, until)) for since, until in stops)
            hours += max(0, shift.hours_within(start, end) - stopped)
        return hours

    def coming_night(self, now: datetime) -> tuple[float, str]:
        """The hours that all machines together cut in it at most, and what limits that."""
        later = dropwhile(lambda shift: not shift.is_night, self.calendar.shifts(now, now + WEEK))
        length = sum(shift.hours for shift in takewhile(lambda shift: shift.is_night, later))
        if (held := self.nights.minutes() / 60) < length:
            return held * len(self.stops), self.nights.limit
        return length * len(self.stops), say("night.full") if length else ""


@dataclass(frozen=True)
class Share:
    """Of one machine in one period, or of a few that work is confined to."""

    group: Group
    own_hours: float  # Needed, and no other machine can cut them.
    available_hours: float
    short_hours: float
    pace: float = 1

    @property
    def effective_hours(self) -> float:
        """What the fastest machine would need for the work that it cuts in those that are available."""
        return self.available_hours * self.pace

    @property
    def percent_longer(self) -> int:
        return round(100 / self.pace - 100)

    @property
    def machine(self) -> str:
        return group_name(self.group)


@dataclass
class Period:
    day: date  # The working day, or the week's Monday.
    last_day: date  # Of the dates that count for it.
    available_hours: float
    rows: list[Row] = field(default_factory=list)
    shortages: list[Shortage] = field(default_factory=list)  # Of each of its working days.
    erp_hours: float | None = None
    shares: list[Share] = field(default_factory=list)

    @property
    def shortage(self) -> Shortage:
        """That of its worst day, since an order can be late within a week and done by its end."""
        return max(self.shortages, key=lambda one: one.hours, default=Shortage())

    @property
    def short_hours(self) -> float:
        return self.shortage.hours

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


def needed_by(daily: DailyList, row: Row) -> date:
    """No overtime brings back an ERP date that is past, so such an order counts as if it were released now."""
    return row.cell_due or (daily.usual_due(row) if row.overdue else row.due)


def periods_of(
    shortages: Shortages,
    machine: MachineTime,
    days: Sequence[date],
    last_days: Sequence[date],
    moments: Sequence[datetime],
) -> list[Period]:
    daily = shortages.daily
    periods = [Period(*own) for own in zip(days, last_days, machine.hours_between(moments), strict=True)]
    for row in daily.rows:
        index = bisect_left(last_days, needed_by(daily, row))
        if index < len(periods):
            periods[index].rows.append(row)
    day = daily.days[0]
    while day <= last_days[-1]:
        periods[bisect_left(last_days, day)].shortages.append(shortages.on(day))
        day = daily.calendar.add_working_days(day, 1)
    groups = groups_in({*daily.limit.confined, *(group for row in daily.rows for group in row.confined)})
    for group in (group for group in groups if len(group) < len(machine.stops)):
        pace = fmean(machine.paces.get(code, 1) for code in group)
        for period, available in zip(periods, machine.only(group).hours_between(moments), strict=True):
            needed = sum(hours_of(group, row.confined) for row in period.rows)
            short = max((hours_of(group, one.confined) for one in period.shortages), default=0)
            period.shares.append(Share(group, needed, available, short, pace))
    return periods


def five_days(shortages: Shortages, machine: MachineTime) -> list[Period]:
    """A day's hours run up to its due moment, so they hold the night or the weekend before it."""
    calendar, now = shortages.daily.calendar, shortages.daily.now
    *days, after = calendar.working_days(now, DAYS + 1)
    # What is due on a day off must be done on the working day before it.
    last_days = [following - timedelta(days=1) for following in (*days[1:], after)]
    return periods_of(shortages, machine, days, last_days, [now, *map(calendar.due_moment, days)])


def eight_weeks(shortages: Shortages, machine: MachineTime) -> list[Period]:
    daily, day_x = shortages.daily, shortages.day_x
    mondays = [day_x - timedelta(days=day_x.weekday()) + index * WEEK for index in range(WEEKS)]
    moments = [daily.now, *(daily.calendar.moment(monday + WEEK) for monday in mondays)]
    periods = periods_of(shortages, machine, mondays, [monday + timedelta(days=6) for monday in mondays], moments)
    erp_hours = dict(daily.cell.outlook_weeks.filter(monday__in=mondays).values_list("monday", "hours"))
    for period in periods:
        period.erp_hours = erp_hours.get(period.day)
    return periods
