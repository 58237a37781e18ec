"""The sequencing rule of `stepwise`: the fewest waits first, then the fewest tool changes."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from shopfloor.engine.rules.jobs import Job, minutes_of, tools_of
from shopfloor.engine.rules.situation import Situation

MOST_BRANCHINGS = 1500  # A shift holds about ten loads; beyond this the tree search follows one branch only.
TIES_FOLLOWED = 4

Option = TypeVar("Option")


class _Partial(NamedTuple):
    ordered: tuple[Job, ...]
    last: int
    left: int
    resident: frozenset[str]
    insertions: int


def sequence(situation: Situation, day: Sequence[Job], night: Sequence[Job]) -> tuple[Job, ...]:
    """The rule leaves ties open. A few are followed side by side, and KTNS decides between them."""
    tree = _Tree(situation, sorted(day, key=lambda job: job.rank), night)
    partials = [_Partial((), len(day), (1 << len(day)) - 1, situation.resident, 0)]
    for _ in day:
        longer = [step for partial in partials for step in _next_steps(situation, tree, partial)]
        longer.sort(key=lambda partial: partial.insertions + len(tree.tools(partial.left) - partial.resident))
        partials = longer[:TIES_FOLLOWED]

    def insertions(ordered: tuple[Job, ...]) -> int:
        needs = [*(job.tools for job in ordered), tools_of(night)]
        return situation.cell.magazine.insertions(situation.resident, needs)

    return min((partial.ordered for partial in partials), key=insertions)


def _next_steps(situation: Situation, tree: "_Tree", partial: _Partial) -> list[_Partial]:
    clock = situation.clock + minutes_of(partial.ordered)

    def delay(index: int) -> tuple[float, int, float]:
        job, rest = tree.jobs[index], partial.left & ~(1 << index)
        waits = tree.waits_between(partial.last, index) + tree.fewest_waits(index, rest)
        return max(job.release, clock), waits, min(job.due, situation.turn.end)

    def step(index: int) -> _Partial:
        job, rest = tree.jobs[index], partial.left & ~(1 << index)
        resident = situation.cell.magazine.after(partial.resident, job.tools, [tree.tools(rest)])
        insertions = partial.insertions + len(job.tools - partial.resident)
        return _Partial((*partial.ordered, job), index, rest, resident, insertions)

    def merit(after: _Partial) -> tuple[int, int]:
        no_longer_needed = after.resident - tree.tools(after.left)
        return -len(no_longer_needed), -(tree.conflicts[after.last] & after.left).bit_count()

    return _least(list(map(step, _least(tree.successors(partial.last, partial.left), delay))), merit)


def _least(options: list[Option], key: Callable[[Option], tuple[float, ...]]) -> list[Option]:
    keys = list(map(key, options))
    least = min(keys)
    return [option for option, value in zip(options, keys, strict=True) if value == least]


class _Tree:
    """Sets of jobs are bit masks. The index after the last job's stands for the load before the shift."""

    def __init__(self, situation: Situation, jobs: list[Job], night: Sequence[Job]) -> None:
        must_wait = situation.cell.must_wait
        self.jobs = jobs
        self.needed = {0: tools_of(night)}
        self.conflicts = [
            sum(1 << index for index, other in enumerate(jobs) if job and must_wait(job, other))
            for job in [*jobs, situation.last]
        ]
        # The parts of one operation go in turn: their other orders differ in name only.
        self.before = [
            sum(1 << index for index, other in enumerate(jobs[:place]) if job.shares_part_or_setup(other))
            for place, job in enumerate(jobs)
        ]
        self.delays_night = [any(job.shares_part_or_setup(other) for other in night) for job in jobs]
        self.known: dict[tuple[int, int], int] = {}

    def tools(self, left: int) -> frozenset[str]:
        """Those that the jobs `left` and the night need."""
        if left not in self.needed:
            self.needed[left] = self.needed[0] | tools_of(self.jobs[index] for index in _members(left))
        return self.needed[left]

    def waits_between(self, first: int, second: int) -> int:
        return self.conflicts[first] >> second & 1

    def successors(self, last: int, left: int) -> list[int]:
        free = (index for index in _members(left) if not self.before[index] & left)
        return sorted(free, key=lambda index: self.waits_between(last, index))

    def fewest_waits(self, last: int, left: int) -> int:
        if not left:
            return self.delays_night[last]
        if (last, left) not in self.known:
            fewest = left.bit_count() + 2
            for index in self.successors(last, left):
                wait = self.waits_between(last, index)
                if wait >= fewest:
                    break
                fewest = min(fewest, wait + self.fewest_waits(index, left & ~(1 << index)))
                if len(self.known) > MOST_BRANCHINGS:
                    break
            self.known[last, left] = fewest
        return self.known[last, left]


def _members(mask: int) -> Iterator[int]:
    return (index for index in range(mask.bit_length()) if mask >> index & 1)
