"""Which tools give up their slots although they are needed again. Each costs one more insertion."""

from shopfloor.engine.kernel.agenda import operator_leaves
from shopfloor.engine.kernel.cell import (
    CHANGE,
    DISTANCE,
    EAGER,
    EVICTED,
    LOOK_AHEAD,
    NEVER,
    PATIENT,
    QUEUE,
    RELEASE,
    Cell,
    State,
    load_at,
    load_of,
    record,
    tactic_of,
)
from shopfloor.engine.kernel.compiler import inner
from shopfloor.engine.kernel.magazine.tool_sets import bit_of, but_first, first_tool, needs_of, slots_of
from shopfloor.engine.kernel.magazine.vacancies import vacant_by, vacate
from shopfloor.engine.kernel.moves import Items

ATTEMPTS = 4


@inner
def idle_since(cell: Cell, state: State, sequence: Items, place: int, tool: int) -> int:
    """A time from which no load before `place` uses the tool."""
    if cell.machines[0].stops:
        return state.spindles[0].free
    for earlier in range(place - 1, -2, -1):
        load = load_at(cell, sequence, earlier)
        if cell.needs[load, tool >> 6] & bit_of(tool) or place - earlier > cell.rules.look_back:
            return state.ended[load]
    return 0


@inner
def _gather_spare(cell: Cell, state: State, sequence: Items, place: int, last: int, idle_by: int) -> int:
    """Fills `state.spare` with the tools that are out of use by then, and returns their slots."""
    slots = 0
    for word in range(len(state.resident)):
        spare = state.resident[word] & ~cell.permanent[word] & ~needs_of(cell, sequence, place, last, word)
        for earlier in range(place - 1, -2, -1):
            load = load_at(cell, sequence, earlier)
            if state.ended[load] <= idle_by:
                break
            spare &= ~cell.needs[load, word]
        state.spare[word] = spare
        slots += slots_of(cell, word, spare)
    return slots


@inner
def _queue_spare(cell: Cell, state: State, sequence: Items, place: int) -> int:
    """Lists the spare tools in the order in which they are next needed, and returns their number."""
    count = 0
    for later in range(place + 1, min(len(sequence), place + LOOK_AHEAD + 1)):
        load, left = load_of(sequence[later]), False
        for word in range(len(state.spare)):
            found = state.spare[word] if later == place + LOOK_AHEAD else state.spare[word] & cell.needs[load, word]
            state.spare[word] ^= found
            left |= state.spare[word] != 0
            while found:
                state.notes[QUEUE, count], state.notes[DISTANCE, count] = first_tool(word, found), later - place
                count += 1
                found = but_first(found)
        if not left:
            break
    return count


@inner
def _last_in_queue(cell: Cell, state: State, before: int, wide: bool) -> int:
    index = before - 1
    while index >= 0 and (cell.slots[state.notes[QUEUE, index]] > 1) != wide:
        index -= 1
    return index


@inner
def _choose(cell: Cell, state: State, queued: int, short: int) -> int:
    """Lists tools that free `short` slots, none of them needlessly, and returns their number.

    Those needed latest go first (KTNS), but a wide tool frees more for its one insertion, and so counts as later.
    """
    notes, count = state.notes, 0
    narrow, wide = _last_in_queue(cell, state, queued, False), _last_in_queue(cell, state, queued, True)
    while short > 0:
        if narrow < 0 or (
            wide >= 0 and notes[DISTANCE, wide] * cell.slots[notes[QUEUE, wide]] > notes[DISTANCE, narrow]
        ):
            tool, wide = notes[QUEUE, wide], _last_in_queue(cell, state, wide, True)
        else:
            tool, narrow = notes[QUEUE, narrow], _last_in_queue(cell, state, narrow, False)
        notes[EVICTED, count] = tool
        count += 1
        short -= cell.slots[tool]
    for index in range(count - 2, -1, -1):
        if cell.slots[notes[EVICTED, index]] <= -short:
            short += cell.slots[notes[EVICTED, index]]
            count -= 1
            notes[EVICTED, index] = notes[EVICTED, count]
    return count


@inner
def attempts(cell: Cell, item: int, tools: int, wanted: int) -> tuple[int, tuple[int, int, int, int]]:
    """The first attempt to make, and for each the time by which a tool must be idle to give up its slots.

    A minute's wait is cheaper than an insertion, but a night's wait is not. So towards the night, in the first two
    attempts, only slots that come free before the operator leaves count. An eager load never waits for a slot, and a
    patient one always does.
    """
    tactic, change = tactic_of(item), cell.rules.task_seconds[CHANGE]
    leaves = operator_leaves(cell, wanted)
    hurried = tactic == EAGER or wanted + tools * change > leaves
    deadline = min(wanted, leaves) if tactic == EAGER else leaves
    first = 3 if tactic == PATIENT or cell.machines[0].stops else 0 if hurried else 2
    return first, (deadline - tools * change, leaves - change, wanted - change, NEVER)


@inner
def _shortage(
    cell: Cell, state: State, sequence: Items, place: int, last: int, tools: int, slots: int, wanted: int
) -> int:
    """The slots to take from `state.spare`, for a load that could otherwise start at `wanted`; -1 if it cannot fit."""
    first, idle_by = attempts(cell, sequence[place], tools, wanted)
    for attempt in range(first, ATTEMPTS):
        short = slots - vacant_by(state.vacancies[0], idle_by[attempt] if attempt < 2 else NEVER)
        if short <= 0:
            return 0
        if _gather_spare(cell, state, sequence, place, last, idle_by[attempt]) >= short:
            return short
    return -1


@inner
def make_room(
    cell: Cell, state: State, sequence: Items, place: int, last: int, tools: int, slots: int, wanted: int
) -> tuple[int, int]:
    """Returns how many tools were evicted, and when the last of them is out of use: NEVER if there is no room.

    The loads from `place` to `last` keep theirs.
    """
    short = _shortage(cell, state, sequence, place, last, tools, slots, wanted)
    if short <= 0:
        return 0, NEVER if short else 0
    evicted, all_idle = _choose(cell, state, _queue_spare(cell, state, sequence, last), short), 0
    for index in range(evicted):
        tool = state.notes[EVICTED, index]
        since = idle_since(cell, state, sequence, place, tool)
        state.resident[tool >> 6] ^= bit_of(tool)
        vacate(state.vacancies[0], cell.attended, since, cell.slots[tool])
        record(state, RELEASE, since, 0, load_of(sequence[place]), tool, -1)
        all_idle = max(all_idle, since)
    state.totals[0].insertions += evicted
    return evicted, all_idle
