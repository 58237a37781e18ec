"""Tool life: a tool that would not last through a trip is refurbished first."""

from shopfloor.engine.kernel.agenda import book, soonest_end
from shopfloor.engine.kernel.cell import REFURBISH, Cell, State, load_of
from shopfloor.engine.kernel.compiler import inner, shared
from shopfloor.engine.kernel.magazine.eviction import idle_since
from shopfloor.engine.kernel.magazine.tool_sets import bit_of
from shopfloor.engine.kernel.moves import Items

ROUNDING = 1e-9


@inner
def _wear_on(cell: Cell, load: int, tool: int) -> float:
    for index in range(cell.loads[load].first_wear, cell.loads[load].end_wear):
        if cell.wear[index].tool == tool:
            return cell.wear[index].amount
    return 0.0


@inner
def _wear_between(cell: Cell, sequence: Items, place: int, last: int, tool: int) -> float:
    wear = 0.0
    for each in range(place, last + 1):
        wear += _wear_on(cell, load_of(sequence[each]), tool)
    return wear


@inner
def lasts_a_trip(cell: Cell, sequence: Items, place: int, last: int) -> bool:
    """Whether fresh tools would last through the load at `last` too."""
    facts = cell.loads[load_of(sequence[last])]
    for index in range(facts.first_wear, facts.end_wear):
        tool = cell.wear[index].tool
        if _wear_between(cell, sequence, place, last, tool) > cell.full_life[tool] + ROUNDING:
            return False
    return True


@shared
def _refurbish(cell: Cell, state: State, sequence: Items, place: int, tool: int, wear: float, wanted: int) -> int:
    """Just before the trip, unless that keeps it waiting for an operator and there was time before an earlier one."""
    served, used = load_of(sequence[place]), 0.0
    since = max(state.fresh_at[tool], idle_since(cell, state, sequence, place, tool))
    waits = soonest_end(cell, state, REFURBISH, since) > wanted + cell.rules.task_seconds[REFURBISH]
    worn, seconds, is_needed = 0.0, 0, False
    reach = cell.rules.look_back if waits and not cell.machines[0].stops else 0
    for earlier in range(place - 1, max(-1, place - reach), -1):
        load = load_of(sequence[earlier])
        worn, seconds = worn + _wear_on(cell, load, tool), seconds + cell.seconds[load]
        is_needed |= cell.needs[load, tool >> 6] & bit_of(tool) != 0
        if earlier and state.ended[load_of(sequence[earlier - 1])] == state.ended[load]:
            continue  # On to the first load of that trip.
        if is_needed:
            if worn + wear > cell.full_life[tool] + ROUNDING:
                break
            idle = max(state.fresh_at[tool], idle_since(cell, state, sequence, earlier, tool))
            if soonest_end(cell, state, REFURBISH, idle) <= state.ended[load] - seconds:
                served, used, since = load, worn, idle
                break
        seconds, is_needed = 0, False
    state.life[tool] = cell.full_life[tool] - used
    state.fresh_at[tool] = book(cell, state, REFURBISH, since, served, tool)
    return state.fresh_at[tool]


@inner
def wear_tools(cell: Cell, state: State, sequence: Items, place: int, last: int, wanted: int) -> int:
    """When the trip's tools have life enough for all of it."""
    ready = 0
    for each in range(place, last + 1):
        facts = cell.loads[load_of(sequence[each])]
        for index in range(facts.first_wear, facts.end_wear):
            tool, amount = cell.wear[index].tool, cell.wear[index].amount
            wear = amount + _wear_between(cell, sequence, each + 1, last, tool)
            if state.life[tool] < wear - ROUNDING:
                ready = max(ready, _refurbish(cell, state, sequence, place, tool, wear, wanted))
            state.life[tool] -= amount
    return ready


@inner
def refurbish_ahead(cell: Cell, state: State, sequence: Items, place: int, last: int, leaves: int) -> tuple[int, bool]:
    """In the stop before `place`, gives the tools life enough up to `last`. Returns when that ends, and if all have."""
    served, ready = load_of(sequence[last]), 0
    for index in range(cell.loads[served].first_wear, cell.loads[served].end_wear):
        tool = cell.wear[index].tool
        needed = _wear_between(cell, sequence, place, last, tool)
        if state.life[tool] < needed - ROUNDING:
            since = max(state.fresh_at[tool], state.spindles[0].free)
            if needed > cell.full_life[tool] + ROUNDING or soonest_end(cell, state, REFURBISH, since) > leaves:
                return ready, False
            state.life[tool] = cell.full_life[tool]
            state.fresh_at[tool] = book(cell, state, REFURBISH, since, served, tool)
            ready = max(ready, state.fresh_at[tool])
    return ready, True
