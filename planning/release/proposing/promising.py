"""Which cell due day can be promised, going by hours alone. It needs no database."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import NamedTuple, Protocol

from planning.release.proposing.rule import Entry

# The shares of attended and of unattended time in which a machine can be counted on to cut.
BY_DAY, BY_NIGHT = 0.85, 0.55


class AnyShift(Protocol):
    @property
    def start(self) -> datetime: ...
    @property
    def end(self) -> datetime: ...
    @property
    def operators(self) -> int: ...


class Day(NamedTuple):
    """A working day."""

    date: date
    end: datetime  # When its orders are due.
    hours: float  # What one machine cuts from now until then.


def working_days(ends: Iterable[tuple[date, datetime]], shifts: Sequence[AnyShift], now: datetime) -> list[Day]:
    def hours(end: datetime) -> float:
        begun = shifts[: bisect_left(shifts, end, key=lambda shift: shift.start)]
        spans = ((min(one.end, end) - max(one.start, now), BY_DAY if one.operators else BY_NIGHT) for one in begun)
        return sum(max(0, span.total_seconds()) * share for span, share in spans) / 3600

    return [Day(day, end, hours(end)) for day, end in ends]


def weekdays_until(day: date) -> int:
    weeks, days = divmod(day.toordinal(), 7)  # Day 1 was a Monday.
    return 5 * weeks + min(days, 5)


class Promises:
    """The hours that fall due on each working day from X on. Days go by their number after X."""

    def __init__(self, days: Sequence[Day], lead_days: int, machines: int, entries: Iterable[Entry]) -> None:
        self.days, self.lead_days, self.machines = days, lead_days, machines
        self.dates = [day.date for day in days]
        self.due = [0.0] * len(days)
        for entry in entries:
            if entry.cell_due:
                self.add(entry, max(0, self.last_day_for(entry.cell_due)))

    def add(self, entry: Entry, day: int) -> None:
        if day < len(self.due):
            self.due[day] += entry.hours

    def last_day_for(self, due: date) -> int:
        """Negative for a date before X. Beyond the days that are known, Monday to Friday count."""
        if due < self.dates[0]:
            return min(-1, weekdays_until(due) - weekdays_until(self.dates[0]))
        return bisect_right(self.dates, due) - 1 + max(0, weekdays_until(due) - weekdays_until(self.dates[-1]))

    def usual(self, entry: Entry) -> int:
        """By the case study's rule. A rush order keeps the earlier day that it was entered for."""
        return self.wanted(entry) if entry.rush else self.lead_days

    def wanted(self, entry: Entry) -> int:
        """The earlier of the usual day and the ERP's date."""
        return max(0, min(self.lead_days, self.last_day_for(entry.due)))

    def soonest(self, entry: Entry) -> int:
        """The first day by which it can be cut, with nothing that is due then or later made late."""
        soonest, due = 0, 0.0
        for number, day in enumerate(self.days):
            due += self.due[number]
            # An order's loads mostly follow each other, however many machines there are.
            if entry.hours > min(day.hours, day.hours * self.machines - due):
                soonest = number + 1
        return min(soonest, len(self.days) - 1)

    def day_for(self, entry: Entry) -> int:
        return self.wanted(entry) if entry.rush else max(self.wanted(entry), self.soonest(entry))

    def first_day_after(self, finish: datetime) -> int:
        return min(bisect_left(self.days, finish, key=lambda day: day.end), len(self.days) - 1)
