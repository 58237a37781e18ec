"""The turns that a rule plans one at a time, what it has before it in each, and what it answers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import ceil, inf

from planning.rulebook.model.timetable import Stretch, Timetable, covers, overlap
from shopfloor.engine.rules.jobs import Job, OneMachineCell, minutes_of

LONGEST_SHIFT = 12 * 60  # A longer one is planned in pieces.
LONGEST_DAY = 18 * 60  # Where operators stay longer, this much counts as today.


@dataclass(frozen=True)
class PlanningTurn:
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


def turns(timetable: Timetable) -> Iterator[PlanningTurn]:
    """Cuts any calendar into first shifts, and second shifts with their nights."""
    days = [*timetable.working_days, (inf, inf), (inf, inf)]
    for (arrival, leaving), (morning, evening), (day_after, _) in zip(days, days[1:], days[2:], strict=False):
        for start, end in _shifts_within(timetable, arrival, leaving):
            day_end = min(leaving, start + LONGEST_DAY)
            closing = end == leaving
            yield PlanningTurn(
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


@dataclass(frozen=True)
class Selection:
    """The loads of one turn."""

    day: tuple[Job, ...]
    night: tuple[Job, ...] = ()


@dataclass(frozen=True)
class Situation:
    cell: OneMachineCell
    turn: PlanningTurn
    clock: float  # When the machine is free for this turn.
    done: set[Job]
    last: Job | None  # The load that the machine cuts before this turn's first.
    resident: frozenset[str]
    candidates: list[Job]  # By due date.
    chosen_for_night: list[Job]  # Beforehand, by the operator.

    def minutes_until(self, minute: float) -> float:
        return overlap(self.cell.timetable.cutting, self.clock, minute)

    def is_urgent(self, job: Job) -> bool:
        return job.due < self.turn.tomorrow

    def wanted_from(self, job: Job) -> float:
        """A refusal is firm; a wish to avoid a load gives way on its due day."""
        return job.release if self.is_urgent(job) else max(job.release, job.avoid_until)

    @cached_property
    def day_candidates(self) -> list[Job]:
        """Those that can start in the attended time, once their refusal ends and their predecessors are done."""
        return [
            job
            for job in self.candidates
            if job not in self.chosen_for_night and self.cell.earliest_start(job, self.clock) < self.turn.end
        ]

    def ready(self, day: list[Job], night: Iterable[Job] = ()) -> list[Job]:
        """The candidates that can follow the loads chosen for the `day` so far."""
        chosen, clock = set(day), self.clock + minutes_of(day)
        taken = chosen.union(night)
        return [
            job
            for job in self.day_candidates
            if job not in taken
            and self.wanted_from(job) <= clock
            and all(earlier in self.done or earlier in chosen for earlier in job.predecessors)
            and self._passed_by(job, chosen) <= clock
        ]

    def _passed_by(self, job: Job, chosen: set[Job]) -> float:
        """A first article that is chosen goes first in its turn."""
        articles = (one for one in job.predecessors if one in chosen and one.key in job.load.awaits)
        passes = (self.cell.ready_after(job.load, one.load, self.clock + one.minutes) for one in articles)
        return max(passes, default=0)


@dataclass(frozen=True)
class Rule:
    # Its second argument is a reserve: minutes of the turn to leave unfilled, for waits that the rule cannot foresee.
    select: Callable[[Situation, float], Selection]
    # Orders the day's loads, given the night's.
    sequence: Callable[[Situation, Sequence[Job], Sequence[Job]], tuple[Job, ...]]
    minds_tools: bool = False  # When it deals out the work among several machines.
