"""Brings a load's tools into the magazine, and gives up the slots of those that have done their last cut."""

from shopfloor.engine.kernel.agenda import book
from shopfloor.engine.kernel.cell import CHANGE, NEVER, PREPARE, PREPARED, Cell, State, load_of
from shopfloor.engine.kernel.compiler import inner
from shopfloor.engine.kernel.magazine.eviction import EVICTED, INCOMING, PREPARED_AT, make_room
from shopfloor.engine.kernel.magazine.tool_sets import bit_of, but_first, first_tool, slots_of
from shopfloor.engine.kernel.magazine.vacancies import occupy, vacate
from shopfloor.engine.kernel.searching.moves import Items


@inner
def _prepare_missing(cell: Cell, state: State, load: int) -> tuple[int, int]:
    """Lists and prepares the tools that the load lacks. Returns their number and their slots."""
    count = slots = 0
    for word in range(len(state.resident)):
        missing = cell.needs[load, word] & ~state.resident[word]
        while missing:
            tool = first_tool(word, missing)
            left_at = state.left_at[tool]
            state.notes[INCOMING, count] = tool
            state.notes[PREPARED_AT, count] = (
                0 if left_at == PREPARED else book(cell, state, PREPARE, left_at, load, tool)
            )
            count += 1
            slots += cell.slots[tool]
            missing = but_first(missing)
    return count, slots


@inner
def insert_tools(cell: Cell, state: State, sequence: Items, place: int, wanted: int) -> int:
    """When the load has all its tools; NEVER or more if it cannot."""
    load = load_of(sequence[place])
    # Preparing all before changing any lets the short changes fill what the long preparations leave.
    count, slots = _prepare_missing(cell, state, load)
    if not count:
        return 0
    evicted, all_idle = make_room(cell, state, sequence, place, count, slots, wanted)
    if all_idle == NEVER:
        return NEVER
    ready = 0
    for index in range(count):
        tool = state.notes[INCOMING, index]
        earliest = max(state.notes[PREPARED_AT, index], occupy(state.vacancies[0], cell.slots[tool]))
        # By the last change every evicted tool can be out, so that it may be prepared anew.
        end = book(cell, state, CHANGE, max(earliest, all_idle) if index == count - 1 else earliest, load, tool)
        state.resident[tool >> 6] |= bit_of(tool)
        if tool < len(state.life):
            state.life[tool], state.fresh_at[tool] = cell.full_life[tool], end
        ready = max(ready, end)
    for index in range(evicted):
        state.left_at[state.notes[EVICTED, index]] = ready
    return ready


@inner
def release_finished(cell: Cell, state: State, load: int, place: int) -> None:
    slots = 0
    for word in range(len(state.resident)):
        finished = cell.needs[load, word] & ~state.needed_from[place + 1, word] & ~cell.permanent[word]
        state.resident[word] ^= finished
        slots += slots_of(cell, word, finished)
    if slots:
        vacate(state.vacancies[0], state.ended[load], slots)
