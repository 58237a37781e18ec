"""A night whose list is in the pool's controller: other work stays out of it, and a change to the list costs dear."""

from shopfloor.engine.kernel.cell import CLAMP, NOT_YET, UNCLAMP, Cell, State, load_at, load_of, machine_of
from shopfloor.engine.kernel.compiler import inner, shared
from shopfloor.engine.kernel.wishes import NIGHT_MISSED

ANY_UNIT = -1
# Flags in a load's `limits`, which hold for its whole trip.
ATTENDED, STARTS_BY_DAY, ENDS_BY_DAY = 1, 2, 4
REKEYED = 1e6  # In minutes of cost. It outweighs any lateness, but not that a load misses its night.


@inner
def is_kept_out(cell: Cell, limits: int, start: int, seconds: int) -> bool:
    last_start = cell.rules.keyed_from - (seconds if limits & ENDS_BY_DAY else 1)
    return limits > ATTENDED and last_start < start < cell.rules.keyed_until


@inner
def wanted_unit(cell: Cell, state: State, load: int, pallet: int) -> int:
    """The one that the load was promised, if that is on its trip's pallet and back before the operators leave."""
    unit, tasks = cell.loads[load].wanted_unit, cell.rules.task_seconds
    if unit == ANY_UNIT or cell.faces.pallet_of[unit] != pallet:
        return ANY_UNIT
    back = state.ended[state.holders[unit]]
    is_in_time = back != NOT_YET and back + tasks[UNCLAMP] + tasks[CLAMP] <= cell.rules.keyed_from
    return unit if is_in_time else ANY_UNIT


@inner
def note_changes(state: State, count: int) -> None:
    state.totals[0].rekeyed += count
    state.totals[0].penalties += REKEYED * count


@shared
def check_turn(cell: Cell, state: State, first: int, last: int, start: int) -> None:
    """Of a trip from `first` to `last` in its lane, before it runs.

    The controller goes on with its list after the morning too, so a trip is lost only if the machine has stood.
    """
    lane, spindle = state.lane, state.spindles[0]
    before = cell.loads[load_at(cell, lane, first - 1)].keyed
    goes_on = start == spindle.free and not spindle.is_past_the_list
    spindle.is_past_the_list, is_keyed = start >= cell.rules.keyed_until and not goes_on, False
    for each in range(first, last + 1):
        facts = cell.loads[load_of(lane[each])]
        if facts.keyed:
            faults = int(facts.keyed_on != machine_of(lane[each])) + int(before > facts.keyed)
            note_changes(state, faults + int(facts.keyed_after != 0 and facts.keyed_after != before))
            state.totals[0].penalties += NIGHT_MISSED * spindle.is_past_the_list
            is_keyed = True
    if start >= cell.rules.keyed_until and not is_keyed:
        spindle.is_past_the_list = True
