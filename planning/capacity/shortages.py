"""What the cell is short of: the hours that the stored forecast leaves uncut at their ERP date."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from planning.release.daily_list import DailyList
from planning.release.proposing.rule import Group
from planning.release.rows import Row
from planning.rulebook.forecast.book import Forecast

LEAST = 0.1  # Hours, so that a late order counts even if all its loads are on the machine.


@dataclass(frozen=True)
class Shortage:
    hours: float = 0
    overdue_hours: float = 0  # Of those, for orders whose date has passed.
    confined: Mapping[Group, float] = field(default_factory=dict)  # Those that only some machines can cut.


class Shortages:
    """Of the orders that the list calls late. One that is not ready has no date, and is late only once overdue."""

    def __init__(self, daily: DailyList) -> None:
        self.daily, self.day_x = daily, daily.days[0]
        self.forecast = daily.expected.kept.forecast if daily.expected.kept else Forecast({})
        self._rows: dict[str, list[Row]] = defaultdict(list)
        for row in daily.rows:
            self._rows[row.number].append(row)

    def is_undated(self, number: str) -> bool:
        expected = self.daily.expected[number]
        return not (expected.day or expected.is_late)

    @cached_property
    def late(self) -> list[Row]:
        return [rows[0] for number, rows in self._rows.items() if self.daily.expected[number].is_late]

    def missing(self, last_day: date) -> list[Row]:
        """The late ones that are due from X to that day."""
        return [row for row in self.late if self.day_x <= row.due <= last_day]

    def on(self, day: date) -> Shortage:
        """At the end of a working day, for what is due before the next. X also has all that was due before it."""
        following = self.daily.calendar.add_working_days(day, 1)
        short = {row.number: self._short(row, day) for row in self.late if row.due < following}
        confined: dict[Group, float] = defaultdict(float)
        for number, hours in short.items():
            for group, own in (one for row in self._rows[number] for one in row.confined.items()):
                confined[group] += hours * own / (self._hours(number) or 1)
        overdue = sum(short[row.number] for row in self.late if row.due < self.day_x)
        return Shortage(sum(short.values()), overdue, confined)

    def _hours(self, number: str) -> float:
        return sum(row.hours for row in self._rows[number])

    def _short(self, row: Row, day: date) -> float:
        number, expected = row.number, self.daily.expected[row.number]
        if row.due < self.day_x == day:
            return max(LEAST, self._hours(number))
        if done := expected.day or expected.if_ready:
            return max(LEAST, self.forecast.hours_left(number, day)) if done > day else 0
        if expected.is_pending:
            return 0
        # The forecast ends before it does, and so has only some of its hours.
        return max(
            0, self._hours(number) - sum(one.hours.get(number, 0) for one in self.forecast.days if one.day <= day)
        )
