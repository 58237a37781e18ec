"""Cuts any calendar into the turns that the rules plan one at a time: a first shift, or a second with its night."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, inf

from planning.rulebook.model.timetable import Stretch, Timetable, covers, overlap

LONGEST_SHIFT = 12 * 60  # A longer one is planned in pieces.
LONGEST_DAY = 18 * 60  # Where operators stay longer, this much counts as today.


@dataclass(frozen=True)
class Turn:
    start: float  # When the operators arrived; a turn's loads follow straight on those of the turn before.
    end: float
    day_end: float
    tomorrow: float  # What is due before this is due today.
    day_after: float  # What is due before this is due tomorrow at the latest.
    tomorrow_minutes: float  # That the machine can cut in tomorrow's attended time.
    closing: bool  # The operators leave at its end.
    night_minutes: float  # That the machine can cut from then until they return.
    night_may_overrun: bool  # Its last load can run on into the morning.

    @property
    def horizon(self) -> float:
        return self.tomorrow if self.closing else self.end


def turns(timetable: Timetable) -> Iterator[Turn]:
    days = [*timetable.working_days, (inf, inf), (inf, inf)]
    for (arrival, leaving), (morning, evening), (day_after, _) in zip(days, days[1:], days[2:], strict=False):
        for start, end in _shifts_within(timetable, arrival, leaving):
            day_end = min(leaving, start + LONGEST_DAY)
            closing = end == leaving
            yield Turn(
                start=arrival,
                end=end,
                day_end=day_end,
                tomorrow=morning if day_end == leaving else day_end,
                day_after=day_after,
                tomorrow_minutes=overlap(timetable.cutting, morning, evening),
                closing=closing,
                night_minutes=overlap(timetable.cutting, leaving, morning) if closing and morning < inf else 0,
                night_may_overrun=covers(timetable.cutting, leaving, morning + 1),
            )


def _shifts_within(timetable: Timetable, arrival: float, leaving: float) -> Iterator[Stretch]:
    for shift in timetable.whole_shifts:
        start, end = timetable.stretch(shift)
        if arrival < end <= leaving:
            start = max(start, arrival)
            pieces = ceil((end - start) / LONGEST_SHIFT)
            yield from pairwise([*(start + (end - start) * piece / pieces for piece in range(pieces)), end])
