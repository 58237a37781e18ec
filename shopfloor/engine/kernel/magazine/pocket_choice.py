"""Which pockets a copy of a tool gets. Each window of pockets is priced in minutes, with the coming loads in mind."""

import math
from typing import NamedTuple

from shopfloor.engine.kernel.cell import (
    BLOCKED,
    HOLDER,
    LAST_USE,
    LOOK_AHEAD,
    NEXT_USE,
    ROLE,
    VACANT,
    WIDE_BY,
    Cell,
    State,
    load_of,
)
from shopfloor.engine.kernel.compiler import inner, shared
from shopfloor.engine.kernel.magazine.tool_sets import bit_of, but_first, first_tool, is_resident
from shopfloor.engine.kernel.moves import Items

# Roles. A spare tool may leave or move, a kept one may move, and a fixed one stays where it is or is going.
SPARE, KEPT, FIXED = range(3)

EVICTION, SOON_NEEDED, STILL_CUTTING = 8.0, 6.0, 3.0
MOVE_ASIDE, MOVE_PERMANENT, MOVE_WIDE = 15.0, 5.0, 40.0
TOO_LATE = 1000.0
SPOILT_WINDOW, SPOILT_FOR_LATER, PER_HOUR_YOUNGER = 0.5, 0.02, 0.002
USUAL_WIDTH = 3  # Of the wide tools that room is kept for.


class Errand(NamedTuple):
    """How the pockets of one load are judged."""

    vacant_by: int  # A pocket that comes free later costs the night.
    wanted: int  # And one that comes free after this, a wait.
    short: int  # Slots that tools have to be evicted for in any case.
    whim: int
    packed: bool  # Take the first window from `first_pocket` on, and move nothing aside.
    first_pocket: int


@inner
def around(state: State, pocket: int) -> int:
    count = len(state.pockets)
    return pocket - count if pocket >= count else pocket + count if pocket < 0 else pocket


@inner
def busy_until(state: State, tool: int) -> int:
    return max(state.use[tool].until, state.fresh_at[tool]) if tool < len(state.life) else state.use[tool].until


@shared
def look_ahead(cell: Cell, state: State, sequence: Items, last: int) -> None:
    """Notes when each tool is next and last needed, and how many wide ones are to come in, in loads after `last`."""
    notes, horizon = state.notes, min(LOOK_AHEAD, len(sequence) - 1 - last)
    for tool in range(len(cell.slots)):
        stays = (state.needed_from[last + horizon + 1, tool >> 6] | cell.permanent[tool >> 6]) & bit_of(tool)
        notes[NEXT_USE, tool], notes[LAST_USE, tool] = LOOK_AHEAD, horizon + 1 if stays else 0
    for word in range(len(state.spare)):
        state.spare[word] = cell.needs[load_of(sequence[last]), word]
    notes[WIDE_BY, 0] = wide = 0
    for ahead in range(1, horizon + 1):
        for word in range(len(state.spare)):
            needs = cell.needs[load_of(sequence[last + ahead]), word]
            first, final = needs & ~state.spare[word], needs & ~state.needed_from[last + ahead + 1, word]
            state.spare[word] |= needs
            final &= ~cell.permanent[word]
            while first:
                tool, first = first_tool(word, first), but_first(first)
                notes[NEXT_USE, tool] = ahead
                wide += cell.pockets.copies[cell.pockets.first_copy[tool]].width > 1 and not is_resident(state, tool)
            while final:
                notes[LAST_USE, first_tool(word, final)], final = ahead, but_first(final)
        notes[WIDE_BY, ahead] = wide
    notes[WIDE_BY, horizon + 1] = wide


@inner
def _taken_for(cell: Cell, state: State, pocket: int) -> int:
    """In loads ahead."""
    holder = state.notes[HOLDER, around(state, around(state, pocket))]
    if holder < 0:
        return 0 if holder == VACANT else LOOK_AHEAD + 1
    return state.notes[LAST_USE, cell.pockets.copies[holder].tool]


