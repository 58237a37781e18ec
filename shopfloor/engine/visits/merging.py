"""Joins the jobs on one pallet into one visit, wherever all of the day's jobs then still get done in time."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import NamedTuple

from planning.rulebook.model.timetable import Timetable, first_fit, joined
from shopfloor.engine.visits.leeway import Job

TRIED_PLACES = 6
ROUNDING = 1e-4  # Minutes.


class Block(NamedTuple):
    """Jobs that one operator does in one go."""

    jobs: tuple[Job, ...]
    own: frozenset[int]
    after: frozenset[int]
    earliest: float
    minutes: float

    @classmethod
    def of(cls, *jobs: Job) -> "Block":
        own = frozenset(job.number for job in jobs)
        after = frozenset(index for job in jobs for index in job.after) - own
        in_turn = tuple(sorted(jobs, key=lambda job: job.is_clamp))
        return cls(in_turn, own, after, max(job.earliest for job in jobs), sum(job.end - job.start for job in jobs))


class Timed(NamedTuple):
    job: Job
    operator: int
    start: float


class Round:
    def __init__(self, timetable: Timetable, jobs: list[Job], since: float) -> None:
        self.jobs, self.since = jobs, since
        self.present = {
            operator: joined(timetable.stretch(shift) for shift in timetable.shifts if shift.operators >= operator)
            for operator in {job.operator for job in jobs}
        }

    def gathered(self) -> list[Timed]:
        """Earlier visits first. Joining two may clear the way for others, so it goes on for as long as any are."""
        blocks, count = [Block.of(job) for job in self.jobs], 0
        while count != len(blocks):
            count = len(blocks)
            for stay in dict.fromkeys(job.stay for job in self.jobs if job.stay):
                while fewer := self._with_one_visit_less(blocks, stay):
                    blocks = fewer
        timed = self._timed(blocks) if len(blocks) < len(self.jobs) else []
        return timed or [Timed(job, job.operator, job.start) for job in self.jobs]

    def _with_one_visit_less(self, blocks: list[Block], stay: object) -> list[Block]:
        for first, second in pairwise(place for place, block in enumerate(blocks) if block.jobs[0].stay == stay):
            orders = [(self._sum_of_starts(order), order) for order in _orders_joining(blocks, first, second)]
            best, order = min(orders, key=lambda tried: tried[0], default=(inf, []))
            if best < inf:
                return order
        return []

    def _sum_of_starts(self, blocks: list[Block]) -> float:
        """The lower, the more time is left in hand."""
        timed = self._timed(blocks)
        return sum(one.start for one in timed) if timed else inf

    def _timed(self, blocks: list[Block]) -> list[Timed]:
        """Each at the first free time. Nothing, if a job would then be too late."""
        free, ends, timed = dict.fromkeys(self.present, self.since), dict[int, float](), []
        for block in blocks:
            operator = block.jobs[0].operator
            ready = max(free[operator], block.earliest, *(ends.get(index, 0) for index in block.after))
            time = first_fit(self.present[operator], ready, block.minutes)
            for job in block.jobs:
                timed.append(Timed(job, operator, time))
                time = ends[job.number] = time + job.end - job.start
                if time > job.latest + ROUNDING:
                    return []
            free[operator] = time
        return timed


def _orders_joining(blocks: list[Block], first: int, second: int) -> Iterator[list[Block]]:
    """Of the blocks between the two, those that the second needs go before, and those that need the first after."""
    between, visit = blocks[first + 1 : second], Block.of(*blocks[first].jobs, *blocks[second].jobs)
    following, needed = set(blocks[first].own), set(blocks[second].after)
    for block in between:
        following |= block.own if block.after & following else set()
    for block in reversed(between):
        needed |= block.after | block.own if block.own & needed else set()
    if any(block.own & following and block.own & needed for block in between):
        return
    for cut in sorted({len(between) * share // TRIED_PLACES for share in range(TRIED_PLACES + 1)}):
        before, after = list[Block](), list[Block]()
        for place, block in enumerate(between):
            goes_before = block.own & needed or (place < cut and not block.own & following)
            (before if goes_before else after).append(block)
        yield [*blocks[:first], *before, visit, *after, *blocks[second + 1 :]]
