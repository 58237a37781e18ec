"""Works out, in `State.notes` alone, how the magazine is to look once a load's tools are in.

First each tool gets the cheapest pockets, and a tool in its way leaves or moves aside. Where that fails, the tools that
must stay close ranks. As a last resort only the permanent ones stay, and the load's own go in anew.
"""

from shopfloor.engine.kernel.cell import (
    BLOCKED,
    EVICTED,
    HOLDER,
    INCOMING,
    LAST_USE,
    LOOK_AHEAD,
    MOVED,
    MOVED_TO,
    NEXT_USE,
    ROLE,
    TARGET,
    VACANT,
    Cell,
    State,
)
from shopfloor.engine.kernel.compiler import inner, shared
from shopfloor.engine.kernel.magazine.pocket_choice import FIXED, KEPT, SPARE, Errand, around, choose_pocket
from shopfloor.engine.kernel.magazine.tool_sets import bit_of, is_ahead, is_resident, needs_of
from shopfloor.engine.kernel.moves import Items

WORTH_MOVING = 3  # A spare tool moves aside rather than leave if it is needed within so many loads, and there is room.
NO_ROOM = -1


@shared
def cast_roles(cell: Cell, state: State, sequence: Items, place: int, last: int) -> None:
    """The loads from `place` to `last` keep their tools. A tool that has yet to cut is never moved."""
    for word in range(len(state.spare)):
        state.spare[word] = cell.permanent[word] | needs_of(cell, sequence, place, last, word)
    for tool in range(len(cell.slots)):
        unmoved = state.use[tool].uncut or not is_resident(state, tool)
        state.notes[ROLE, tool] = (FIXED if unmoved else KEPT) if state.spare[tool >> 6] & bit_of(tool) else SPARE
    for pocket in range(len(state.pockets)):
        state.notes[HOLDER, pocket] = state.pockets[pocket].holder


@inner
def _cover(state: State, first: int, width: int, holder: int) -> None:
    for offset in range(width):
        state.notes[HOLDER, around(state, first + offset)] = holder


@inner
def _lift(cell: Cell, state: State, copy: int) -> None:
    for offset in range(cell.pockets.copies[copy].width):
        pocket = around(state, state.covers_from[copy] + offset)
        if state.notes[HOLDER, pocket] == copy:
            state.notes[HOLDER, pocket] = VACANT


@inner
def _evict(cell: Cell, state: State, tool: int, evicted: int) -> int:
    for copy in range(cell.pockets.first_copy[tool], cell.pockets.first_copy[tool + 1]):
        _lift(cell, state, copy)
    state.notes[EVICTED, evicted] = tool
    return evicted + 1


@shared
def _seize(cell: Cell, state: State, copy: int, first: int, evicted: int) -> int:
    """Gives the copy a window in which there are spare tools at most, and returns the new count of evicted tools."""
    width = cell.pockets.copies[copy].width
    for offset in range(width):
        holder = state.notes[HOLDER, around(state, first + offset)]
        if holder >= 0:
            evicted = _evict(cell, state, cell.pockets.copies[holder].tool, evicted)
    _cover(state, first, width, copy)
    return evicted


@inner
def _next_copy(cell: Cell, state: State, count: int, packed: bool) -> int:
    """Of the incoming copies without a pocket, the widest, and of those the one that stays longest; else -1."""
    chosen, highest = -1, -1
    for index in range(count):
        tool = state.notes[INCOMING, index]
        for copy in range(cell.pockets.first_copy[tool], cell.pockets.first_copy[tool + 1]):
            facts = cell.pockets.copies[copy]
            rank = facts.width * (LOOK_AHEAD + 2) + state.notes[LAST_USE, tool] + (packed and facts.home >= 0) * 2**30
            if state.notes[TARGET, copy] < 0 and rank > highest:
                chosen, highest = copy, rank
    return chosen


