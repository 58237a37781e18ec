"""Brings a trip's tools into the magazine, and gives up the slots of those that have done their last cut."""

from shopfloor.engine.kernel.agenda import book, first_fit, operator_leaves, prepare, soonest_end
from shopfloor.engine.kernel.cell import (
    CHANGE,
    EVICTED,
    INCOMING,
    NEVER,
    PATIENT,
    PREPARED,
    PREPARED_AT,
    Cell,
    State,
    load_at,
    load_of,
    tactic_of,
)
from shopfloor.engine.kernel.compiler import inner, shared
from shopfloor.engine.kernel.magazine.eviction import make_room
from shopfloor.engine.kernel.magazine.pocket_work import fill_pockets, note_cut, release_pockets
from shopfloor.engine.kernel.magazine.tool_sets import (
    but_first,
    count_bits,
    first_tool,
    is_ahead,
    needs_of,
    slots_of,
    take_in,
)
from shopfloor.engine.kernel.magazine.vacancies import occupy, vacant_by, vacate
from shopfloor.engine.kernel.magazine.wear import refurbish_ahead
from shopfloor.engine.kernel.moves import Items

SETTERS_LEAD = 30 * 60  # A tool from the tool room should be there this long before it is needed, to be put in.


@inner
def _prepare_missing(
    cell: Cell, state: State, sequence: Items, place: int, last: int, wanted: int
) -> tuple[int, int, int]:
    """Lists and prepares the tools that the loads lack. Returns their number and slots, and when all lie ready."""
    count = slots = ready = 0
    load = load_of(sequence[last])
    for word in range(len(state.resident)):
        missing = needs_of(cell, sequence, place, last, word) & ~state.resident[word]
        while missing:
            tool = first_tool(word, missing)
            end = PREPARED - state.left_at[tool]
            if end < 0:
                due = min(wanted, operator_leaves(cell, wanted)) - SETTERS_LEAD if len(state.agenda) > 1 else 0
                end = prepare(cell, state, state.left_at[tool], due, load, tool)
                state.left_at[tool] = PREPARED - end
            state.notes[INCOMING, count], state.notes[PREPARED_AT, count] = tool, end
            count, slots, ready = count + 1, slots + cell.slots[tool], max(ready, end)
            missing = but_first(missing)
    return count, slots, ready


@inner
def _fill_slots(
    cell: Cell, state: State, sequence: Items, place: int, last: int, count: int, slots: int, wanted: int
) -> int:
    evicted, all_idle = make_room(cell, state, sequence, place, last, count, slots, wanted)
    if all_idle == NEVER:
        return NEVER
    ready, stopped = 0, state.spindles[0].free if cell.machines[0].stops else 0
    for index in range(count):
        tool = state.notes[INCOMING, index]
        earliest = max(stopped, state.notes[PREPARED_AT, index], occupy(state.vacancies[0], cell.slots[tool]))
        # By the last change every evicted tool can be out, so that it may be prepared anew.
        earliest = max(earliest, all_idle) if index == count - 1 else earliest
        end = book(cell, state, CHANGE, earliest, load_of(sequence[last]), tool)
        take_in(cell, state, tool, end)
        ready = max(ready, end)
    for index in range(evicted):
        state.left_at[state.notes[EVICTED, index]] = ready
    return ready


@inner
def _insert_tools(cell: Cell, state: State, sequence: Items, place: int, last: int, wanted: int) -> int:
    """When the loads up to `last` have their tools, put in before the one at `place`; NEVER or more if they cannot."""
    # Preparing all before changing any lets the short changes fill what the long preparations leave.
    count, slots, prepared = _prepare_missing(cell, state, sequence, place, last, wanted)
    if not count:
        return 0
    if is_ahead(state, last):
        first_in = soonest_end(cell, state, CHANGE, max(prepared, state.spindles[0].free))
        if first_in + (count - 1) * cell.rules.task_seconds[CHANGE] > operator_leaves(cell, wanted):
            return NEVER
    if len(state.pockets):
        return fill_pockets(cell, state, sequence, place, last, count, slots, wanted)
    return _fill_slots(cell, state, sequence, place, last, count, slots, wanted)


