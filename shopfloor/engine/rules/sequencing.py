"""The sequencing rule of `stepwise`: the fewest waits first, then the fewest tool changes."""

from collections.abc import Iterator, Sequence

from shopfloor.engine.rules.jobs import Job, tools_of
from shopfloor.engine.rules.situation import Situation

MOST_BRANCHINGS = 1500  # A shift holds about ten loads; beyond this the tree search follows one branch only.


def sequence(situation: Situation, day: Sequence[Job], night: Sequence[Job] = ()) -> list[Job]:
    jobs = sorted(day, key=lambda job: job.rank)
    tree = _Tree(situation, jobs, night)
    magazine, resident, clock = situation.cell.magazine, situation.resident, situation.clock
    last, left, ordered = len(jobs), (1 << len(jobs)) - 1, []
    while left:
        options = []
        for index in tree.successors(last, left):
            job, rest = jobs[index], left & ~(1 << index)
            still_needed = tools_of([*(jobs[other] for other in _members(rest)), *night])
            after = magazine.after(resident, job.tools, [still_needed])
            merit = (
                max(job.release, clock),
                tree.waits_between(last, index) + tree.fewest_waits(index, rest),
                -len(after - still_needed),
                -(tree.conflicts[index] & rest).bit_count(),
                len(job.tools - resident),
            )
            options.append((merit, index, after))
        _, last, resident = min(options)
        left &= ~(1 << last)
        clock += jobs[last].minutes
        ordered.append(jobs[last])
    return ordered


class _Tree:
    """Sets of jobs are bit masks. The index after the last job's stands for the load before the shift."""

    def __init__(self, situation: Situation, jobs: list[Job], night: Sequence[Job]) -> None:
        must_wait = situation.cell.must_wait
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
