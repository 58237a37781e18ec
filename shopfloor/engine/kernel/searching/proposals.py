"""Chooses the next move of the search for a plan."""

from shopfloor.engine.kernel.cell import (
    CLOSES,
    TACTIC_SHIFT,
    TACTICS,
    USUAL,
    WHIM_SHIFT,
    WHIMS,
    plain,
    tactic_of,
    with_its_trip,
)
from shopfloor.engine.kernel.compiler import inner
from shopfloor.engine.kernel.moves import Changed, Dice, Items, below, rotate, uniform
from shopfloor.engine.kernel.searching.anneal import copy_range
from shopfloor.engine.kernel.searching.dealing import is_allowed, redeal
from shopfloor.engine.kernel.searching.draft import Draft
from shopfloor.engine.kernel.searching.mending import mend
from shopfloor.engine.kernel.searching.ordering import GATHER_KIN, reorder
from shopfloor.engine.kernel.searching.sharing import reshare

AIMED, AIM_BEFORE = 0.7, 8  # The share of moves that take one of each machine's last few trips before a rise in cost.
TACTIC_FORGOTTEN = 0.3
# With several machines: the shares of moves that deal anew and that jump the queue.
REDEAL, JUMP = 0.6, 0.03
LOOSE = 0.9  # The share of the other moves after which the machines are served in the order of their need.
OTHER_POCKETS = 0.5  # The share of moves that try only that, where pockets are named.
RESHARE = 0.8  # The share of moves that go by trips, where pallets have faces.


@inner
def _anchor(draft: Draft, dice: Dice) -> int:
    if uniform(dice) >= AIMED:
        return draft.first + below(dice, draft.end - draft.first)
    least, most = draft.course[draft.first], draft.course[draft.end - 1]
    level, place = least + uniform(dice) * (most - least), draft.first
    while place < draft.end - 1 and draft.course[place] <= level:
        place += 1
    before = AIM_BEFORE * len(draft.cell.machines) * draft.cell.rules.most_faces
    return place - below(dice, min(before, place - draft.first + 1))


@inner
def _change_tactic(draft: Draft, sequence: Items, dice: Dice, place: int) -> Changed:
    """Tactics that drifted in at no cost would only spoil later moves, so a special one has to earn its place."""
    tactic = (tactic_of(sequence[place]) + 1 + below(dice, TACTICS - 1)) % TACTICS
    sequence[place] = with_its_trip(sequence[place]) | tactic << TACTIC_SHIFT
    draft.marks[0].must_gain = tactic != USUAL
    return place, place + 1


@inner
def _jump_the_queue(draft: Draft, sequence: Items, dice: Dice, place: int) -> None:
    """A load gets its pallet and operator before its turn, or after it."""
    other = min(max(draft.first, place - draft.stride + below(dice, 2 * draft.stride + 1)), draft.end - 1)
    first, end = min(place, other), max(place, other) + 1
    rotate(sequence, first, first + 1 if first == place else end - 1, end)


@inner
def _forget_tactics(draft: Draft, sequence: Items, dice: Dice, first: int, end: int) -> None:
    """Some of those that have moved. Whims and named pallets go with them."""
    for place in range(first, 0 if draft.marks[0].must_gain else end):
        item = sequence[place]
        if (item & ~CLOSES) >> TACTIC_SHIFT and item != draft.current[place] and uniform(dice) < TACTIC_FORGOTTEN:
            sequence[place] = with_its_trip(item) if draft.cell.rules.keeps_order else plain(item) | item & CLOSES


@inner
def propose(draft: Draft, candidate: Items, dice: Dice) -> Changed:
    one, draw, marks = _anchor(draft, dice), uniform(dice), draft.marks[0]
    marks.must_gain = marks.redealt = marks.loose = False
    if len(draft.state.pockets) and uniform(dice) < OTHER_POCKETS:
        candidate[one] = candidate[one] & ((1 << WHIM_SHIFT) - 1) | below(dice, WHIMS) << WHIM_SHIFT
        return one, one + 1
    among_machines = uniform(dice) if len(draft.cell.machines) > 1 else 1.0
    if draft.cell.rules.keeps_order:  # That leaves the tactics, and which machine is served first.
        draw, among_machines = 1.0, REDEAL if among_machines < REDEAL else 1.0
    jumps = REDEAL <= among_machines < REDEAL + JUMP
    if draft.cell.rules.most_faces > 1 and not draft.cell.rules.keeps_order and uniform(dice) < RESHARE:
        jumps = False
        reshare(draft, candidate, dice, one)
    elif among_machines < REDEAL:
        marks.redealt = True
        redeal(draft, candidate, dice, one)
    elif jumps:
        _jump_the_queue(draft, candidate, dice, one)
    elif draw >= GATHER_KIN or not reorder(draft, candidate, dice, draw, one):
        return _change_tactic(draft, candidate, dice, one)
    first, end = mend(draft, candidate)
    _forget_tactics(draft, candidate, dice, first, end)
    if len(draft.cell.machines) == 1 or first == end:
        return first, end
    if not is_allowed(draft, candidate, first, end):
        copy_range(draft.current, candidate, first, end)
        return 0, 0
    marks.loose = not jumps and uniform(dice) < LOOSE
    return first, draft.end if marks.loose else end
