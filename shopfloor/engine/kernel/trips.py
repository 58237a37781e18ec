"""Which loads share a trip, and on which pallet.

A trip takes along the loads that follow its first in the lane, for as long as they fit and would not hold it up until
the operators are back. So every sequence can be timed. An item can close its trip sooner, and can name its pallet.
"""

from shopfloor.engine.kernel.agenda import first_fit, operator_leaves
from shopfloor.engine.kernel.cell import (
    CLAMP,
    CLOSES,
    NEVER,
    NO_PALLET,
    NOT_YET,
    UNCLAMP,
    Cell,
    State,
    load_of,
    pallet_named,
)
from shopfloor.engine.kernel.compiler import inner, shared
from shopfloor.engine.kernel.keyed import ATTENDED, is_kept_out
from shopfloor.engine.kernel.magazine.tool_sets import needs_of, slots_of
from shopfloor.engine.kernel.magazine.wear import lasts_a_trip
from shopfloor.engine.kernel.pallets import FIXTURE, SET_UP, pass_of, stands

NO_TRIP = -1


@inner
def machine_start(cell: Cell, limits: int, earliest: int, seconds: int) -> int:
    spans = cell.attended_cutting if limits & ATTENDED else cell.cutting
    start = first_fit(spans, earliest, seconds)
    return first_fit(spans, cell.rules.keyed_until, seconds) if is_kept_out(cell, limits, start, seconds) else start


@inner
def demands(cell: Cell, state: State, place: int, last: int) -> tuple[int, int, int]:
    """Of the trip: its limits, the time until which it is refused, and its seconds."""
    limits = not_before = seconds = 0
    for each in range(place, last + 1):
        load = load_of(state.lane[each])
        limits, not_before = limits | cell.loads[load].limits, max(not_before, cell.loads[load].not_before)
        seconds += cell.seconds[load]
    return limits, not_before, seconds


@inner
def _done_with(state: State, load: int) -> int:
    return NEVER if state.ended[load] == NOT_YET else max(state.ended[load], state.unclamped[load])


@shared
def _passed_by(cell: Cell, state: State, load: int) -> int:
    """When the first articles that it waits for will have passed."""
    passed = 0
    for index in range(cell.loads[load].first_article, cell.loads[load].end_predecessor):
        article = cell.predecessors[index]
        unclamping = cell.rules.task_seconds[UNCLAMP] if state.unclamped[article] == NOT_YET else 0
        off = first_fit(cell.attended, _done_with(state, article), unclamping) + unclamping
        passed = max(passed, pass_of(cell, article, off))
    return passed


@inner
def _parts_there(cell: Cell, state: State, load: int) -> int:
    facts = cell.loads[load]
    there = facts.clamp_from
    if facts.first_article < facts.end_predecessor:
        there = max(there, _passed_by(cell, state, load))
    for index in range(facts.first_predecessor, facts.first_article):
        wait = facts.wait_seconds if index < facts.end_operation_before else 0
        there = max(there, _done_with(state, cell.predecessors[index]) + wait)
    return there


@inner
def _claimed(cell: Cell, state: State, place: int, later: int, claim: int) -> int:
    """How many loads that are to be clamped before the one at `later` want its set-up, or its fixture."""
    pool, count = cell.loads[load_of(state.lane[later])].claims[claim], 0
    for each in range(place, later):
        facts = cell.loads[load_of(state.lane[each])]
        count += facts.claims[claim] == pool and not facts.clamped
    return count


@inner
def _is_at_hand(cell: Cell, state: State, place: int, later: int, start: int, deadline: int) -> bool:
    """Whether its parts and a set-up are there by the `deadline`, and it need not wait for a time beyond `start`."""
    load = load_of(state.lane[later])
    facts, there, free = cell.loads[load], _parts_there(cell, state, load), 0
    waits = facts.wait_seconds > 0 or facts.first_article < facts.end_predecessor
    if there > deadline or max(facts.not_before, there if waits else facts.clamp_from) > start:
        return False
    for unit in range(cell.pools[facts.claims[SET_UP]], cell.pools[facts.claims[SET_UP] + 1]):
        free += _done_with(state, state.holders[unit]) <= deadline
    return free > _claimed(cell, state, place, later, SET_UP)


@inner
def _tools_fit(cell: Cell, state: State, place: int, last: int) -> bool:
    slots = 0
    for word in range(len(state.resident)):
        slots += slots_of(cell, word, needs_of(cell, state.lane, place, last, word) & ~cell.permanent[word])
    return slots <= cell.machines[0].trip_room and lasts_a_trip(cell, state.lane, place, last)


@inner
def _reach(cell: Cell, state: State, place: int, aboard: int, earliest: int, loaded: int) -> tuple[int, int, int]:
    """How far a trip could reach if it had faces enough. It has the loads up to `aboard`, by `loaded` at the soonest.

    Returns the place of its last load, its start, and the time by which what a further load needs must come free.
    """
    limits, not_before, seconds = demands(cell, state, place, aboard)
    start = machine_start(cell, limits, max(earliest, not_before), seconds)
    leaves = operator_leaves(cell, start) if start >= cell.attended[0].start else -1
    clamping = cell.rules.task_seconds[CLAMP]
    # What is free from the start needs no time to be unclamped.
    deadline = max(leaves - clamping - cell.rules.task_seconds[UNCLAMP], min(0, leaves - clamping))
    last = aboard
    while last + 1 < min(len(state.lane), place + cell.rules.most_faces) and not state.lane[last] & CLOSES:
        load = load_of(state.lane[last + 1])
        limits, seconds = limits | cell.loads[load].limits, seconds + cell.seconds[load]
        if (
            cell.loads[load].clamped
            or loaded + (last + 1 - aboard) * clamping > leaves
            or not _is_at_hand(cell, state, place, last + 1, start, deadline)
            or machine_start(cell, limits, start, seconds) > start
            or not _tools_fit(cell, state, place, last + 1)
        ):
            break
        last += 1
    return last, start, deadline


