"""A cell's weekly patterns, holidays and extra shifts as real stretches of time."""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

from planning.models import Cell, ExtraShift, ShiftPattern
from planning.models.fields import YEARS
from planning.models.shifts import SHORTEST_NIGHT, clock_spans
from planning.rulebook.saying import Refused, say

DAY = timedelta(days=1)
Span = tuple[datetime, datetime]
ClockSpan = tuple[time, time]
DAYS_KEPT = 4096  # Half a year each, of about twenty different calendars.


@dataclass(frozen=True)
class WorkShift:
    """Times are in UTC, where differences stay true across a change of the clocks."""

    name: str
    start: datetime
    end: datetime
    operators: int
    day: date  # A night belongs to the day on which it begins.
    tool_setters: int = 0
    setter_hours: tuple[Span, ...] | None = None  # None is the whole shift.
    breaks: tuple[Span, ...] = ()
    is_break: bool = False  # Unattended, but the operators are back too soon for it to be a night.

    @property
    def is_night(self) -> bool:
        return not self.operators and not self.is_break

    def pieces(self) -> list["WorkShift"]:
        """Cut wherever somebody comes or goes, each with the people who are then there."""
        edges = {moment for span in (*self.breaks, *(self.setter_hours or ())) for moment in span}
        pieces: list[WorkShift] = []
        for start, end in pairwise([self.start, *sorted(at for at in edges if self.start < at < self.end), self.end]):
            away = any(since <= start < until for since, until in self.breaks)
            setting = self.setter_hours is None or any(since <= start < until for since, until in self.setter_hours)
            operators, setters = (0, 0) if away else (self.operators, self.tool_setters * setting)
            is_break = self.is_break or (away and self.operators > 0)
            pieces.append(WorkShift(self.name, start, end, operators, self.day, setters, is_break=is_break))
        return pieces

    @property
    def hours(self) -> float:
        return (self.end - self.start).total_seconds() / 3600

    def hours_within(self, start: datetime, end: datetime) -> float:
        return max(0.0, (min(self.end, end) - max(self.start, start)).total_seconds() / 3600)


class _Crew(NamedTuple):
    """Who works a weekly or an extra shift, as a value that can be a cache's key."""

    name: str
    operators: int
    tool_setters: int
    setter_hours: ClockSpan | None
    breaks: tuple[ClockSpan, ...]

    @classmethod
    def of(cls, row: ShiftPattern | ExtraShift) -> "_Crew":
        since, until = row.setters_from, row.setters_until
        hours = (since, until) if row.tool_setters and since is not None and until is not None else None
        return cls(row.name, row.operators, row.tool_setters, hours, tuple(clock_spans(row.breaks)))

    def shift(self, zone: ZoneInfo, start: datetime, end: datetime, day: date) -> WorkShift:
        def daily(clocks: ClockSpan) -> Iterator[Span]:
            spans = (_span(zone, day + offset * DAY, *clocks) for offset in range(-1, (end - start).days + 2))
            return (span for span in spans if max(span[0], start) < min(span[1], end))

        breaks = tuple(span for pause in self.breaks for span in daily(pause))
        hours = tuple(daily(self.setter_hours)) if self.setter_hours else None
        return WorkShift(self.name, start, end, self.operators, day, self.tool_setters, hours, breaks)


def _moment(zone: ZoneInfo, day: date, clock: time) -> datetime:
    return datetime.combine(day, clock, zone).astimezone(UTC)


def _span(zone: ZoneInfo, day: date, start: time, end: time) -> Span:
    return _moment(zone, day, start), _moment(zone, day if end > start else day + DAY, end)


@lru_cache(maxsize=DAYS_KEPT)
def _shifts_of_day(zone: ZoneInfo, day: date, patterns: tuple[tuple[ClockSpan, _Crew], ...]) -> tuple[WorkShift, ...]:
    """Every list of orders looks half a year ahead, at the same days as the one before."""
    return tuple(crew.shift(zone, *_span(zone, day, *clocks), day) for clocks, crew in patterns)


def overlay(shifts: Iterable[WorkShift], top: WorkShift) -> list[WorkShift]:
    """The shifts with `top` laid over them, cutting away what it covers."""
    pieces = [top]
    for shift in shifts:
        if shift.end <= top.start or top.end <= shift.start:
            pieces.append(shift)
        else:
            pieces += [replace(shift, end=top.start), replace(shift, start=top.end)]
    return [piece for piece in pieces if piece.start < piece.end]


def with_breaks_marked(shifts: list[WorkShift]) -> list[WorkShift]:
    """Of shifts in order."""
    attended = [place for place, shift in enumerate(shifts) if shift.operators]
    for leaving, back in pairwise(attended):
        if shifts[back].start - shifts[leaving].end < SHORTEST_NIGHT:
            shifts[leaving + 1 : back] = [replace(shift, is_break=True) for shift in shifts[leaving + 1 : back]]
    return shifts


