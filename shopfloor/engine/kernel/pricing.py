"""The cell's cost function for the annealer. It times only what a move can change, and gives up early."""

import math

from shopfloor.engine.kernel.anneal import Chain, anneal, copy_range
from shopfloor.engine.kernel.cell import Numbers
from shopfloor.engine.kernel.compiler import hot, inner
from shopfloor.engine.kernel.decoder import ALL_TIMED, advance, note_needs
from shopfloor.engine.kernel.draft import STRIDE, Draft
from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.kernel.proposals import propose


@inner
def _copy(source: Numbers, target: Numbers) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inner
def _first_eviction(draft: Draft, before: int) -> int:
    """The last saved row, up to `before`, at which no tool that is needed again has been evicted in the window."""
    row = 0
    while row < before and draft.saved[row + 1, 3] == draft.saved[0, 3]:
        row += 1
    return row


@inner
def _retime(draft: Draft, candidate: Items, row: int, limit: float, keep: bool) -> float:
    state, place = draft.state, draft.first + row * STRIDE
    _copy(draft.saved[row], state.memory)
    while place < draft.end:
        end = min(place + STRIDE, draft.end) if keep else draft.end
        if advance(draft.cell, state, candidate, place, end, limit) != ALL_TIMED:
            return math.inf
        if keep:
            row += 1
            _copy(state.memory, draft.trial[row])
        place = end
    return state.course[draft.end - 1] + state.totals[0].penalties


@inner
def price(draft: Draft, candidate: Items, first: int, end: int, limit: float) -> float:
    marks = draft.marks[0]
    note_needs(draft.cell, draft.state, draft.current, marks.touched_first, marks.touched_end)
    note_needs(draft.cell, draft.state, candidate, first, end)
    marks.touched_first, marks.touched_end = first, end
    # Without a limit the current sequence may not fit the calendar, and then its saved states are of no use.
    changed = (first - draft.first) // STRIDE if limit < math.inf else 0
    marks.retimed_from = _first_eviction(draft, changed)
    kind = int(draft.stats[0, 0])
    draft.stats[kind, 1] += 1
    # Evictions look ahead, so a move can alter what comes before it. That seldom turns a bad move into a good one.
    if marks.retimed_from < changed and draft.cell.rules.knobs[6] and _retime(draft, candidate, changed, limit, False) > limit:
        return math.inf
    return _retime(draft, candidate, marks.retimed_from, limit, True)


@inner
def accept(draft: Draft, candidate: Items, first: int, end: int) -> None:
    marks, state = draft.marks[0], draft.state
    copy_range(candidate, draft.current, first, end)
    marks.touched_end = marks.touched_first
    for row in range(marks.retimed_from + 1, len(draft.saved)):
        _copy(draft.trial[row], draft.saved[row])
    kind = int(draft.stats[0, 0])
    draft.stats[kind, 2] += 1
    draft.stats[kind, 3] += abs(draft.course[draft.end - 1] - state.course[draft.end - 1]) > 0.01
    for place in range(draft.first + marks.retimed_from * STRIDE, draft.end):
        draft.course[place] = state.course[place]
    knobs = draft.cell.rules.knobs
    for place in range(draft.first, draft.end):
        to_come = draft.course[draft.end - 1] - draft.course[min(place + int(knobs[5]), draft.end - 1)]
        state.foreseen[place] = max(0.0, to_come - knobs[4])


@hot
def burst(draft: Draft, chain: Chain, temperature: float, moves: int) -> None:
    anneal(draft, chain, temperature, moves, propose, price, accept)
