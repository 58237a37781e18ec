"""Clamping. A pallet is unclamped only when its part, set-up, fixture or place is wanted, at the first free time."""

from shopfloor.engine.kernel.agenda import book, first_fit, operator_leaves, operator_time, soonest_end
from shopfloor.engine.kernel.cell import CLAMP, NEVER, NO_PALLET, NOT_YET, UNCLAMP, Cell, State, load_of, record
from shopfloor.engine.kernel.compiler import inner, shared
from shopfloor.engine.kernel.keyed import ANY_UNIT, note_changes, wanted_unit
from shopfloor.engine.kernel.moves import Items

SET_UP, FIXTURE, PLACE = range(3)  # Of a load's claims.
LOOK_AHEAD = 32  # Loads.


@shared
def _empty(cell: Cell, state: State, pallet: int) -> int:
    """Takes all that is cut off its faces, in one visit. Returns when the pallet is free for more."""
    own = state.pallets[pallet]
    end, faces = own.ready, range(cell.faces.first[pallet], cell.faces.first[pallet + 1] if own.cut else 0)
    for face in faces:
        load = state.holders[cell.faces.units[face]]
        if state.ended[load] != NOT_YET and state.unclamped[load] == NOT_YET:
            end = book(cell, state, UNCLAMP, end, load, -1)
            if end >= NEVER:
                return NEVER
    for face in faces:
        load = state.holders[cell.faces.units[face]]
        if state.ended[load] != NOT_YET and state.unclamped[load] == NOT_YET:
            state.unclamped[load] = end
    own.ready, own.cut = end, 0
    return end


@inner
def unclamp(cell: Cell, state: State, load: int) -> int:
    """When the load is off its pallet; NEVER if it has not been cut."""
    if state.unclamped[load] == NOT_YET:
        if state.ended[load] == NOT_YET:
            return NEVER
        if cell.loads[load].on_faces:
            state.totals[0].visits += 1  # It will come again to be loaded.
            return _empty(cell, state, state.pallet_of[load])
        end = book(cell, state, UNCLAMP, state.ended[load], load, -1)
        if end >= NEVER:
            return NEVER
        state.unclamped[load] = end
    return state.unclamped[load]


@inner
def pass_of(cell: Cell, article: int, unclamped: int) -> int:
    """The rule book's `expected_pass`, by the decoder's calendar, which may keep a reserve."""
    return first_fit(cell.attended, unclamped + cell.loads[article].inspect_seconds, 0)


@shared
def unclamp_articles(cell: Cell, state: State) -> None:
    """Those that are running or cut at the start come off first, unless that would hold up a loaded pallet."""
    for load in range(cell.shares.loads, len(cell.loads)):
        facts = cell.loads[load]
        if facts.is_article and not (facts.on_faces and state.pallets[state.pallet_of[load]].uncut):
            unclamp(cell, state, load)


@shared
def _await_passes(cell: Cell, state: State, load: int) -> int:
    passed = 0
    for index in range(cell.loads[load].first_article, cell.loads[load].end_predecessor):
        article = cell.predecessors[index]
        passed = max(passed, pass_of(cell, article, unclamp(cell, state, article)))
    return passed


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
def stands(cell: Cell, state: State, unit: int, load: int) -> bool:
    """Whether the unit is set up for that load."""
    return cell.loads[state.set_up_for[unit]].claims[SET_UP] == cell.loads[load].claims[SET_UP]


@shared
def _choose_set_up(cell: Cell, state: State, sequence: Items, place: int, ready: int) -> int:
    """The unit that loses least: in waiting of the machine, in setting up now, and in setting up again later."""
    load, tasks = load_of(sequence[place]), cell.rules.task_seconds
    facts = cell.loads[load]
    chosen, lowest = cell.pools[facts.claims[FIXTURE]], 4.0 * NEVER
    for unit in range(cell.pools[facts.claims[FIXTURE]], cell.pools[facts.claims[FIXTURE] + 1]):
        holder = state.holders[unit]
        free = state.unclamped[holder]
        if free == NOT_YET:
            if state.ended[holder] == NOT_YET:
                continue
            free = first_fit(cell.attended, state.ended[holder], tasks[UNCLAMP]) + tasks[UNCLAMP]
        seconds, lost = tasks[CLAMP], 0.0
        if not stands(cell, state, unit, load):
            seconds, lost = seconds + facts.setup_seconds, 1.0 + facts.setup_seconds
            for later in range(place + 1, min(len(sequence), place + LOOK_AHEAD)):
                other = load_of(sequence[later])
                if stands(cell, state, unit, other) and not cell.loads[other].clamped:
                    lost += 1 / (later - place) + cell.loads[other].setup_seconds / 2
                    break
        end = first_fit(cell.attended, max(ready, free), seconds) + seconds
        # An operator's minute counts for half of the machine's.
        rank = max(0, end - state.spindles[0].free) + lost / 2 + free / NEVER
        if rank < lowest:
            chosen, lowest = unit, rank
    return chosen


