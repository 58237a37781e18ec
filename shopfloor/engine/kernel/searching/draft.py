"""What one chain of the search knows about its sequence. It works on a window of it: `sequence[first:end]`."""

from math import ceil
from typing import NamedTuple

import numpy as np

from shopfloor.engine.kernel.cell import NO_PALLET, Cell, Numbers, Reals, Records, State
from shopfloor.engine.kernel.moves import Items

STRIDE = 2  # Full trips of each machine between saved states.
BENEFIT_OF_DOUBT = 10.0  # By this much a candidate may lose less in the rest of its sequence than the current one.

MARKS = np.dtype(
    [
        ("cost", np.float64),  # Of the current sequence.
        ("must_gain", np.int64),  # The move proposed is not worth taking for an equal cost.
        ("redealt", np.int64),  # It gives a load another machine.
        ("loose", np.int64),  # The lanes are to be merged anew from where it begins.
        ("touched_first", np.int64),  # In this range the lane of a single machine is that of a rejected candidate.
        ("touched_end", np.int64),
        ("retimed_from", np.int64),  # The rows of `trial` after this one are the candidate's.
    ]
)


class Draft(NamedTuple):
    cell: Cell
    state: State
    first: int
    end: int
    stride: int
    current: Items
    course: Reals  # By place, for the current sequence: the state's course, and its trip's end and pallet.
    ends: Numbers
    pallets: Numbers
    saved: Numbers  # Row r is the state's memory after r strides of the current sequence.
    trial: Numbers
    places: Numbers  # Working space: where each load stands.
    spots: Numbers  # Working space: the places of one machine's loads, and those loads before and after a move.
    before: Items
    after: Items
    marks: Records  # One record.
    doubt: float


def new_draft(cell: Cell, state: State, first: int, end: int, doubt: float = BENEFIT_OF_DOUBT) -> Draft:
    """`state` is the draft's own, and stands where the window begins."""
    stride = STRIDE * len(cell.machines) * cell.rules.most_faces
    saved = np.tile(state.memory, (1 + ceil((end - first) / stride), 1))
    return Draft(
        cell=cell,
        state=state,
        first=first,
        end=end,
        stride=stride,
        current=np.zeros(cell.shares.loads, dtype=np.int64),
        course=np.zeros(end),
        ends=np.zeros(end, dtype=np.int64),
        pallets=np.full(end, NO_PALLET, dtype=np.int64),
        saved=saved,
        trial=saved.copy(),
        places=np.zeros(len(cell.loads), dtype=np.int64),
        spots=np.zeros(end - first, dtype=np.int64),
        before=np.zeros(end - first, dtype=np.int64),
        after=np.zeros(end - first, dtype=np.int64),
        marks=np.zeros(1, dtype=MARKS),
        doubt=doubt,
    )