@inner
def _spoilt(cell: Cell, state: State, first: int, width: int, stay: int) -> float:
    """What the wide tools to come lose, in windows that would be free for them but for this copy."""
    if not stay or len(state.pockets) < USUAL_WIDTH:
        return 0.0
    far_left, left = _taken_for(cell, state, first - 2), _taken_for(cell, state, first - 1)
    right, far_right = _taken_for(cell, state, first + width), _taken_for(cell, state, first + width + 1)
    cost, wide_by = 0.0, state.notes[WIDE_BY]
    astride = (max(left, right), stay) if width == 1 else (left, right)
    for opens in (max(far_left, left), max(right, far_right), astride[0], astride[1]):
        if opens < stay:
            cost += SPOILT_WINDOW * math.sqrt(wide_by[stay] - wide_by[opens]) + SPOILT_FOR_LATER * (stay - opens)
    return cost


@inner
def _displacing(cell: Cell, state: State, errand: Errand, holder: int, may_move: bool) -> float:
    copy = cell.pockets.copies[holder]
    tool, role = copy.tool, state.notes[ROLE, copy.tool]
    if role == SPARE:
        # Evicting a wide tool spares the eviction of others, as far as slots are short.
        useful = max(1, min(cell.slots[tool], errand.short))
        cost = (EVICTION + SOON_NEEDED / (state.notes[NEXT_USE, tool] * useful)) / math.sqrt(useful)
    elif role == KEPT and may_move:
        cost = MOVE_ASIDE + MOVE_PERMANENT * (copy.home >= 0) + MOVE_WIDE * (copy.width > 1)
    else:
        return math.inf
    return cost + STILL_CUTTING * (busy_until(state, tool) > errand.wanted)


@inner
def _window(cell: Cell, state: State, errand: Errand, first: int, width: int, may_move: bool) -> float:
    cost, since, before = 0.0, -1, VACANT
    for offset in range(width):
        pocket = around(state, first + offset)
        holder, now = state.notes[HOLDER, pocket], state.pockets[pocket].holder
        if holder == BLOCKED:
            return math.inf
        if holder >= 0 and holder != before:
            cost += _displacing(cell, state, errand, holder, may_move)
        before = holder
        since = max(
            since, busy_until(state, cell.pockets.copies[now].tool) if now >= 0 else state.pockets[pocket].since
        )
    waits = min(max(0, since - errand.wanted), 120) / 60
    return cost + waits + TOO_LATE * (since > errand.vacant_by) + PER_HOUR_YOUNGER * since / 3600


@inner
def _whimsy(whim: int, copy: int, pocket: int) -> float:
    """Noise that is the same for the same whim, and of a strength that the whim chooses."""
    bits = (whim * 2654435761 + copy * 40503 + pocket * 2246822519) & 0x7FFFFFFF
    bits = ((bits ^ bits >> 15) * 2146121005) & 0x7FFFFFFF
    bits = ((bits ^ bits >> 13) * 1540483477) & 0x7FFFFFFF
    return (0.3, 1.0, 3.0, 8.0)[whim & 3] * (bits >> 15) / 65536


@shared
def choose_pocket(cell: Cell, state: State, errand: Errand, copy: int, may_move: bool) -> int:
    """The first pocket of the cheapest window in the layout to be, or -1. With `may_move`, kept tools can make way."""
    facts, count = cell.pockets.copies[copy], len(state.pockets)
    stay = state.notes[LAST_USE, facts.tool]
    chosen, lowest = -1, math.inf
    for offset in range(count):
        first = around(state, errand.first_pocket + offset)
        holder = state.notes[HOLDER, first]
        if holder >= 0 and lowest < EVICTION / 2:
            continue
        if facts.home >= 0 and cell.pockets.stretches[first] != facts.home:
            continue
        cost = _window(cell, state, errand, first, facts.width, may_move)
        if cost < lowest:
            if errand.packed:
                return first
            cost += _spoilt(cell, state, first, facts.width, stay)
            cost += _whimsy(errand.whim, copy, first) if errand.whim else 0.0
            if cost < lowest:
                chosen, lowest = first, cost
    return chosen
