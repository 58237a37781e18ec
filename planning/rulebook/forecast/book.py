"""What a forecast is made from, and what it answers."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from typing import NamedTuple

from planning.rulebook.model.problem import Order, Problem


class DueDay(NamedTuple):
    date: date
    end: datetime  # When its orders are due.


@dataclass(frozen=True)
class Pace:
    """What the cell's own release and plans reach, as a share of what its shifts and pallets would allow."""

    by_day: float = 0.92
    by_night: float = 0.8


@dataclass(frozen=True)
class Book:
    """Every order has its `erp_due`. One that is `blocked` takes its room in the cell, but gets no date."""

    cell: Problem  # With the released work, and with shifts until the last of the `days`.
    waiting: tuple[Order, ...]  # The parts that are not released. Their `due` does not count.
    days: tuple[DueDay, ...]  # Working days, from X on. What is not done by the last gets no date.
    limit_hours: float
    lead_days: int = 2
    by_rule: bool = False  # Release is by critical ratio.
    rush: frozenset[str] = frozenset()  # Orders that were entered by hand, for the day that they are due.
    planned: Mapping[str, datetime] = field(default_factory=dict)  # When the plan in force ends each one's loads.
    pace: Pace = Pace()
    department_hours: Mapping[str, float] = field(default_factory=dict)  # For the ratio, where the ERP gives them.

    def first_day_after(self, time: datetime) -> int:
        """By its number after X, the earliest due day that an order finished then has met."""
        return bisect_left(self.days, time, key=lambda day: day.end)

    def last_day_for(self, due: datetime) -> int:
        """Negative for a time before X. Beyond the days that are known, five in seven count."""
        if due < self.days[0].end:
            return min(-1, (due - self.days[0].end).days * 5 // 7)
        beyond = max(0, (due - self.days[-1].end).days) * 5 // 7
        return bisect_right(self.days, due, key=lambda day: day.end) - 1 + beyond


@dataclass(frozen=True)
class Expectation:
    """Of a whole lot."""

    day: date | None = None  # The working day by whose end it is off the machine. None where that cannot be known.
    reason: str = ""  # Why it cannot be known, or why it is after the ERP's date.
    if_ready: date | None = None  # What `day` would be, for an order that is not ready and has no date for that.


@dataclass(frozen=True)
class ForecastDay:
    """From the end of the working day before it, so with its night or weekend."""

    day: date
    hours: Mapping[str, float]  # That are cut, by order.


class Limit(StrEnum):
    MACHINE = "machine"
    FIXTURE = "fixture"
    PALLETS = "pallets"
    SETUPS = "setups"
    OPERATORS = "operators"


@dataclass(frozen=True)
class Bottleneck:
    kind: Limit
    name: str  # Of the fixture or the machine. An only machine has none.
    reason: str  # A whole sentence.


@dataclass(frozen=True)
class Forecast:
    orders: Mapping[str, Expectation]
    days: tuple[ForecastDay, ...] = ()  # From X until the last with work.
    bottleneck: Bottleneck | None = None  # None where no work has to wait.

    def hours_left(self, order: str, day: date) -> float:
        """That cannot be counted on by the end of that day. It is 0 from the expected day on, and only then."""
        expected = self.orders[order].day or self.orders[order].if_ready
        if expected and expected <= day:
            return 0
        cut = {place: one.hours[order] for place, one in enumerate(self.days) if order in one.hours}
        dates = [one.day for one in self.days]
        margin = max(0, bisect_left(dates, expected) - max(cut, default=0)) if expected else 0
        return sum(hours for place, hours in cut.items() if place + margin >= bisect_right(dates, day))
