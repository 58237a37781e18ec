"""Compares two cells, or two methods, over replications in which both met the same orders and mishaps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import sqrt
from statistics import fmean, stdev

from shopfloor.simulation.outcome import RunOutcome

# Student's t for 95%, two-sided, by degrees of freedom from 1.
T_95 = (12.71, 4.30, 3.18, 2.78, 2.57, 2.45, 2.36, 2.31, 2.26, 2.23, 2.20, 2.18, 2.16, 2.14)
MOST_REPLICATIONS = len(T_95) + 1


@dataclass(frozen=True)
class Estimate:
    """A mean with its 95% confidence interval."""

    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, values: Sequence[float]) -> "Estimate":
        """Needs two values or more."""
        mean, margin = fmean(values), T_95[len(values) - 2] * stdev(values) / sqrt(len(values))
        return cls(mean, mean - margin, mean + margin)

    @property
    def clear(self) -> bool:
        """Zero lies outside the interval."""
        return self.low > 0 or self.high < 0


@dataclass(frozen=True)
class Measure:
    title: str
    decimals: int
    more_is_better: bool
    read: Callable[[RunOutcome, int], float]  # From an outcome and its number of days.


MEASURES = {
    "spindle_hours": Measure("Spindle hours a day", 1, True, lambda run, days: run.spindle_hours / days),
    "orders_finished": Measure("Orders finished a day", 2, True, lambda run, days: run.orders_finished / days),
    "late_percent": Measure("Orders late in the cell, %", 1, False, lambda run, _: run.late_percent),
    "late_for_erp": Measure("Late for the ERP, a day", 2, False, lambda run, days: run.late_for_erp / days),
    "days_late": Measure("Their days late, a day", 2, False, lambda run, days: run.days_late / days),
    "night_hours": Measure("Unattended hours a day", 1, True, lambda run, days: run.night_hours / days),
    "changes_an_hour": Measure("Tools inserted in a spindle hour", 2, False, lambda run, _: run.changes_an_hour),
}


@dataclass(frozen=True)
class Comparison:
    measure: Measure
    today: Estimate
    changed: Estimate
    difference: Estimate  # Taken within each replication, which cancels the luck that both shared.
    is_judged: bool = True

    @property
    def direction(self) -> int:
        """1 for a clear rise, -1 for a clear fall. One that rounds to nothing is neither."""
        mean = round(self.difference.mean, self.measure.decimals) if self.difference.clear else 0
        return (mean > 0) - (mean < 0)

    @property
    def verdict(self) -> str:
        if not self.direction:
            return "no clear difference"
        if not self.is_judged:
            return "neither better nor worse"
        return "better" if (self.direction > 0) == self.measure.more_is_better else "worse"


def compare(pairs: Sequence[Sequence[RunOutcome]], days: int, staffs_the_night: bool = False) -> dict[str, Comparison]:
    comparisons = {}
    for name, measure in MEASURES.items():
        today, changed = ([measure.read(pair[side], days) for pair in pairs] for side in (0, 1))
        differences = [after - before for before, after in zip(today, changed, strict=True)]
        comparisons[name] = Comparison(measure, Estimate.of(today), Estimate.of(changed), Estimate.of(differences))
    night, cuts_less = comparisons["night_hours"], comparisons["spindle_hours"].direction < 0
    # Unattended hours are a means. Work that is now cut with somebody there is no loss, and less work is no gain.
    is_judged = not staffs_the_night and (night.direction < 0) == cuts_less
    return comparisons | {"night_hours": replace(night, is_judged=is_judged)}


def sentence(change: str, comparisons: dict[str, Comparison]) -> str:
    hours, late = comparisons["spindle_hours"].difference, comparisons["late_percent"]
    if comparisons["spindle_hours"].direction:
        least, most = sorted((abs(hours.low), abs(hours.high)))
        more = "more" if hours.mean > 0 else "less"
        cuts = f"cuts {abs(hours.mean):.1f} hours a day {more} (likely {least:.1f} to {most:.1f})"
    else:
        cuts = "cuts neither clearly more nor clearly less than today"
    if late.direction:
        moves = "rises" if late.difference.mean > 0 else "falls"
        lateness = f"{moves} from {late.today.mean:.0f}% to {late.changed.mean:.0f}%"
    else:
        lateness = "shows no clear change"
    return f"With {change}, the cell {cuts}, and the share of late orders {lateness}."
