"""Tool life: a tool that would not last through a load is refurbished first."""

from shopfloor.engine.kernel.agenda import book, soonest_end
from shopfloor.engine.kernel.cell import REFURBISH, Cell, Record, State, load_of
from shopfloor.engine.kernel.compiler import inner, shared
from shopfloor.engine.kernel.magazine.eviction import LOOK_BACK, idle_since
from shopfloor.engine.kernel.magazine.tool_sets import bit_of
from shopfloor.engine.kernel.moves import Items

ROUNDING = 1e-9


@inner
def _wear_on(cell: Cell, load: int, tool: int) -> float:
    for index in range(cell.loads[load].first_wear, cell.loads[load].end_wear):
        if cell.wear[index].tool == tool:
            return cell.wear[index].amount
    return 0.0


@shared
def _refurbish(cell: Cell, state: State, sequence: Items, place: int, wear: Record, wanted: int) -> int:
    """Just before the load, unless that keeps it waiting for an operator and there was time before an earlier one."""
    tool, served, used, since = wear.tool, load_of(sequence[place]), 0.0, 0
    worn = 0.0
    for earlier in range(place, max(-1, place - (1 if cell.machines[0].stops else LOOK_BACK)), -1):
        load = load_of(sequence[earlier])
        if not cell.needs[load, tool >> 6] & bit_of(tool):
            continue
        idle = max(state.fresh_at[tool], idle_since(cell, state, sequence, earlier, tool))
        if earlier == place:
            since, deadline = idle, wanted + cell.rules.task_seconds[REFURBISH]
        else:
            worn += _wear_on(cell, load, tool)
            deadline = state.ended[load] - cell.loads[load].seconds
            if worn + wear.amount > cell.full_life[tool] + ROUNDING:
                break
        if soonest_end(cell, state, REFURBISH, idle) <= deadline:
            served, used, since = load, worn, idle
            break
    state.life[tool] = cell.full_life[tool] - used
    state.fresh_at[tool] = book(cell, state, REFURBISH, since, served, tool)
    return state.fresh_at[tool]


@inner
def wear_tools(cell: Cell, state: State, sequence: Items, place: int, wanted: int) -> int:
    """When the load's tools have life enough for it."""
    facts, ready = cell.loads[load_of(sequence[place])], 0
    for index in range(facts.first_wear, facts.end_wear):
        wear = cell.wear[index]
        if state.life[wear.tool] < wear.amount - ROUNDING:
            ready = max(ready, _refurbish(cell, state, sequence, place, wear, wanted))
        state.life[wear.tool] -= wear.amount
    return ready


@inner
def refurbish_ahead(cell: Cell, state: State, sequence: Items, place: int, last: int, leaves: int) -> tuple[int, bool]:
    """In the stop before `place`, gives the tools life enough up to `last`. Returns when that ends, and if all have."""
    served, ready = load_of(sequence[last]), 0
    for index in range(cell.loads[served].first_wear, cell.loads[served].end_wear):
        tool, needed = cell.wear[index].tool, 0.0
        for each in range(place, last + 1):
            needed += _wear_on(cell, load_of(sequence[each]), tool)
        if state.life[tool] < needed - ROUNDING:
            since = max(state.fresh_at[tool], state.spindles[0].free)
            if needed > cell.full_life[tool] + ROUNDING or soonest_end(cell, state, REFURBISH, since) > leaves:
                return ready, False
            state.life[tool] = cell.full_life[tool]
            state.fresh_at[tool] = book(cell, state, REFURBISH, since, served, tool)
            ready = max(ready, state.fresh_at[tool])
    return ready, True
