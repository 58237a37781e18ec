"""Walks along a sequence and gives every trip and task its earliest time. No trip ever delays an earlier one."""

import math

from shopfloor.engine.kernel.agenda import forget_scraps
from shopfloor.engine.kernel.cell import DAY, NEVER, NO_PALLET, NOT_YET, Cell, State, load_of, machine_of
from shopfloor.engine.kernel.compiler import hot, inner, shared
from shopfloor.engine.kernel.keyed import check_turn
from shopfloor.engine.kernel.lanes import at_machine, bring_forward, note_lanes, settle_all
from shopfloor.engine.kernel.magazine.tooling import release_finished, tool_up
from shopfloor.engine.kernel.magazine.wear import wear_tools
from shopfloor.engine.kernel.moves import Changed, Items
from shopfloor.engine.kernel.pallets import clamp, unclamp, unclamp_articles
from shopfloor.engine.kernel.trips import NO_TRIP, choose_trip, demands, machine_start
from shopfloor.engine.kernel.wishes import IN_RESERVE, disappointment

ALL_TIMED = -1
AS_LISTED = 0, 0


@inner
def _cut(cell: Cell, state: State, load: int, start: int) -> int:
    facts, spindle, end = cell.loads[load], state.spindles[0], start + cell.seconds[load]
    state.cuts[load].start, state.cuts[load].end = start, end
    spindle.cut += end - start
    spindle.cut_first_day += max(0, min(end, cell.rules.day_start + DAY) - max(start, cell.rules.day_start))
    state.totals[0].penalties += cell.rules.haste * facts.rounds * end
    free_until = max(facts.due - cell.rules.due_reserve, state.order_ended[facts.order])
    if end > free_until:
        late = max(0, end - max(facts.due, free_until))
        state.totals[0].penalties += facts.late_weight * (late + IN_RESERVE * (end - free_until - late))
        state.order_ended[facts.order] = end
    return end


@inner
def _run(cell: Cell, state: State, place: int, last: int, pallet: int, start: int, end: int) -> None:
    lane, awaited = state.lane, -1
    state.spindles[0].free = end
    state.totals[0].visits += 1
    for each in range(place, last + 1):
        load = load_of(lane[each])
        facts, begun, start = cell.loads[load], start, _cut(cell, state, load, start)
        state.ended[load], awaited = end, load if facts.awaited else awaited
        if pallet != NO_PALLET:
            state.pallet_of[load] = pallet
        if facts.wished:
            state.totals[0].penalties += disappointment(facts, lane, (place, each, last), pallet, begun, start)
    if pallet != NO_PALLET:
        own = state.pallets[pallet]
        own.ready, own.cut, own.uncut = end, own.cut + last + 1 - place, 0
    if awaited >= 0:  # The wait runs from then, so it should not depend on when the part is next wanted.
        unclamp(cell, state, awaited)
    release_finished(cell, state, lane, place, last)


@inner
def _time_next(cell: Cell, state: State) -> bool:
    """The next trip of one machine."""
    lane, spindle, place = state.lane, state.spindles[0], state.spindles[0].loads
    last, pallet = choose_trip(cell, state, place) if cell.loads[load_of(lane[place])].on_faces else (place, NO_PALLET)
    if last == NO_TRIP:
        return False
    spindle.loads = last + 1
    limits, not_before, seconds = demands(cell, state, place, last)
    earliest = max(spindle.free, not_before, clamp(cell, state, lane, place, last, pallet))
    start = machine_start(cell, limits, earliest, seconds)
    if start == NEVER:
        return False
    tooled = tool_up(cell, state, lane, place, last, start)
    tooled = max(tooled, wear_tools(cell, state, lane, place, last, max(start, tooled)))
    if tooled > start:
        start = machine_start(cell, limits, tooled, seconds)
        if start == NEVER:
            return False
    if cell.rules.keyed_until:
        check_turn(cell, state, place, last, start)
    _run(cell, state, place, last, pallet, start, start + seconds)
    return True


@inner
def least_cost(cell: Cell, state: State) -> float:
    """No way of going on costs less, penalties apart. After the last load, nothing is left to estimate."""
    rules, insertions = cell.rules, state.totals[0].insertions
    idle = latest = finishes = 0
    for machine in range(len(cell.machines)):
        spindle, lane = state.spindles[machine], state.lanes[machine]
        work_left = lane.work - spindle.cut
        day_left = DAY - max(0, spindle.free - rules.day_start)
        idle += DAY - spindle.cut_first_day - min(work_left, max(0, day_left))
        finish = spindle.free + work_left if lane.length else state.ended[cell.machines[machine].running]
        latest, finishes, insertions = max(latest, finish), finishes + finish, insertions + lane.lacking
    length = finishes + rules.balance * (len(cell.machines) * latest - finishes)
    visits = rules.visit_weight * state.totals[0].visits
    return (length + rules.idle_weight * idle) / 60 + rules.insertion_weight * insertions + visits


@shared
def advance(cell: Cell, state: State, sequence: Items, first: int, end: int, limit: float, loose: Changed) -> int:
    """Times `sequence[first:end]`, each with the rest of its trip, and after the last clears the pallets.

    In the range `loose`, it first sorts the machines' loads into the order in which they are wanted.
    Returns ALL_TIMED, or the load that does not fit or at which the cost is foreseen to pass `limit`.
    """
    if first == 0:
        unclamp_articles(cell, state)
    for place in range(first, end):
        if loose[0] <= place < loose[1]:
            bring_forward(cell, state, sequence, place, loose[1])
        if state.ended[load_of(sequence[place])] == NOT_YET:
            own_cell, own = at_machine(cell, state, machine_of(sequence[place]))
            if not _time_next(own_cell, own):
                return load_of(sequence[place])
            oldest = place + 1 - cell.rules.seats
            forget_scraps(cell, state, state.ended[load_of(sequence[oldest])] if oldest >= 0 else 0)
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
def _decode_part(cell: Cell, state: State, sequence: Items, first: int, end: int, loose: Changed) -> tuple[int, float]:
    note_lanes(cell, state, sequence)
    settle_all(cell, state)
    unfit = advance(cell, state, sequence, first, end, math.inf, loose)
    return unfit, least_cost(cell, state) + state.totals[0].penalties


def decode_part(cell: Cell, state: State, sequence: Items, first: int, end: int) -> tuple[int, float]:
    """Goes on from the state after `first` loads. Returns a load that does not fit, or ALL_TIMED, and the cost."""
    return _decode_part(cell, state, sequence, first, end, AS_LISTED)


def decode(cell: Cell, state: State, sequence: Items) -> tuple[int, float]:
    return decode_part(cell, state, sequence, 0, len(sequence))


def in_order_of_need(cell: Cell, state: State, sequence: Items) -> Items:
    """The same lanes, so merged that the machine that is free first is served first."""
    merged = sequence.copy()
    unfit, _ = _decode_part(cell, state, merged, 0, len(merged), (0, len(merged)))
    return merged if unfit == ALL_TIMED else sequence
