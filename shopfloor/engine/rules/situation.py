"""What a rule has before it when it plans one turn, and what it answers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from planning.rulebook.model.timetable import overlap
from shopfloor.engine.rules.jobs import Cell, Job, minutes_of
from shopfloor.engine.rules.turns import Turn


@dataclass(frozen=True)
class Selection:
    """The loads of one turn."""

    day: tuple[Job, ...]
    night: tuple[Job, ...] = ()


@dataclass(frozen=True)
class Situation:
    cell: Cell
    turn: Turn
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
        ]


@dataclass(frozen=True)
class Rule:
    # Its second argument is a reserve: minutes of the turn to leave unfilled, for waits that the rule cannot foresee.
    select: Callable[[Situation, float], Selection]
    # Orders the day's loads, given the night's.
    sequence: Callable[[Situation, Sequence[Job], Sequence[Job]], tuple[Job, ...]]
    minds_tools: bool = False  # When it deals out the work among several machines.