@shared
def _place_incoming(cell: Cell, state: State, errand: Errand, count: int, evicted: int, moved: int) -> tuple[int, int]:
    """Returns the new counts of evicted tools and of moves, or NO_ROOM."""
    notes, copies, to_spare = state.notes, cell.pockets.copies, -errand.short
    for index in range(count):
        tool = notes[INCOMING, index]
        for copy in range(cell.pockets.first_copy[tool], cell.pockets.first_copy[tool + 1]):
            notes[TARGET, copy] = -1
    while True:
        copy = _next_copy(cell, state, count, errand.packed)
        if copy < 0:
            return evicted, moved
        first = choose_pocket(cell, state, errand, copy, not errand.packed)
        if first < 0:
            return NO_ROOM, 0
        aside = moved
        for offset in range(0 if errand.packed else copies[copy].width):
            holder = notes[HOLDER, around(state, first + offset)]
            if holder < 0:
                continue
            tool = copies[holder].tool
            handy = copies[copy].width > 1 and cell.slots[tool] == 1 and notes[NEXT_USE, tool] <= WORTH_MOVING
            if notes[ROLE, tool] != SPARE or (handy and to_spare >= 0 and not state.use[tool].uncut):
                _lift(cell, state, holder)
                notes[MOVED, moved], notes[ROLE, tool], moved = holder, FIXED, moved + 1
        evicted = _seize(cell, state, copy, first, evicted)
        notes[TARGET, copy] = first
        # A tool that is still to move stays where it is until then, so the others must not be sent there.
        for index in range(aside, moved):
            _hold_back(cell, state, notes[MOVED, index])
        for index in range(aside, moved):
            _lift(cell, state, notes[MOVED, index])
            notes[MOVED_TO, index] = choose_pocket(cell, state, errand, notes[MOVED, index], False)
            if notes[MOVED_TO, index] < 0:
                return NO_ROOM, 0
            evicted = _seize(cell, state, notes[MOVED, index], notes[MOVED_TO, index], evicted)


@inner
def _hold_back(cell: Cell, state: State, copy: int) -> None:
    for offset in range(cell.pockets.copies[copy].width):
        pocket = around(state, state.covers_from[copy] + offset)
        if state.notes[HOLDER, pocket] == VACANT:
            state.notes[HOLDER, pocket] = copy


@inner
def _close_ranks(cell: Cell, state: State, first: int, most: int, evicted: int) -> tuple[int, int]:
    """Slides up to `most` kept tools towards pocket `first`. Returns the counts of evicted tools and of moves."""
    notes, moved, free, offset = state.notes, 0, 0, 0
    while offset < len(state.pockets) and moved < most:
        holder = notes[HOLDER, around(state, first + offset)]
        role = FIXED if holder == BLOCKED else SPARE if holder < 0 else notes[ROLE, cell.pockets.copies[holder].tool]
        width = cell.pockets.copies[holder].width if role == KEPT else 1
        if role == KEPT and free < offset:
            _lift(cell, state, holder)
            notes[MOVED, moved], notes[MOVED_TO, moved] = holder, around(state, first + free)
            evicted, moved = _seize(cell, state, holder, notes[MOVED_TO, moved], evicted), moved + 1
        offset += width
        free = offset if role == FIXED else free + width if role == KEPT else free
    return evicted, moved


@inner
def _anchor(cell: Cell, state: State) -> int:
    """A pocket from which the magazine can be packed as if it were a row."""
    if cell.machines[0].first_pocket >= 0:
        return cell.machines[0].first_pocket
    for pocket in range(len(state.pockets)):
        holder = state.notes[HOLDER, pocket]
        if holder >= 0 and state.notes[ROLE, cell.pockets.copies[holder].tool] != SPARE:
            return state.covers_from[holder]
    return 0


@inner
def _clear_out(cell: Cell, state: State, count: int) -> int:
    """Evicts the load's own tools, lists them as incoming after the first `count`, and returns their number."""
    evicted = 0
    for tool in range(len(cell.slots)):
        loose = is_resident(state, tool) and not cell.permanent[tool >> 6] & bit_of(tool)
        if loose and state.notes[ROLE, tool] != SPARE:
            state.notes[INCOMING, count + evicted], state.notes[ROLE, tool] = tool, FIXED
            evicted = _evict(cell, state, tool, evicted)
    return evicted


@shared
def lay_out(
    cell: Cell, state: State, sequence: Items, place: int, last: int, errand: Errand, count: int
) -> tuple[int, int, int]:
    """Returns the counts of evicted tools, or NO_ROOM, of moves, and of tools that go in anew. The roles are cast."""
    evicted, moved = _place_incoming(cell, state, errand, count, 0, 0)
    if evicted != NO_ROOM or is_ahead(state, last):
        return evicted, moved, 0
    for last_resort in range(2):
        for most in range(len(state.pockets) + 1):
            cast_roles(cell, state, sequence, place, last)
            anew = _clear_out(cell, state, count) if last_resort else 0
            first = _anchor(cell, state)
            evicted, slid = _close_ranks(cell, state, first, most, anew)
            packing = Errand(errand.vacant_by, errand.wanted, errand.short, 0, True, first)
            evicted, moved = _place_incoming(cell, state, packing, count + anew, evicted, slid)
            if evicted != NO_ROOM:
                return evicted, moved, anew
            if slid < most:
                break
    return NO_ROOM, 0, 0
