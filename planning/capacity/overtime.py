"""Finds the overtime or weekend shifts that would close a gap, by trying them on the calendar."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta

from planning.calendar import DAY, WorkCalendar, WorkShift
from planning.capacity.periods import MachineTime, Period, day_ends, worst_shortfalls

STEP = timedelta(minutes=30)
LONGEST_OVERTIME = timedelta(hours=4)
LONGEST_DAY_OFF = timedelta(hours=8)


@dataclass(frozen=True)
class Remedy:
    shifts: list[WorkShift]
    short_hours: list[float]  # What each day still lacks with them.


def opening_on(calendar: WorkCalendar, day: date, now: datetime) -> WorkShift:
    """The longest shift that could be added on that day. It may have no length."""
    if calendar.is_working_day(day):
        start = max(shift.end for shift in calendar.weekly_shifts(day) if shift.operators)
        name, end = "overtime", start + LONGEST_OVERTIME
    else:
        start = calendar.moment(day, next(pattern.start for pattern in calendar.patterns if pattern.operators))
        name, end = "holiday work" if day in calendar.holidays else "weekend", start + LONGEST_DAY_OFF
    start = max(start, now.astimezone(UTC).replace(minute=0, second=0, microsecond=0) + 2 * STEP)
    for shift in calendar.shifts(start, end):
        if shift.operators or shift in calendar.extra_shifts:
            start, end = (max(start, shift.end), end) if shift.start <= start else (start, min(end, shift.start))
    return WorkShift(name, start, end, 1, calendar.local_date(start))


def openings(calendar: WorkCalendar, now: datetime, last_day: date) -> list[WorkShift]:
    """Days off first, since overtime only replaces hours that the night might have cut anyway; then the latest."""
    today = calendar.local_date(now)
    days = [last_day - back * DAY for back in range((last_day - today).days + 1)]
    return [opening_on(calendar, day, now) for day in sorted(days, key=calendar.is_working_day)]


def longer(shift: WorkShift, latest: datetime) -> Iterator[WorkShift]:
    while shift.end + STEP <= latest:
        shift = replace(shift, end=shift.end + STEP)
        yield shift


def find_remedy(machine: MachineTime, now: datetime, periods: Sequence[Period]) -> Remedy:
    days = [period.day for period in periods]

    def short_with(shifts: Iterable[WorkShift], count: int) -> list[float]:
        """Of the first days, which do not depend on the later ones."""
        with_them = replace(machine, calendar=machine.calendar.with_shifts(shifts))
        return worst_shortfalls(periods[:count], with_them, day_ends(with_them, now, days[:count]))

    def lengthen(opening: WorkShift, count: int, short: float) -> float:
        """As far as it helps. A longer shift never cuts less, so that length is found by halving."""

        def left_by(trial: WorkShift) -> float:
            return short_with({**chosen, trial.start: trial}.values(), count)[-1]

        trials = list(longer(chosen.get(opening.start, replace(opening, end=opening.start)), opening.end))
        if not trials or (least := left_by(trials[-1])) >= short:
            return short
        enough = bisect_left(trials, True, hi=len(trials) - 1, key=lambda trial: left_by(trial) <= least)
        chosen[opening.start] = trials[enough]
        return least

    chosen: dict[datetime, WorkShift] = {}
    for count, day in enumerate(days, 1):
        short = short_with(chosen.values(), count)[-1]
        for opening in openings(machine.calendar, now, day) if short else ():
            short = short and lengthen(opening, count, short)
    return Remedy(sorted(chosen.values(), key=lambda shift: shift.start), short_with(chosen.values(), len(days)))
