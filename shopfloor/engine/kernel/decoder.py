"""Walks along a sequence and gives every load and task its earliest time. No load ever delays an earlier one."""

import math

from shopfloor.engine.kernel.agenda import first_fit, forget_scraps
from shopfloor.engine.kernel.cell import DAY, NEVER, Cell, Record, State, load_at, load_of
from shopfloor.engine.kernel.compiler import hot, inner, shared
from shopfloor.engine.kernel.magazine.tooling import release_finished, tool_up
from shopfloor.engine.kernel.magazine.wear import wear_tools
from shopfloor.engine.kernel.pallets import clamp, unclamp
from shopfloor.engine.kernel.searching.moves import Items
from shopfloor.engine.kernel.wishes import disappointment

ALL_TIMED = -1


@inner
def note_needs(cell: Cell, state: State, sequence: Items, first: int, end: int) -> None:
    """Must follow every change to `sequence[first:end]`."""
    for place in range(end - 1, first - 1, -1):
        for word in range(len(state.resident)):
            later = state.needed_from[place + 1, word]
            state.needed_from[place, word] = later | cell.needs[load_of(sequence[place]), word]


@inner
def _machine_start(cell: Cell, facts: Record, earliest: int) -> int:
    return first_fit(cell.attended_cutting if facts.attended else cell.cutting, earliest, facts.seconds)


@inner
def _cut(cell: Cell, state: State, load: int, start: int) -> None:
    facts, totals = cell.loads[load], state.totals[0]
    end = start + facts.seconds
    totals.machine_free = state.ended[load] = end
    totals.cut += facts.seconds
    totals.cut_first_day += max(0, min(end, cell.rules.day_start + DAY) - max(start, cell.rules.day_start))
    if end > facts.due:
        totals.penalties += facts.late_weight * (end - max(facts.due, state.order_ended[facts.order]))
        state.order_ended[facts.order] = end


@inner
def _time_load(cell: Cell, state: State, sequence: Items, place: int) -> bool:
    load = load_of(sequence[place])
    facts = cell.loads[load]
    earliest = max(state.totals[0].machine_free, facts.not_before, clamp(cell, state, sequence, place))
    start = _machine_start(cell, facts, earliest)
    if start == NEVER:
        return False
    tooled = tool_up(cell, state, sequence, place, start)
    tooled = max(tooled, wear_tools(cell, state, sequence, place, max(start, tooled)))
    if tooled > start:
        start = _machine_start(cell, facts, tooled)
        if start == NEVER:
            return False
    _cut(cell, state, load, start)
    if facts.wished:
        state.totals[0].penalties += disappointment(facts, place, start)
    if facts.awaited:  # The wait runs from then, so it should not depend on when the part is next wanted.
        unclamp(cell, state, load)
    release_finished(cell, state, load, place)
    oldest = place + 1 - cell.rules.places
    forget_scraps(cell, state, state.ended[load_at(cell, sequence, oldest)] if oldest >= 0 else 0)
    return True


@inner
def least_cost(cell: Cell, state: State) -> float:
    """No way of going on costs less, penalties apart. After the last load, nothing is left to estimate."""
    rules, totals = cell.rules, state.totals[0]
    work_left = rules.work - totals.cut
    day_left = DAY - max(0, totals.machine_free - rules.day_start)
    idle = DAY - totals.cut_first_day - min(work_left, max(0, day_left))
    minutes = (totals.machine_free + work_left + rules.idle_weight * idle) / 60
    return minutes + rules.insertion_weight * totals.insertions


@shared
def advance(cell: Cell, state: State, sequence: Items, first: int, end: int, limit: float) -> int:
    """Times `sequence[first:end]`, and after the last load clears the pallets.

    Returns ALL_TIMED, or the load that does not fit or at which the cost is foreseen to pass `limit`.
    """
    for place in range(first, end):
        if not _time_load(cell, state, sequence, place):
            return load_of(sequence[place])
        state.course[place] = least_cost(cell, state)
        if state.course[place] + state.foreseen[place] + state.totals[0].penalties > limit:
            return load_of(sequence[place])
    if end == len(sequence):
        for place in range(end - len(cell.loads), end):
            # Negative places reach the loads that were running or cut at the start, which are listed last.
            load = load_of(sequence[place]) if place >= 0 else len(cell.loads) + place
            if unclamp(cell, state, load) == NEVER:
                return load
    return ALL_TIMED


@hot
def decode_part(cell: Cell, state: State, sequence: Items, first: int, end: int) -> tuple[int, float]:
    """Goes on from the state after `first` loads. Returns a load that does not fit, or ALL_TIMED, and the cost."""
    note_needs(cell, state, sequence, first, len(sequence))
    unfit = advance(cell, state, sequence, first, end, math.inf)
    return unfit, least_cost(cell, state) + state.totals[0].penalties


def decode(cell: Cell, state: State, sequence: Items) -> tuple[int, float]:
    return decode_part(cell, state, sequence, 0, len(sequence))
