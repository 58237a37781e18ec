"""Tooling where pockets are named: the moves and changes that bring the magazine to its new layout."""

from shopfloor.engine.kernel.agenda import book, operator_time, prepare
from shopfloor.engine.kernel.cell import (
    CHANGE,
    EVICTED,
    FILL,
    INCOMING,
    MOVE,
    MOVED,
    MOVED_TO,
    NEVER,
    PREPARED_AT,
    ROLE,
    TAKE_OUT,
    TARGET,
    VACANT,
    WHIM_SHIFT,
    Cell,
    State,
    load_of,
    record,
)
from shopfloor.engine.kernel.compiler import inner, shared
from shopfloor.engine.kernel.magazine.eviction import ATTEMPTS, attempts
from shopfloor.engine.kernel.magazine.pocket_choice import SPARE, Errand, around, busy_until, look_ahead
from shopfloor.engine.kernel.magazine.pocket_layout import NO_ROOM, cast_roles, lay_out
from shopfloor.engine.kernel.magazine.tool_sets import bit_of, but_first, first_tool, is_resident, take_in
from shopfloor.engine.kernel.moves import Items

LATEST = 2**31 - 1  # That the state can hold. A plan that passes it does not fit its calendar.


@inner
def _vacate(cell: Cell, state: State, copy: int, since: int) -> None:
    for offset in range(cell.pockets.copies[copy].width):
        pocket = state.pockets[around(state, state.covers_from[copy] + offset)]
        pocket.holder, pocket.since = VACANT, min(since, LATEST)


@inner
def _occupy(cell: Cell, state: State, copy: int, first: int) -> int:
    """Returns the time from which it may."""
    since, state.covers_from[copy] = 0, first
    for offset in range(cell.pockets.copies[copy].width):
        pocket = state.pockets[around(state, first + offset)]
        pocket.holder, since = copy, max(since, pocket.since)
    return since


@inner
def release_pockets(cell: Cell, state: State, tool: int) -> None:
    for copy in range(cell.pockets.first_copy[tool], cell.pockets.first_copy[tool + 1]):
        _vacate(cell, state, copy, busy_until(state, tool))


@shared
def note_cut(cell: Cell, state: State, load: int) -> None:
    for word in range(len(state.resident)):
        used = cell.needs[load, word]
        while used:
            tool, used = first_tool(word, used), but_first(used)
            state.use[tool].until, state.use[tool].uncut = state.ended[load], False
            if not is_resident(state, tool):
                release_pockets(cell, state, tool)


@inner
def _slots_by(cell: Cell, state: State, time: int) -> tuple[int, int]:
    """The pockets that are vacant by then, and those of spare tools that are idle by then."""
    vacant = spare = 0
    for pocket in state.pockets:
        if pocket.holder == VACANT:
            vacant += pocket.since <= time
        elif pocket.holder >= 0:
            tool = cell.pockets.copies[pocket.holder].tool
            spare += state.notes[ROLE, tool] == SPARE and busy_until(state, tool) <= time
    return vacant, spare


@inner
def _errand(cell: Cell, state: State, item: int, count: int, slots: int, wanted: int) -> Errand:
    attempt, idle_by = attempts(cell, item, count, wanted)
    while True:
        vacant_by = idle_by[attempt] if attempt < 2 else NEVER
        vacant, spare = _slots_by(cell, state, vacant_by)
        if attempt >= 2 or vacant + spare >= slots:
            wanted = NEVER if attempt == ATTEMPTS - 1 else idle_by[2]
            return Errand(vacant_by, wanted, slots - vacant, item >> WHIM_SHIFT, False, 0)
        attempt += 1


@inner
def _move(cell: Cell, state: State, load: int, copy: int, first: int, stopped: int) -> None:
    tool, source, seconds = cell.pockets.copies[copy].tool, state.covers_from[copy], cell.rules.task_seconds[MOVE]
    _vacate(cell, state, copy, 0)
    start = operator_time(
        cell, state, max(stopped, busy_until(state, tool), _occupy(cell, state, copy, first)), seconds
    )
    record(state, MOVE, start, seconds, load, copy, first)
    state.use[tool].until = min(start + seconds, LATEST)
    if tool < len(state.life):
        state.fresh_at[tool] = start + seconds
    for offset in range(cell.pockets.copies[copy].width):
        state.pockets[around(state, source + offset)].since = state.use[tool].until


@shared
def fill_pockets(
    cell: Cell, state: State, sequence: Items, place: int, last: int, count: int, slots: int, wanted: int
) -> int:
    """When the `count` incoming tools are in; NEVER or more if they cannot be."""
    notes, load = state.notes, load_of(sequence[last])
    look_ahead(cell, state, sequence, last)
    cast_roles(cell, state, sequence, place, last)
    errand = _errand(cell, state, sequence[place], count, slots, wanted)
    evicted, moved, anew = lay_out(cell, state, sequence, place, last, errand, count)
    if evicted == NO_ROOM:
        return NEVER
    state.totals[0].insertions += evicted + moved
    stopped = all_idle = state.spindles[0].free if cell.machines[0].stops else 0
    for index in range(evicted):
        tool = notes[EVICTED, index]
        state.resident[tool >> 6] ^= bit_of(tool)
        release_pockets(cell, state, tool)
        all_idle = max(all_idle, busy_until(state, tool))
    ready = 0
    for index in range(moved):
        _move(cell, state, load, notes[MOVED, index], notes[MOVED_TO, index], stopped)
        ready = max(ready, state.use[cell.pockets.copies[notes[MOVED, index]].tool].until)
    for index in range(count + anew):
        tool = notes[INCOMING, index]
        earliest = (
            notes[PREPARED_AT, index] if index < count else prepare(cell, state, state.left_at[tool], 0, load, tool)
        )
        for copy in range(cell.pockets.first_copy[tool], cell.pockets.first_copy[tool + 1]):
            earliest = max(earliest, stopped, _occupy(cell, state, copy, notes[TARGET, copy]))
            record(state, FILL, 0, 0, load, copy, notes[TARGET, copy])
        # The last of the missing tools takes out all evicted ones that are still there, so they can be prepared anew.
        for leaving in range(evicted if index == count - 1 else 0):
            earliest = max(earliest, all_idle)
            record(state, TAKE_OUT, 0, 0, load, notes[EVICTED, leaving], -1)
        end = book(cell, state, CHANGE, earliest, load, tool)
        for leaving in range(evicted if index == count - 1 else 0):
            state.left_at[notes[EVICTED, leaving]] = end
        take_in(cell, state, tool, end)
        state.use[tool].until, state.use[tool].uncut = min(end, LATEST), True
        ready = max(ready, end)
    return NEVER if ready >= LATEST else ready
