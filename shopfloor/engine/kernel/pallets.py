"""Clamping. A pallet is unclamped only when its part, set-up, fixture or place is wanted, at the first free time."""

from shopfloor.engine.kernel.agenda import book
from shopfloor.engine.kernel.cell import CLAMP, NEVER, NOT_YET, UNCLAMP, Cell, State
from shopfloor.engine.kernel.compiler import inner


@inner
def unclamp(cell: Cell, state: State, load: int) -> int:
    """When the load is off its pallet; NEVER if it has not been cut."""
    if state.unclamped[load] == NOT_YET:
        if state.ended[load] == NOT_YET:
            return NEVER
        end = book(cell, state, UNCLAMP, state.ended[load], load, -1)
        if end >= NEVER:
            return NEVER
        state.unclamped[load] = end
    return state.unclamped[load]


@inner
def _choose_unit(cell: Cell, state: State, pool: int, ready: int) -> int:
    """The unit that came free last before `ready`, else first after it, else the one whose load was cut first."""
    chosen, lowest = cell.pools[pool], 4 * NEVER
    for unit in range(cell.pools[pool], cell.pools[pool + 1]):
        holder = state.holders[unit]
        free, ended = state.unclamped[holder], state.ended[holder]
        if_free = ready - free if free <= ready else free
        if_held = 2 * NEVER if ended == NOT_YET else NEVER + ended
        rank = if_held if free == NOT_YET else if_free
        chosen = unit if rank < lowest else chosen
        lowest = min(rank, lowest)
    return chosen


@inner
def clamp(cell: Cell, state: State, load: int) -> int:
    """When the load is on its pallet; NEVER or more if it cannot be."""
    facts = cell.loads[load]
    if facts.clamped:
        return 0
    ready = 0
    for index in range(facts.first_predecessor, facts.end_predecessor):
        ready = max(ready, unclamp(cell, state, cell.predecessors[index]))
    for claim in range(3):
        unit = _choose_unit(cell, state, facts.claims[claim], ready)
        ready = max(ready, unclamp(cell, state, state.holders[unit]))
        state.holders[unit] = load
    return NEVER if ready >= NEVER else book(cell, state, CLAMP, ready, load, -1)
