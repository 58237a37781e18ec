"""What one chain of the search knows about its sequence. It works on a window of it: `sequence[first:end]`."""

from math import ceil
from typing import NamedTuple

import numpy as np

from shopfloor.engine.kernel.cell import Cell, Numbers, Reals, Records, State
from shopfloor.engine.kernel.searching.moves import Items

STRIDE = 2  # Loads between saved states.

MARKS = np.dtype(
    [
        ("cost", np.float64),  # Of the current sequence.
        ("must_gain", np.int64),  # The move proposed is not worth taking for an equal cost.
        ("touched_first", np.int64),  # In this range `State.needed_from` is that of a rejected candidate.
        ("touched_end", np.int64),
        ("retimed_from", np.int64),  # The rows of `trial` after this one are the candidate's.
    ]
)


class Draft(NamedTuple):
    cell: Cell
    state: State
    first: int
    end: int
    twins: Numbers  # By load: the load that is just like it and goes before it, or -1.
    current: Items
    course: Reals  # By place, for the current sequence: the state's course, and when the load ends.
    ends: Numbers
    saved: Numbers  # Row r is the state's memory after r strides of the current sequence.
    trial: Numbers
    places: Numbers  # Working space: where each load stands.
    marks: Records  # One record.


def new_draft(cell: Cell, state: State, twins: Numbers, first: int, end: int) -> Draft:
    """`state` is the draft's own, and stands where the window begins."""
    saved = np.tile(state.memory, (1 + ceil((end - first) / STRIDE), 1))
    return Draft(
        cell=cell,
        state=state,
        first=first,
        end=end,
        twins=twins,
        current=np.zeros(len(twins), dtype=np.int32),
        course=np.zeros(end),
        ends=np.zeros(end, dtype=np.int64),
        saved=saved,
        trial=saved.copy(),
        places=np.zeros(len(cell.loads), dtype=np.int64),
        marks=np.zeros(1, dtype=MARKS),
    )
