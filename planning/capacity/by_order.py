"""Lays out the coming weeks by order, which `capacity/orders.html` draws as SVG. Places are percent of the width."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from planning.capacity.shortages import Shortages
from planning.forecast.expected import Expected
from planning.release.rows import Row

FEWEST_DAYS, MOST_DAYS = 10, 40  # Working days.
MOST_NAMED_DAYS = 25
NARROWEST_NAMED_WEEK = 7
EDGE = 2  # On both sides, for what lies outside.


@dataclass(frozen=True)
class Span:
    day: date  # Its first.
    x: float
    width: float

    @property
    def middle(self) -> float:
        return round(self.x + self.width / 2, 2)


@dataclass(frozen=True)
class Mark:
    x: float
    outside: int = 0  # -1 before the first day, and 1 after the last.


@dataclass(frozen=True)
class OrderLine:
    row: Row
    expected: Expected
    cut_days: Sequence[date]
    bars: Sequence[Span]
    due: Mark
    done: Mark | None  # Where it is expected, or would be if it became ready.


def cut_days(shortages: Shortages, number: str) -> list[date]:
    if shortages.daily.expected[number].is_pending:
        return []
    return [day.day for day in shortages.forecast.days if number in day.hours and day.day >= shortages.day_x]


def in_turn(shortages: Shortages) -> list[str]:
    """The open orders by their expected days, and those without one last."""

    def turn(number: str) -> tuple[date, date, str]:
        expected = shortages.daily.expected[number]
        return expected.day or expected.if_ready or date.max, shortages.daily.by_number[number].due, number

    return sorted(shortages.daily.expected, key=turn)


class OrderChart:
    """Days off have no column: what is cut on them counts for the next working day."""

    def __init__(self, shortages: Shortages, numbers: Sequence[str]) -> None:
        daily = shortages.daily
        *days, after = daily.calendar.working_days(daily.now, MOST_DAYS + 1)
        work = shortages.forecast.days
        count = max(FEWEST_DAYS, bisect_right(days, work[-1].day) + 2 if work else 0)
        self.days, self._after = days[:count], [*days, after][min(count, MOST_DAYS)]
        self._each = (100 - 2 * EDGE) / len(self.days)
        weeks = groupby(range(len(self.days)), lambda place: self.days[place].isocalendar()[:2])
        self.weeks = [self._span(list(places)) for _, places in weeks]
        self.named_weeks = [week for week in self.weeks if week.width >= NARROWEST_NAMED_WEEK]
        self.named_days = [self._span([place]) for place in range(count)] if count <= MOST_NAMED_DAYS else []
        self.lines = [self._line(shortages, number) for number in numbers]

    def _span(self, places: Sequence[int]) -> Span:
        return Span(self.days[places[0]], round(EDGE + places[0] * self._each, 2), round(len(places) * self._each, 2))

    def _mark(self, day: date, before_its_end: float = 0) -> Mark:
        if day < self.days[0]:
            return Mark(EDGE / 2, -1)
        if day >= self._after:
            return Mark(100 - EDGE / 2, 1)
        return Mark(round(EDGE + (bisect_right(self.days, day) - before_its_end) * self._each, 2))

    def _bars(self, cut: Sequence[date]) -> Iterator[Span]:
        runs = groupby(range(len(self.days)), lambda place: self.days[place] in cut)
        return (self._span(list(places)) for is_cut, places in runs if is_cut)

    def _line(self, shortages: Shortages, number: str) -> OrderLine:
        row, expected = shortages.daily.by_number[number], shortages.daily.expected[number]
        cut, day = cut_days(shortages, number), expected.day or expected.if_ready
        done = self._mark(day, 0.5) if day else None
        return OrderLine(row, expected, cut, list(self._bars(cut)), self._mark(row.due), done)
