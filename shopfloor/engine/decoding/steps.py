"""The decoder's log as tasks in seconds, and the finishing touches that make them suit people."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter

from shopfloor.engine.kernel.cell import CHANGE, FILL, FIRST_SETTER, PREPARE, TAKE_OUT, UNCLAMP, Cell, State

_start = attrgetter("start")


@dataclass(eq=False)
class Step:
    kind: int
    start: int
    seconds: int
    load: int
    tool: int  # A copy, in a move.
    operator: int
    spots: tuple[int, ...] = ()  # A clamp's unit within its pool; the first pocket that each copy is to cover.
    takes_out: tuple[int, ...] = ()  # Where pockets are named: the evicted tools that must be out after it.

    @property
    def end(self) -> int:
        return self.start + self.seconds


def read_log(state: State) -> list[Step]:
    """In the order of booking."""
    count = state.log[0]["start"]
    if count >= len(state.log):
        raise OverflowError("The decoder's log is too short for this plan.")
    steps, noted = [], defaultdict(list)
    for kind, start, seconds, load, tool, spot, operator in state.log[1 : 1 + count].tolist():
        if kind in (FILL, TAKE_OUT):
            noted[kind].append(spot if kind == FILL else tool)
        else:
            spots = (spot,) if spot >= 0 else tuple(noted.pop(FILL, ()))
            steps.append(Step(kind, start, seconds, load, tool, operator, spots, tuple(noted.pop(TAKE_OUT, ()))))
    return steps


def polish(cell: Cell, state: State, steps: list[Step]) -> None:
    """Prepares tools late and unclamps pallets early. Tasks move into free time only, so nothing is delayed."""
    roster = _Roster(cell, steps)
    prepared: dict[int, Step] = {}
    pairs = []
    for step in steps:
        if step.kind == PREPARE:
            prepared[step.tool] = step
        elif step.kind == CHANGE and step.tool in prepared:
            pairs.append((prepared.pop(step.tool), step))
    for preparation, change in sorted(pairs, key=lambda pair: pair[1].start, reverse=True):
        if preparation.operator > FIRST_SETTER:
            continue
        if preparation.seconds:
            roster.move(preparation, preparation.start, change.start, late=True)
        else:
            preparation.start = change.start
    for step in sorted(steps, key=_start):
        if step.kind == UNCLAMP and step.seconds:
            roster.move(step, int(state.ended[step.load]), step.end, late=False)


class _Roster:
    def __init__(self, cell: Cell, steps: list[Step]) -> None:
        self.duties = cell.duties[:-1].tolist()
        self.work: dict[int, list[Step]] = defaultdict(list)
        for step in sorted(steps, key=_start):
            if step.seconds:
                self.work[step.operator].append(step)

    def move(self, step: Step, since: int, until: int, late: bool) -> None:
        """To the latest or earliest free time in a window that holds its present time."""
        own = self.work[step.operator]
        del own[bisect_left(own, step.start, key=_start)]
        options = [
            (end - step.seconds if late else start, operator)
            for start, end, operator in self._free(since, until)
            if end - start >= step.seconds
        ]
        step.start, step.operator = min(options, key=lambda at: (-at[0] if late else at[0], at[1] != step.operator))
        insort(self.work[step.operator], step, key=_start)

    def _free(self, since: int, until: int) -> Iterator[tuple[int, int, int]]:
        for begins, ends, operator in self.duties:
            if begins >= until:
                return
            if ends <= since:
                continue
            start, end, work = max(begins, since), min(ends, until), self.work[operator]
            for step in work[max(0, bisect_left(work, start, key=_start) - 1) : bisect_left(work, end, key=_start)]:
                yield start, step.start, operator
                start = max(start, step.end)
            yield start, end, operator
