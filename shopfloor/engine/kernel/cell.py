"""A problem as arrays (`Cell`), and how far a walk along a sequence has come (`State`).

Times are whole seconds from the problem's start. Loads, tools and orders are numbered from 0.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfloor.engine.kernel.compiler import inner
from shopfloor.engine.kernel.searching.moves import Items

Numbers = NDArray[np.int64]
Reals = NDArray[np.float64]
ToolSets = NDArray[np.uint64]  # A bit for each tool, along the last axis.
Records = NDArray[Any]
Record = Any

NEVER = 2**40
NOT_YET = -1
PREPARED = -1  # In `State.left_at`: the tool lies ready.
DAY = 24 * 3600

# What the log records. A tool's release is no task: from then on a change may take it out.
CLAMP, UNCLAMP, PREPARE, CHANGE, REFURBISH, RELEASE = range(6)

# An item of a sequence is a load together with a tactic for making room in the magazine.
USUAL, EAGER, PATIENT = range(3)
TACTICS = 3
TACTIC_SHIFT = 20

MOST_OPERATORS = 8
MOST_GAPS = 32
MOST_VACANCIES = 16


def _fields(*names: str) -> list[Any]:
    return [(name, np.int64) for name in names]


LOAD = np.dtype(
    [
        *_fields("seconds", "not_before", "order", "due"),
        ("late_weight", np.float64),  # Per second.
        *_fields("attended", "clamped"),  # Flags: it needs an operator at hand; it is on its pallet already.
        *_fields("first_predecessor", "end_predecessor", "first_wear", "end_wear"),
        ("claims", np.int64, 3),  # The pools of its set-up, its fixture and the pallet places.
        # What people want of it, which only a search heeds. `wished` says whether there is anything.
        *_fields("wished", "pin", "announced", "avoid_until", "night_start", "night_end"),
    ]
)
SPAN = np.dtype(_fields("start", "end", "operator"))
WEAR = np.dtype([("tool", np.int64), ("minutes", np.float64)])
ENTRY = np.dtype(_fields("kind", "start", "load", "tool", "operator"))
TOTALS = np.dtype([*_fields("machine_free", "cut", "cut_first_day", "insertions"), ("penalties", np.float64)])
AGENDA = np.dtype(
    [
        *_fields("count", "next_duty", "last_operator"),
        *((name, np.int32, MOST_GAPS) for name in ("start", "end", "operator")),
    ]
)
VACANCIES = np.dtype([*_fields("count"), *((name, np.int32, MOST_VACANCIES) for name in ("since", "slots"))])


class Rules(NamedTuple):
    task_seconds: tuple[int, int, int, int, int]  # By kind of task.
    places: int
    running: int  # The running load, or else a blank one that ended at the start.
    work: int  # Seconds of cutting in a whole sequence.
    idle_weight: float
    insertion_weight: float


class Cell(NamedTuple):
    rules: Rules
    loads: Records  # Those to be sequenced come first.
    predecessors: Numbers
    wear: Records
    needs: ToolSets  # By load.
    slots: Numbers  # By tool.
    wide: ToolSets  # The tools of more than one slot.
    permanent: ToolSets
    full_life: Reals  # The tools that wear have the lowest numbers.
    pools: Numbers  # Pool p owns `State.holders[pools[p]:pools[p + 1]]`.
    duties: Records  # Each operator's unbroken spans of work, by start.
    attended: Records
    cutting: Records
    attended_cutting: Records


class State(NamedTuple):
    """Those up to `order_ended` are views of `memory`, so that one copy saves or restores the state."""

    memory: Numbers
    totals: Records  # One record, as are the next two.
    agenda: Records
    vacancies: Records
    resident: ToolSets  # Without the tools that no later load needs: those count as vacancies.
    left_at: Numbers  # By tool.
    life: Reals
    fresh_at: Numbers
    ended: NDArray[np.int32]  # By load.
    unclamped: NDArray[np.int32]
    holders: NDArray[np.int32]  # The load that last had each set-up, fixture and place.
    order_ended: NDArray[np.int32]
    needed_from: ToolSets  # By place in the sequence: the tools needed there or later.
    course: Reals  # By place: the least cost after that load, without penalties.
    foreseen: Reals  # By place: the cost that a search expects to come on top of the least.
    spare: ToolSets  # Working space: the tools that could make room.
    notes: Numbers  # Working space: rows with a number for each tool.
    log: Records  # Empty in a search. The `start` of entry 0 counts the entries that follow.


@inner
def load_of(item: int) -> int:
    return item & ((1 << TACTIC_SHIFT) - 1)


@inner
def load_at(cell: Cell, sequence: Items, place: int) -> int:
    """Place -1 is that of the running load."""
    return load_of(sequence[place]) if place >= 0 else cell.rules.running


@inner
def record(state: State, kind: int, start: int, load: int, tool: int) -> None:
    if len(state.log):
        state.log[0].start += 1
        entry = state.log[state.log[0].start]
        entry.kind, entry.start, entry.load, entry.tool = kind, start, load, tool
        entry.operator = state.agenda[0].last_operator