@shared
def _seated(cell: Cell, state: State, pallet: int, place: int, first: int, last: int) -> tuple[int, int]:
    """Up to which place the loads from `first` on find a face there, and the seconds that setting them up takes."""
    setting_up = 0
    for later in range(first, last + 1):
        load, free, standing = load_of(state.lane[later]), 0, 0
        for face in range(cell.faces.first[pallet], cell.faces.first[pallet + 1]):
            unit = cell.faces.units[face]
            if cell.faces.pools[face] == cell.loads[load].claims[FIXTURE]:
                is_free = state.ended[state.holders[unit]] != NOT_YET
                free, standing = free + is_free, standing + (is_free and stands(cell, state, unit, load))
        if free <= _claimed(cell, state, place, later, FIXTURE):
            return later - 1, setting_up
        if cell.loads[load].setup_seconds and standing <= _claimed(cell, state, place, later, SET_UP):
            setting_up += cell.loads[load].setup_seconds
    return last, setting_up


@inner
def _empty_by(cell: Cell, state: State, pallet: int) -> int:
    """If an operator is at hand. NEVER while it holds loads that are still to be cut."""
    own = state.pallets[pallet]
    return NEVER if own.uncut else own.ready + own.cut * cell.rules.task_seconds[UNCLAMP]


@inner
def _first_clamp(cell: Cell, state: State, load: int) -> int:
    """When the load could be on some pallet, roughly."""
    facts, seconds, set_up, pallet = cell.loads[load], cell.rules.task_seconds[CLAMP], NEVER, NEVER
    for unit in range(cell.pools[facts.claims[SET_UP]], cell.pools[facts.claims[SET_UP] + 1]):
        set_up = min(set_up, _done_with(state, state.holders[unit]))
    for unit in range(cell.pools[facts.claims[FIXTURE]], cell.pools[facts.claims[FIXTURE] + 1]):
        pallet = min(pallet, _empty_by(cell, state, cell.faces.pallet_of[unit]))
    return first_fit(cell.attended, max(set_up, pallet, _parts_there(cell, state, load)), seconds) + seconds


@inner
def _moved_over(cell: Cell, state: State, pallet: int, place: int, last: int) -> int:
    """How many of the loads get their parts from another face of that pallet."""
    count = 0
    for each in range(place, last + 1):
        facts = cell.loads[load_of(state.lane[each])]
        if facts.first_predecessor < facts.end_operation_before:
            count += state.pallet_of[cell.predecessors[facts.first_predecessor]] == pallet
    return count


@inner
def _choose_pallet(cell: Cell, state: State, place: int, last: int, start: int, deadline: int) -> tuple[int, int]:
    """One that is back before the operators leave; then the one that takes most loads, soonest, and has their parts."""
    pool = cell.loads[load_of(state.lane[place])].claims[FIXTURE]
    chosen, taken, lowest, before = NO_PALLET, NO_TRIP, (True, NEVER, NEVER, NEVER, NEVER, NEVER), NO_PALLET
    for unit in range(cell.pools[pool], cell.pools[pool + 1]):
        pallet = cell.faces.pallet_of[unit]
        if pallet == before or state.pallets[pallet].uncut:
            continue
        before, empty = pallet, _empty_by(cell, state, pallet)
        seated, setting_up = _seated(cell, state, pallet, place, place, last)
        if pallet == pallet_named(state.lane[place]):
            return seated, pallet
        loaded = empty + (seated - place + 1) * cell.rules.task_seconds[CLAMP]
        faces = cell.faces.first[pallet + 1] - cell.faces.first[pallet]
        moved_over = _moved_over(cell, state, pallet, place, seated)
        rank = empty > deadline, -seated, max(0, loaded - start) + setting_up, -moved_over, faces, empty
        if rank < lowest:
            chosen, taken, lowest = pallet, seated, rank
    return taken, chosen


@shared
def choose_trip(cell: Cell, state: State, place: int) -> tuple[int, int]:
    """For a first load that goes on a face: the place of the trip's last load, or NO_TRIP, and its pallet."""
    load, aboard, earliest = load_of(state.lane[place]), place, state.spindles[0].free
    pallet = state.pallet_of[load] if cell.loads[load].clamped else NO_PALLET
    if pallet == NO_PALLET:
        earliest, loaded = max(earliest, _first_clamp(cell, state, load)), cell.rules.task_seconds[CLAMP]
    else:
        own = state.pallets[pallet]
        aboard, earliest = place + own.uncut - 1, max(earliest, own.ready, _passed_by(cell, state, load))
        loaded = own.ready + own.cut * cell.rules.task_seconds[UNCLAMP]
        for each in range(place, aboard + 1):
            if each >= len(state.lane) or state.pallet_of[load_of(state.lane[each])] != pallet:
                return NO_TRIP, pallet
    if earliest >= NEVER:
        return NO_TRIP, pallet
    last, start, deadline = _reach(cell, state, place, aboard, earliest, loaded)
    if pallet == NO_PALLET:
        return _choose_pallet(cell, state, place, last, start, deadline)
    return _seated(cell, state, pallet, place, aboard + 1, last)[0], pallet
