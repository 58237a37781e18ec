"""The figures of a day. Those of a week, a month or a period are their sums, so that all of them agree."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from statistics import median
from typing import NamedTuple

SPANS: dict[str, Callable[[date], object]] = {
    "day": lambda day: day,
    "week": lambda day: day.isocalendar()[:2],
    "month": lambda day: (day.year, day.month),
}


class ItemName(NamedTuple):
    code: str
    description: str
    pk: int

    @staticmethod
    def fields(item: str) -> list[str]:
        """To read one through that relation."""
        return [f"{item}__{name}" for name in ItemName._fields]


class Figures:
    def add(self, other: "Figures") -> None:
        for name, value in vars(other).items():
            own = getattr(self, name)
            if isinstance(value, dict):
                for key, part in value.items():
                    if isinstance(part, Figures):
                        own[key].add(part)
                    else:
                        own[key] += part
            elif not isinstance(value, date):
                setattr(self, name, own + value)


@dataclass(kw_only=True)
class Hours(Figures):
    """Of a machine, or of all."""

    hours_by_shift: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    night_hours: float = 0
    planned_hours: float = 0
    available_hours: float = 0
    down_hours: float = 0  # Of those.
    insertions: int = 0

    @property
    def spindle_hours(self) -> float:
        return sum(self.hours_by_shift.values())

    @property
    def utilisation(self) -> float | None:
        return self.spindle_hours / self.available_hours if self.available_hours else None


@dataclass(kw_only=True)
class Output(Figures):
    """Of an item."""

    spindle_hours: float = 0
    good_parts: int = 0
    scrapped_parts: int = 0


@dataclass
class Totals(Hours):
    day: date  # The first of the days that it covers.
    last_day: date
    by_machine: dict[str, Hours] = field(default_factory=lambda: defaultdict(Hours))  # Where there are several.
    by_item: dict[ItemName, Output] = field(default_factory=lambda: defaultdict(Output))
    orders_on_time: int = 0
    orders_late: int = 0
    orders_short: int = 0  # Of those two, the ones that lost parts as scrap.
    orders_given_up: int = 0  # Beside them.
    late_for_erp: int = 0
    days_late: int = 0  # Working days past the ERP's date, summed over those orders.
    throughput_hours: float = 0  # From release to the last cut, summed over the finished orders.
    articles_failed: int = 0
    days_to_spare: list[int] = field(default_factory=list)  # Of each finished order that was given a date.
    dates_overdue: int = 0  # Orders that were given one of these days, and are still open.

    @property
    def orders_finished(self) -> int:
        return self.orders_on_time + self.orders_late

    @property
    def on_time_for_erp(self) -> int:
        return self.orders_finished - self.late_for_erp

    @property
    def mean_throughput_days(self) -> float:
        return self.throughput_hours / 24 / self.orders_finished if self.orders_finished else 0

    @property
    def ranked_items(self) -> list[tuple[ItemName, Output]]:
        return sorted(self.by_item.items(), key=lambda pair: (-pair[1].spindle_hours, pair[0].code))

    @property
    def good_parts(self) -> int:
        return sum(one.good_parts for one in self.by_item.values())

    @property
    def scrapped_parts(self) -> int:
        return sum(one.scrapped_parts for one in self.by_item.values())

    @property
    def scrap_rate(self) -> float | None:
        parts = self.good_parts + self.scrapped_parts
        return self.scrapped_parts / parts if parts else None

    @property
    def dates_given(self) -> int:
        return len(self.days_to_spare)

    @property
    def dates_met(self) -> int:
        return sum(days >= 0 for days in self.days_to_spare)

    @property
    def median_days_to_spare(self) -> float | None:
        return median(self.days_to_spare) if self.days_to_spare else None


def added(days: Iterable[Totals]) -> Totals:
    days = list(days)
    total = Totals(days[0].day, days[-1].last_day)
    for one in days:
        total.add(one)
    return total


def added_by(span: str, days: Iterable[Totals]) -> list[Totals]:
    """The first and the last week or month have only their days within the period."""
    return [added(own) for _, own in groupby(days, lambda one: SPANS[span](one.day))]