class WorkCalendar:
    """Answers from memory, so that one instance can serve a whole list of orders."""

    def __init__(
        self,
        zone: ZoneInfo,
        patterns: Iterable[ShiftPattern],
        holidays: Iterable[date] = (),
        extra_shifts: Iterable[ExtraShift] = (),
        unattended_holidays: Iterable[date] = (),
    ) -> None:
        self.zone = zone
        self.patterns = sorted(patterns, key=lambda pattern: pattern.start)
        self.unattended_holidays = set(unattended_holidays)
        self.holidays = self.unattended_holidays.union(holidays)
        self._weekdays: dict[int, tuple[tuple[ClockSpan, _Crew], ...]] = {}
        self._due_moments: dict[date, datetime] = {}
        self.working_weekdays = {pattern.weekday for pattern in self.patterns if pattern.operators}
        self.extra_shifts = [
            _Crew.of(one).shift(zone, one.start.astimezone(UTC), one.end.astimezone(UTC), self.local_date(one.start))
            for one in extra_shifts
        ]

    @classmethod
    def of(cls, cell: Cell) -> "WorkCalendar":
        holidays = dict(cell.holidays.values_list("day", "unattended"))
        unattended = (day for day, runs_on in holidays.items() if runs_on)
        return cls(cell.zone, cell.shift_patterns.all(), holidays, cell.extra_shifts.all(), unattended)

    def with_shifts(self, further: Iterable[WorkShift]) -> "WorkCalendar":
        other = copy(self)
        other.extra_shifts, other._due_moments = [*self.extra_shifts, *further], {}
        return other

    def local_date(self, moment: datetime) -> date:
        return moment.astimezone(self.zone).date()

    def moment(self, day: date, clock: time = time.min) -> datetime:
        return _moment(self.zone, day, clock)

    def weekly_shifts(self, day: date) -> list[WorkShift]:
        if day not in self.holidays:
            return self._usual_shifts(day)
        shifts = self._usual_shifts(day) if day in self.unattended_holidays else []
        return [WorkShift("holiday", shift.start, shift.end, 0, day) for shift in shifts]

    def _usual_shifts(self, day: date) -> list[WorkShift]:
        if (weekday := day.weekday()) not in self._weekdays:
            own = (pattern for pattern in self.patterns if pattern.weekday == weekday)
            self._weekdays[weekday] = tuple(((one.start, one.end), _Crew.of(one)) for one in own)
        return list(_shifts_of_day(self.zone, day, self._weekdays[weekday]))

    def shifts(self, start: datetime, end: datetime) -> list[WorkShift]:
        """The shifts that overlap the period, whole and in order. No two of them overlap."""
        first = self.local_date(start) - DAY
        shifts: list[WorkShift] = []
        for offset in range((self.local_date(end) - first).days + 2):
            for shift in self.weekly_shifts(first + offset * DAY):
                if shifts and shifts[-1].end > shift.start:
                    shifts[-1] = replace(shifts[-1], end=shift.start)
                shifts.append(shift)
        for extra in self.extra_shifts:
            if extra.end > start - DAY and extra.start < end + DAY:
                shifts = overlay(shifts, extra)
        shifts = with_breaks_marked(sorted(shifts, key=lambda shift: shift.start))
        return [shift for shift in shifts if max(shift.start, start) < min(shift.end, end)]

    def pieces(self, start: datetime, end: datetime) -> list[WorkShift]:
        """Those shifts, cut at their breaks and at the tool setters' hours."""
        return [piece for shift in self.shifts(start, end) for piece in shift.pieces()]

    def shift_at(self, moment: datetime) -> WorkShift | None:
        return next(iter(self.shifts(moment, moment + timedelta(microseconds=1))), None)

    def shifts_on(self, day: date) -> list[WorkShift]:
        return [shift for shift in self.shifts(self.moment(day), self.moment(day + 2 * DAY)) if shift.day == day]

    def is_working_day(self, day: date) -> bool:
        """Extra shifts do not make one: adding a Saturday must not pull due days forward."""
        return day.weekday() in self.working_weekdays and day not in self.holidays

    def add_working_days(self, day: date, count: int) -> date:
        """The working day `count` after `day`, which counts from the next working day if it is none itself."""
        if not self.working_weekdays:
            raise Refused(say("calendar.no_shifts"), "no_shifts")
        while count or not self.is_working_day(day):
            count -= self.is_working_day(day)
            day += DAY
        return day

    def working_days_between(self, first: date, last: date) -> int:
        """After the first, up to and with the last. It does not go through them, since they may be centuries apart."""
        weeks, rest = divmod(max(0, (last - first).days), 7)
        odd = sum((first.weekday() + 1 + offset) % 7 in self.working_weekdays for offset in range(rest))
        off = sum(first < day <= last and day.weekday() in self.working_weekdays for day in self.holidays)
        return weeks * len(self.working_weekdays) + odd - off

    def day_x(self, now: datetime) -> date:
        """The working day that due days count from: today while operators are still to come, else the next one."""
        day = self.add_working_days(self.local_date(now) - DAY, 0)
        while self.due_moment(day) <= now:
            day = self.add_working_days(day, 1)
        return day

    def first_due_day(self, finish: datetime) -> date:
        """The earliest due day that an order finished at that moment meets."""
        return self.day_x(finish - timedelta(microseconds=1))

    def working_days(self, now: datetime, count: int) -> list[date]:
        """X, X+1 and so on."""
        day_x = self.day_x(now)
        return [self.add_working_days(day_x, offset) for offset in range(count)]

    def due_moment(self, day: date) -> datetime:
        """When an order due on that day must be off the machine: the end of the day's attended shifts."""
        if day not in self._due_moments:
            ends = [shift.end for shift in self.shifts_on(day) if shift.operators]
            self._due_moments[day] = max(ends, default=self.moment(day + DAY))
        return self._due_moments[day]

    def erp_moment(self, day: date) -> datetime:
        """The due moment of an ERP's date, which may well be 31 December 9999."""
        return self.due_moment(min(max(day, date(YEARS[0], 1, 1)), date(YEARS[-1], 1, 1)))

    def days_late(self, finish: datetime, due: date) -> int:
        """In working days. One that is begun counts."""
        if finish <= self.erp_moment(due):
            return 0
        met = self.first_due_day(finish) if self.working_weekdays else self.local_date(finish)
        return max(1, self.working_days_between(max(due, date(YEARS[0], 1, 1)), met))
