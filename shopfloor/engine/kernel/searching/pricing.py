"""The cell's cost function for the annealer.

Most moves are bad, and cheap guesses turn those away. The cost of a move that is accepted is always exact.
"""

import math

from shopfloor.engine.kernel.cell import NO_PALLET, TOTALS, Numbers, load_of, machine_of
from shopfloor.engine.kernel.compiler import hot, inner
from shopfloor.engine.kernel.decoder import ALL_TIMED, AS_LISTED, advance
from shopfloor.engine.kernel.lanes import note_lanes, note_part, settle_all
from shopfloor.engine.kernel.moves import Changed, Items
from shopfloor.engine.kernel.searching.anneal import Chain, anneal, copy_range
from shopfloor.engine.kernel.searching.draft import Draft
from shopfloor.engine.kernel.searching.proposals import propose

INSERTIONS = list(TOTALS.names or ()).index("insertions")  # A state's memory begins with its totals.
SLIP = 2  # Full trips for each machine by which a move may shift a time or a loss without changing it.
LATENESS_DOUBT = 300.0
LEAST_GAIN = 0.001


@inner
def _copy(source: Numbers, target: Numbers) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inner
def _slip(draft: Draft) -> int:
    return SLIP * len(draft.cell.machines) * draft.cell.rules.most_faces


@inner
def _first_trip_touched(draft: Draft, first: int) -> int:
    """No trip that begins before this place can take along a load from `first` on."""
    earliest = first
    for machine in range(len(draft.cell.machines)):
        place, left = first, draft.cell.rules.most_faces - 1
        while left and place > draft.first:
            place -= 1
            left -= machine_of(draft.current[place]) == machine
        earliest = min(earliest, place)
    return earliest


@inner
def _plainly_late(draft: Draft, candidate: Items, first: int, end: int, limit: float) -> bool:
    """Whether a load has been moved far past its due time, going by the times of the current sequence."""
    allowance = limit - draft.course[draft.end - 1] + LATENESS_DOUBT
    slip = _slip(draft)
    for place in range(first + slip, end):
        facts = draft.cell.loads[load_of(candidate[place])]
        if facts.late_weight * (draft.ends[place - slip] - facts.due) > allowance:
            return True
    return False


@inner
def _before_evictions(draft: Draft, latest: int) -> int:
    """The last saved row, up to `latest`, that the move is sure to have left as it is."""
    row = 0
    while (
        row < latest
        and not (draft.cell.rules.looks_ahead or draft.marks[0].redealt)
        and draft.saved[row + 1, INSERTIONS] == draft.saved[0, INSERTIONS]
    ):
        row += 1
    return row


@inner
def _retime(draft: Draft, candidate: Items, row: int, limit: float, loose: Changed, keep: bool) -> float:
    state, place = draft.state, draft.first + row * draft.stride
    _copy(draft.saved[row], state.memory)
    if len(draft.cell.machines) > 1:
        settle_all(draft.cell, state)
    while place < draft.end:
        end = min(place + draft.stride, draft.end) if keep else draft.end
        if advance(draft.cell, state, candidate, place, end, limit, loose) != ALL_TIMED:
            return math.inf
        if keep:
            row += 1
            _copy(state.memory, draft.trial[row])
        place = end
    return state.course[draft.end - 1] + state.totals[0].penalties


@inner
def price(draft: Draft, candidate: Items, first: int, end: int, limit: float) -> float:
    # Without a limit, the current sequence is new or does not fit the calendar, and nothing saved is of use.
    marks, changed = draft.marks[0], 0
    loose, marks.loose = (first, end) if marks.loose else AS_LISTED, False
    if limit < math.inf:
        if _plainly_late(draft, candidate, first, end, limit):
            return math.inf
        if marks.must_gain:
            limit = marks.cost - LEAST_GAIN
        changed = (_first_trip_touched(draft, first) - draft.first) // draft.stride
    if len(draft.cell.machines) > 1 or limit == math.inf:
        note_lanes(draft.cell, draft.state, candidate)
    else:
        note_part(draft.cell, draft.state, draft.current, marks.touched_first, marks.touched_end)
        note_part(draft.cell, draft.state, candidate, first, end)
    marks.touched_first, marks.touched_end = first, end
    # The magazine looks ahead, so a move can alter what comes before it. That seldom makes a bad move good.
    marks.retimed_from = _before_evictions(draft, changed)
    if marks.retimed_from < changed and _retime(draft, candidate, changed, limit, loose, False) > limit:
        return math.inf
    return _retime(draft, candidate, marks.retimed_from, limit, loose, True)


@inner
def accept(draft: Draft, candidate: Items, first: int, end: int) -> None:
    marks, state, last = draft.marks[0], draft.state, draft.end - 1
    copy_range(candidate, draft.current, first, end)
    marks.touched_end = marks.touched_first
    marks.cost = state.course[last] + state.totals[0].penalties
    for row in range(marks.retimed_from + 1, len(draft.saved)):
        _copy(draft.trial[row], draft.saved[row])
    for place in range(draft.first + marks.retimed_from * draft.stride, draft.end):
        load = load_of(candidate[place])
        draft.course[place], draft.ends[place] = state.course[place], state.ended[load]
        draft.pallets[place] = state.pallet_of[load] if draft.cell.loads[load].on_faces else NO_PALLET
    # A candidate is expected to lose about as much in the rest of its sequence as the current one does.
    for place in range(draft.first, draft.end):
        to_come = draft.course[last] - draft.course[min(place + _slip(draft), last)]
        state.foreseen[place] = max(0.0, to_come - draft.doubt)


@hot
def burst(draft: Draft, chain: Chain, temperature: float, moves: int) -> None:
    anneal(draft, chain, temperature, moves, propose, price, accept)
