"""What one chain of the search knows about its sequence. It works on a window: `sequence[first:end]`."""

from typing import NamedTuple

import numpy as np

from shopfloor.engine.kernel.cell import Cell, Numbers, Reals, Records, State
from shopfloor.engine.kernel.moves import Items

STRIDE = 2  # Loads between saved states.

MARKS = np.dtype([(name, np.int64) for name in ("touched_first", "touched_end", "retimed_from")])


class Draft(NamedTuple):
    cell: Cell
    state: State
    first: int
    end: int
    twins: Numbers  # By load: the load that is just like it and goes before it, or -1.
    current: Items
    places: Numbers  # Working space: where each load stands.
    saved: Numbers  # Row r is the state's memory after r strides of the current sequence.
    trial: Numbers  # The same for the candidate.
    course: Reals  # The state's course for the current sequence.
    marks: Records  # One record.
    stats: Reals
