"""The simulated calendar: one week of shifts that repeats, with no holidays and no change of the clocks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import count, takewhile

from planning.rulebook.model.problem import Shift
from planning.rulebook.model.timetable import DAY

FIRST_MONDAY = datetime(2027, 1, 4, tzinfo=UTC)
MINUTE = timedelta(minutes=1)
WEEK = 7 * DAY


@dataclass(frozen=True)
class WeeklyShift:
    """A shift, or a piece of one between its breaks."""

    name: str
    weekday: int  # The day that it belongs to; 0 is Monday.
    start: float  # Minutes from Monday 00:00.
    end: float
    operators: int
    tool_setters: int = 0


@dataclass(frozen=True)
class WorkingDay:
    morning: datetime  # When the first operator comes.
    evening: datetime  # When the last one leaves, and the day's orders are due.
    hours: float  # Attended.


def moment(minute: float) -> datetime:
    return FIRST_MONDAY + minute * MINUTE


class Calendar:
    """Working days count from 0. The week must have an attended shift."""

    def __init__(self, week: Iterable[WeeklyShift]) -> None:
        self.week = sorted(week, key=lambda shift: shift.start)
        attended = [shift for shift in self.week if shift.operators]
        weekdays = sorted({shift.weekday for shift in attended})
        self.crews = [[shift for shift in attended if shift.weekday == weekday] for weekday in weekdays]

    def day(self, number: int) -> WorkingDay:
        weeks, index = divmod(number, len(self.crews))
        crew = self.crews[index]
        hours = sum(shift.end - shift.start for shift in crew) / 60
        return WorkingDay(moment(weeks * WEEK + crew[0].start), moment(weeks * WEEK + crew[-1].end), hours)

    def first_day_after(self, time: datetime) -> int:
        """The earliest due day that an order finished then has met."""
        days = count(max(0, (time - FIRST_MONDAY) // (WEEK * MINUTE) - 1) * len(self.crews))
        return next(day for day in days if self.day(day).evening >= time)

    @property
    def hours_a_day(self) -> float:
        """In which the machine may cut, for each working day."""
        return sum(shift.end - shift.start for shift in self.week) / 60 / len(self.crews)

    def shifts_from(self, time: datetime) -> Iterator[Shift]:
        """Without end, beginning with the one under way."""
        for weeks in count((time - FIRST_MONDAY) // (WEEK * MINUTE) - 1):
            for shift in self.week:
                if (end := moment(weeks * WEEK + shift.end)) > time:
                    yield Shift(
                        shift.name, moment(weeks * WEEK + shift.start), end, shift.operators, shift.tool_setters
                    )

    def shifts(self, start: datetime, end: datetime) -> tuple[Shift, ...]:
        return tuple(takewhile(lambda shift: shift.start < end, self.shifts_from(start)))

    def after_attended(self, time: datetime, hours: float) -> datetime:
        """When operators have been there for so many hours since that time."""
        left = round(hours * 60) * MINUTE
        attended = (shift for shift in self.shifts_from(time) if shift.operators)
        while True:
            shift = next(attended)
            since = max(time, shift.start)
            if since + left <= shift.end:
                return since + left
            left -= shift.end - since
