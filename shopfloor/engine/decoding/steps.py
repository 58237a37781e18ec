"""The decoder's log as tasks and trips in seconds."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from shopfloor.engine.kernel.cell import FILL, TAKE_OUT, State


class LoggedCut(NamedTuple):
    start: int
    end: int
    tools: tuple[str, ...]


class LoggedTrip(NamedTuple):
    start: int
    end: int
    machine: int
    loads: list[int]  # In turn.


@dataclass(eq=False)
class LoggedStep:
    kind: int
    start: int
    seconds: int
    load: int
    tool: int  # A copy, in a move.
    operator: int
    machine: int  # That cuts its load.
    spots: tuple[int, ...] = ()  # A clamp's unit within its pool; the first pocket that each copy is to cover.
    takes_out: tuple[int, ...] = ()  # Where pockets are named: the evicted tools that must be out after it.

    @property
    def end(self) -> int:
        return self.start + self.seconds


def trips_in(state: State, machines: Sequence[int]) -> dict[int, LoggedTrip]:
    """By load that was to be cut. `machines` goes by load."""
    starts, ends = state.cuts["start"].tolist(), state.ended.tolist()
    trips: dict[tuple[int, int], LoggedTrip] = {}
    for load in sorted(range(len(starts)), key=starts.__getitem__):
        new = LoggedTrip(starts[load], ends[load], machines[load], [])
        trips.setdefault((machines[load], ends[load]), new).loads.append(load)
    return {load: trips[machines[load], ends[load]] for load in range(len(starts))}


def read_log(state: State, machines: Sequence[int]) -> list[LoggedStep]:
    """In the order of booking. `machines` goes by load."""
    count = state.log[0]["start"]
    if count >= len(state.log):
        raise OverflowError("The decoder's log is too short for this plan.")
    steps, noted = [], defaultdict(list)
    for kind, start, seconds, load, tool, spot, operator in state.log[1 : 1 + count].tolist():
        if kind in (FILL, TAKE_OUT):
            noted[kind].append(spot if kind == FILL else tool)
        else:
            spots = (spot,) if spot >= 0 else tuple(noted.pop(FILL, ()))
            takes_out = tuple(noted.pop(TAKE_OUT, ()))
            steps.append(LoggedStep(kind, start, seconds, load, tool, operator, machines[load], spots, takes_out))
    return steps
