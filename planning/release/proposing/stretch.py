"""The long unattended stretch that a morning's release has to fill: a long night, a weekend or a holiday."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import groupby
from math import ceil
from typing import NamedTuple

from planning.release.proposing.rule import ROUNDING_HOURS, ListEntry, Workload
from planning.rulebook.night import LONG_STRETCH, AnyShift, NightLoads, Nights, PalletPool


class LongStretch(NamedTuple):
    until: datetime
    hours: float  # In which a machine may run.
    cuts: int  # The whole hours that each machine can cut in it, at most.
    pool: PalletPool

    def raised(self, limit: Workload, machines: int) -> Workload:
        each = {machine: hours + self.cuts for machine, hours in limit.confined.items()}
        return Workload(limit.hours + machines * self.cuts, limit.places, each)


def long_stretch(
    shifts: Iterable[AnyShift],
    evenings: tuple[datetime, datetime],
    pool: PalletPool,
    machines: int,
    listed: Iterable[ListEntry],
) -> LongStretch | None:
    """The longest between the `evenings` of day X and the next. An extra shift may part a weekend in two."""
    between = (shift for shift in shifts if evenings[0] <= shift.start < evenings[1])
    runs = [list(run) for is_attended, run in groupby(between, lambda shift: shift.operators > 0) if not is_attended]
    length, run = max(((_length(run), run) for run in runs), key=lambda one: one[0], default=(LONG_STRETCH, []))
    if length <= LONG_STRETCH:
        return None
    hours = length / timedelta(hours=1)
    cuts = ceil(min(hours, Nights(pool, machines, _ready_work(listed)).minutes() / 60) - ROUNDING_HOURS)
    return LongStretch(run[-1].end, hours, cuts, pool) if cuts > 0 else None


def _length(shifts: list[AnyShift]) -> timedelta:
    return sum((shift.end - shift.start for shift in shifts), timedelta())


def _ready_work(listed: Iterable[ListEntry]) -> Iterator[NightLoads]:
    """The two entries of an order count as one, so that releasing a part of it leaves the limit where it was."""
    loads = Counter[tuple[str, NightLoads]]()
    for entry in listed:
        for own in entry.night_loads if entry.ready or entry.released else ():
            loads[entry.number, own._replace(number=0)] += own.number
    return (own._replace(number=number) for (_, own), number in loads.items())