@shared
def _choose_face(cell: Cell, state: State, sequence: Items, place: int, last: int, pallet: int) -> int:
    """A free one that is set up for the load, or else for none that follows it in the trip."""
    load, chosen, lowest = load_of(sequence[place]), -1, 3
    for face in range(cell.faces.first[pallet], cell.faces.first[pallet + 1]):
        unit = cell.faces.units[face]
        if cell.faces.pools[face] == cell.loads[load].claims[FIXTURE] and state.ended[state.holders[unit]] != NOT_YET:
            if stands(cell, state, unit, load):
                return unit
            rank = 0 if state.set_up_for[unit] == len(cell.loads) - 1 else 1
            for later in range(place + 1, last + 1):
                rank = 2 if stands(cell, state, unit, load_of(sequence[later])) else rank
            if rank < lowest:
                chosen, lowest = unit, rank
    return chosen


@shared
def _make_ready(cell: Cell, state: State, sequence: Items, place: int, last: int, pallet: int) -> int:
    """Fetches the trip's parts from other pallets and then empties its own, so that its visit can be in one piece."""
    is_loaded = True
    for each in range(place, last + 1):
        facts = cell.loads[load_of(sequence[each])]
        is_loaded &= facts.clamped != 0
        for index in range(facts.first_predecessor, facts.end_predecessor):
            if state.pallet_of[cell.predecessors[index]] != pallet:
                unclamp(cell, state, cell.predecessors[index])
    own = state.pallets[pallet]
    if is_loaded and own.cut:  # A pallet that is ready goes with its cut faces rather than wait for the operators.
        wanted = max(state.spindles[0].free, own.ready)
        leaves = operator_leaves(cell, wanted) if wanted >= cell.attended[0].start else -1
        if soonest_end(cell, state, UNCLAMP, own.ready) + (own.cut - 1) * cell.rules.task_seconds[UNCLAMP] > leaves:
            return own.ready
    return _empty(cell, state, pallet)


@inner
def clamp(cell: Cell, state: State, sequence: Items, place: int, last: int, pallet: int) -> int:
    """When the trip's loads are all on its pallet, one after the other; NEVER or more if they cannot be.

    None is clamped before its first articles have passed, so that a verdict that fails to come ties up no pallet.
    """
    ready = _make_ready(cell, state, sequence, place, last, pallet) if pallet != NO_PALLET else 0
    for each in range(place, last + 1):
        load = load_of(sequence[each])
        facts = cell.loads[load]
        if facts.first_article < facts.end_predecessor:
            ready = max(ready, _await_passes(cell, state, load))
        if facts.clamped:
            continue
        ready, seconds, spot = max(ready, facts.clamp_from), cell.rules.task_seconds[CLAMP], -1
        for index in range(facts.first_predecessor, facts.end_predecessor):
            wait = facts.wait_seconds if index < facts.end_operation_before else 0
            ready = max(ready, unclamp(cell, state, cell.predecessors[index]) + wait)
        for claim in range(PLACE + (each == place)):
            if claim == FIXTURE and (facts.minds_set_ups or pallet != NO_PALLET):
                unit = wanted_unit(cell, state, load, pallet)
                if unit == ANY_UNIT and pallet == NO_PALLET:
                    unit = _choose_set_up(cell, state, sequence, each, ready)
                elif unit == ANY_UNIT:
                    unit = _choose_face(cell, state, sequence, each, last, pallet)
                if facts.keyed and unit != facts.wanted_unit:
                    note_changes(state, 1)
                seconds += 0 if stands(cell, state, unit, load) else facts.setup_seconds
                state.set_up_for[unit], spot = load, unit - cell.pools[facts.claims[FIXTURE]]
            else:
                unit = _choose_unit(cell, state, facts.claims[claim], ready)
            ready = max(ready, unclamp(cell, state, state.holders[unit]))
            state.holders[unit] = load
        if ready >= NEVER:
            return NEVER
        start = operator_time(cell, state, ready, seconds)
        record(state, CLAMP, start, seconds, load, -1, spot)
        ready = start + seconds
    return ready
