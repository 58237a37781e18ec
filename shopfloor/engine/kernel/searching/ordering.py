"""The moves that change the order of one machine's loads."""

from shopfloor.engine.kernel.cell import load_of, machine_of
from shopfloor.engine.kernel.compiler import inner, shared
from shopfloor.engine.kernel.moves import Dice, Items, below, flip, rotate, uniform
from shopfloor.engine.kernel.searching.draft import Draft
from shopfloor.engine.kernel.views import rows

# The upper ends of the moves' shares of the unit interval.
SWAP, CARRY, CARRY_BLOCK, SWAP_BLOCKS, REVERSE, SWAP_KIN, GATHER_KIN = 0.24, 0.43, 0.54, 0.68, 0.70, 0.82, 0.97
NEARBY, NEAR = 0.15, 5
BY_ORDER = 0.4


@inner
def kin_of(draft: Draft, item: int, by_order: bool) -> int:
    """Kin are the loads of one order, or of one operation. They share tools, so they are best moved together."""
    return draft.cell.loads[load_of(item)].kin[0 if by_order else 1]


@inner
def _partner(dice: Dice, place: int, length: int) -> int:
    reach = NEAR if uniform(dice) < NEARBY else length
    lowest, highest = max(0, place - reach), min(length - 1, place + reach)
    other = lowest + below(dice, highest - lowest)
    return other + (other >= place)


@inner
def _swap_kin(draft: Draft, lane: Items, one: int, other: int, by_order: bool) -> None:
    mine, theirs = kin_of(draft, lane[one], by_order), kin_of(draft, lane[other], by_order)
    right = 0
    for left in range(len(lane)):
        if kin_of(draft, draft.before[left], by_order) == mine != theirs:
            while right < len(lane) and kin_of(draft, draft.before[right], by_order) != theirs:
                right += 1
            if right < len(lane):
                lane[left], lane[right] = lane[right], lane[left]
                right += 1


@inner
def _gather_kin(draft: Draft, lane: Items, source: int, target: int, by_order: bool) -> None:
    """Carries a load and its kin on that side to `target`. Those that share a set-up go to every other place."""
    kin, step = kin_of(draft, lane[source], by_order), 1 if source > target else -1
    edge, free = len(lane) if step > 0 else -1, target
    for place in range(target, edge, step):
        if kin_of(draft, lane[place], by_order) == kin and (place - free) * step >= 0:
            item = lane[place]
            for between in range(place, free, -step):
                lane[between] = lane[between - step]
            lane[free] = item
            free += step if kin < 0 else 2 * step


@shared
def _rearrange(lane: Items, dice: Dice, draw: float, first: int, end: int) -> None:
    if draw < SWAP:
        lane[first], lane[end - 1] = lane[end - 1], lane[first]
    elif draw < CARRY_BLOCK:
        size = 1 if draw < CARRY else min(2 + below(dice, 4), end - first - 1)
        rotate(lane, first, first + size if below(dice, 2) else end - size, end)
    elif draw < SWAP_BLOCKS:
        front = 1 + below(dice, min(3, end - first - 1))
        back = 1 + below(dice, min(3, end - first - front))
        rotate(lane, first, end - back, end)
        rotate(lane, first + back, first + back + front, end)
    else:
        flip(lane, first, end)


@inner
def reorder(draft: Draft, sequence: Items, dice: Dice, draw: float, anchor: int) -> bool:
    """Moves the loads of the anchor's machine among their own places. False where it has only one."""
    length = one = 0
    for place in range(draft.first, draft.end):
        one = length if place == anchor else one
        draft.spots[length] = place
        draft.before[length] = draft.after[length] = sequence[place]
        length += machine_of(sequence[place]) == machine_of(sequence[anchor])
    if length < 2:
        return False
    lane, other = rows(draft.after, 0, length), _partner(dice, one, length)
    if draw < REVERSE:
        _rearrange(lane, dice, draw, min(one, other), max(one, other) + 1)
    else:
        by_order = uniform(dice) < BY_ORDER
        if below(dice, 2):
            one, other = other, one
        if draw < SWAP_KIN:
            _swap_kin(draft, lane, one, other, by_order)
        else:
            _gather_kin(draft, lane, one, other, by_order)
    for place in range(length):
        sequence[draft.spots[place]] = lane[place]
    return True