@shared
def _needs_this_stop(cell: Cell, state: State, sequence: Items, place: int, later: int, start: int) -> bool:
    """Whether the load at `later` would start with nobody there to change its tools, if `place` starts at `start`."""
    if later == len(sequence) or later - place >= cell.rules.seats or tactic_of(sequence[place]) == PATIENT:
        return False
    leaves, turn, changing = operator_leaves(cell, start), start, 0
    for each in range(place, later):
        turn += cell.seconds[load_of(sequence[each])]
    load = load_of(sequence[later])
    for word in range(len(state.resident)):
        missing = cell.needs[load, word] & ~state.resident[word]
        changing += slots_of(cell, word, missing) * cell.rules.task_seconds[CHANGE]
    unserved = start <= leaves < turn + changing and turn < first_fit(cell.attended, leaves + 1, 0)
    return unserved and not cell.loads[load].limits and first_fit(cell.cutting, turn, cell.seconds[load]) == turn


@inner
def tool_up(cell: Cell, state: State, sequence: Items, place: int, last: int, wanted: int) -> int:
    """When the trip has all its tools; NEVER or more if it cannot.

    A machine that stops for changes gets the tools of the night's loads too, in its last stop before the night.
    """
    ready = 0
    while True:
        end = _insert_tools(cell, state, sequence, place, last, max(wanted, ready))
        if end >= NEVER:
            return ready if is_ahead(state, last) else NEVER
        ready = max(ready, end)
        if is_ahead(state, last):
            end, lasts = refurbish_ahead(cell, state, sequence, place, last, operator_leaves(cell, max(wanted, ready)))
            ready = max(ready, end)
            if not lasts:
                return ready
        last += 1
        if not cell.machines[0].stops or not _needs_this_stop(cell, state, sequence, place, last, max(wanted, ready)):
            return ready


@inner
def release_finished(cell: Cell, state: State, sequence: Items, place: int, last: int) -> None:
    slots = 0
    for word in range(len(state.resident)):
        finished = (
            needs_of(cell, sequence, place, last, word) & ~state.needed_from[last + 1, word] & ~cell.permanent[word]
        )
        state.resident[word] ^= finished
        state.given_up[word] |= finished
        slots += slots_of(cell, word, finished)
    if len(state.pockets):
        for each in range(place, last + 1):
            note_cut(cell, state, load_of(sequence[each]))
    elif slots:
        vacate(state.vacancies[0], cell.attended, state.spindles[0].free, slots)


@inner
def settle(cell: Cell, state: State) -> None:
    """Gives up the tools that the rest of the lane does not need, and takes back those that it needs after all.

    At the start that is exact. Later it is a fair guess at what a walk from the start would have led to.
    """
    place, vacancies = state.spindles[0].loads, state.vacancies[0]
    last, idle, cutting, back, returning = load_at(cell, state.lane, place - 1), 0, 0, 0, 0
    for word in range(len(state.resident)):
        needed = state.needed_from[place, word]
        unneeded = state.resident[word] & ~needed & ~cell.permanent[word]
        state.spare[word] = state.given_up[word] & needed
        if not unneeded | state.spare[word]:
            continue
        state.resident[word] ^= unneeded
        state.given_up[word] = (state.given_up[word] | unneeded) & ~needed
        cutting += slots_of(cell, word, unneeded & cell.needs[last, word])
        idle += slots_of(cell, word, unneeded & ~cell.needs[last, word])
        back, returning = back + slots_of(cell, word, state.spare[word]), returning + count_bits(state.spare[word])
        while unneeded and len(state.pockets):
            release_pockets(cell, state, first_tool(word, unneeded))
            unneeded = but_first(unneeded)
    if idle:
        vacate(vacancies, cell.attended, 0, idle)
    if cutting:
        vacate(vacancies, cell.attended, state.spindles[0].free, cutting)
    if len(state.pockets) or back > vacant_by(vacancies, NEVER):
        state.totals[0].insertions += returning
    elif back:
        occupy(vacancies, back)
        for word in range(len(state.resident)):
            state.resident[word] |= state.spare[word]
