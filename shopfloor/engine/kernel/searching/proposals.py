"""The moves of the search for a plan."""

from shopfloor.engine.kernel.cell import TACTIC_SHIFT, TACTICS, USUAL, WHIM_SHIFT, WHIMS, load_of, tactic_of
from shopfloor.engine.kernel.compiler import inner, shared
from shopfloor.engine.kernel.searching.chance import Dice, below, uniform
from shopfloor.engine.kernel.searching.draft import Draft
from shopfloor.engine.kernel.searching.mending import mend
from shopfloor.engine.kernel.searching.moves import Changed, Items, flip, rotate

# The upper ends of the moves' shares of the unit interval.
SWAP, CARRY, CARRY_BLOCK, SWAP_BLOCKS, REVERSE, SWAP_KIN, GATHER_KIN = 0.24, 0.43, 0.54, 0.68, 0.70, 0.82, 0.97
AIMED, AIM_BEFORE = 0.7, 8  # The share of moves that take one of the last few loads before a rise in cost.
NEARBY, NEAR = 0.15, 5
TACTIC_FORGOTTEN = 0.3
OTHER_POCKETS = 0.5  # The share of moves that try only that, where pockets are named.


@inner
def _anchor(draft: Draft, dice: Dice) -> int:
    if uniform(dice) >= AIMED:
        return draft.first + below(dice, draft.end - draft.first)
    least, most = draft.course[draft.first], draft.course[draft.end - 1]
    level, place = least + uniform(dice) * (most - least), draft.first
    while place < draft.end - 1 and draft.course[place] <= level:
        place += 1
    return place - below(dice, min(AIM_BEFORE, place - draft.first + 1))


@inner
def _partner(draft: Draft, dice: Dice, place: int) -> int:
    reach = NEAR if uniform(dice) < NEARBY else draft.end
    lowest, highest = max(draft.first, place - reach), min(draft.end - 1, place + reach)
    other = lowest + below(dice, highest - lowest)
    return other + (other >= place)


@inner
def _kin(draft: Draft, item: int, by_order: bool) -> int:
    """Kin are the loads of one order, or of one operation. They share tools, so they are best moved together."""
    facts = draft.cell.loads[load_of(item)]
    return facts.order if by_order else facts.claims[0]


@inner
def _swap_kin(draft: Draft, sequence: Items, one: int, other: int, by_order: bool) -> None:
    mine, theirs = _kin(draft, sequence[one], by_order), _kin(draft, sequence[other], by_order)
    right = draft.first
    for left in range(draft.first, draft.end):
        if _kin(draft, draft.current[left], by_order) == mine != theirs:
            while right < draft.end and _kin(draft, draft.current[right], by_order) != theirs:
                right += 1
            if right < draft.end:
                sequence[left], sequence[right] = sequence[right], sequence[left]
                right += 1


@inner
def _gather_kin(draft: Draft, sequence: Items, source: int, target: int, by_order: bool) -> None:
    """Carries a load and its kin on that side to `target`. They go to every other place, to be reclamped between."""
    kin, step = _kin(draft, sequence[source], by_order), 1 if source > target else -1
    edge, free = draft.end if step > 0 else draft.first - 1, target
    for place in range(target, edge, step):
        if _kin(draft, sequence[place], by_order) == kin and (place - free) * step >= 0:
            item = sequence[place]
            for between in range(place, free, -step):
                sequence[between] = sequence[between - step]
            sequence[free] = item
            free += 2 * step


@shared
def _rearrange(sequence: Items, dice: Dice, draw: float, first: int, end: int) -> None:
    if draw < SWAP:
        sequence[first], sequence[end - 1] = sequence[end - 1], sequence[first]
    elif draw < CARRY_BLOCK:
        size = 1 if draw < CARRY else min(2 + below(dice, 4), end - first - 1)
        rotate(sequence, first, first + size if below(dice, 2) else end - size, end)
    elif draw < SWAP_BLOCKS:
        front = 1 + below(dice, min(3, end - first - 1))
        back = 1 + below(dice, min(3, end - first - front))
        rotate(sequence, first, end - back, end)
        rotate(sequence, first + back, first + back + front, end)
    else:
        flip(sequence, first, end)


@inner
def _change_tactic(draft: Draft, sequence: Items, dice: Dice, place: int) -> Changed:
    """Tactics that drifted in at no cost would only spoil later moves, so a special one has to earn its place."""
    tactic = (tactic_of(sequence[place]) + 1 + below(dice, TACTICS - 1)) % TACTICS
    sequence[place] = load_of(sequence[place]) | tactic << TACTIC_SHIFT
    draft.marks[0].must_gain = tactic != USUAL
    return place, place + 1


@inner
def propose(draft: Draft, candidate: Items, dice: Dice) -> Changed:
    one, draw = _anchor(draft, dice), uniform(dice)
    if len(draft.state.pockets) and uniform(dice) < OTHER_POCKETS:
        candidate[one] = candidate[one] & ((1 << WHIM_SHIFT) - 1) | below(dice, WHIMS) << WHIM_SHIFT
        draft.marks[0].must_gain = False
        return one, one + 1
    if draw >= GATHER_KIN or draft.end - draft.first < 2:
        return _change_tactic(draft, candidate, dice, one)
    draft.marks[0].must_gain = False
    other = _partner(draft, dice, one)
    if draw < REVERSE:
        first, end = min(one, other), max(one, other) + 1
        _rearrange(candidate, dice, draw, first, end)
    else:
        first, end, by_order = draft.first, draft.end, uniform(dice) < 0.4
        if below(dice, 2):
            one, other = other, one
        if draw < SWAP_KIN:
            _swap_kin(draft, candidate, one, other, by_order)
        else:
            _gather_kin(draft, candidate, one, other, by_order)
    first, end = mend(draft, candidate, first, end)
    for place in range(first, end):
        item = candidate[place]
        if item >> TACTIC_SHIFT and item != draft.current[place] and uniform(dice) < TACTIC_FORGOTTEN:
            candidate[place] = load_of(item)
    return first, end
