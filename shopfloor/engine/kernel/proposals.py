"""The moves of the search for a plan. Any move may be made; the sequence is mended afterwards."""

from shopfloor.engine.kernel.cell import TACTIC_SHIFT, TACTICS, load_of
from shopfloor.engine.kernel.chance import Dice, below, uniform
from shopfloor.engine.kernel.compiler import inner, shared
from shopfloor.engine.kernel.draft import Draft
from shopfloor.engine.kernel.moves import Changed, Items, move_block, pick_range, reverse, swap


@inner
def _trade_loads(draft: Draft, sequence: Items, one: int, other: int) -> None:
    """The tactics stay where they are."""
    difference = load_of(sequence[one] ^ sequence[other])
    sequence[one] ^= difference
    sequence[other] ^= difference
    draft.places[load_of(sequence[one])], draft.places[load_of(sequence[other])] = one, other


@inner
def _overtaken(draft: Draft, sequence: Items, place: int, end: int) -> int:
    """The place, before `end`, of a later load that belongs before the one at `place`; else -1."""
    load = load_of(sequence[place])
    facts = draft.cell.loads[load]
    for index in range(facts.first_predecessor - 1, facts.end_predecessor):
        earlier = draft.twins[load] if index < facts.first_predecessor else draft.cell.predecessors[index]
        if earlier >= 0:
            found = draft.places[earlier]
            if place < found < end and load_of(sequence[found]) == earlier:
                return found
    return -1


@inner
def _mend(draft: Draft, sequence: Items, first: int, end: int) -> Changed:
    """Pinned loads go back, and a load trades places with any that it has overtaken. All others stay put."""
    for place in range(first, end):
        draft.places[load_of(sequence[place])] = place
    for place in range(first, end):
        load = load_of(draft.current[place])
        if draft.cell.loads[load].wished and draft.cell.loads[load].pin == place:
            _trade_loads(draft, sequence, place, draft.places[load])
    for place in range(first, end):
        while True:
            found = _overtaken(draft, sequence, place, end)
            if found < 0:
                break
            _trade_loads(draft, sequence, place, found)
    while first < end and sequence[first] == draft.current[first]:
        first += 1
    while first < end and sequence[end - 1] == draft.current[end - 1]:
        end -= 1
    return first, end


@shared
def _change_tactic(window: Items, dice: Dice) -> Changed:
    place = below(dice, len(window))
    tactic = ((window[place] >> TACTIC_SHIFT) + 1 + below(dice, TACTICS - 1)) % TACTICS
    window[place] = load_of(window[place]) | tactic << TACTIC_SHIFT
    return place, place + 1


@shared
def _swap_blocks(window: Items, dice: Dice, reach: int, longest: int) -> Changed:
    first, end = pick_range(dice, len(window), reach)
    size = min(2 + below(dice, longest - 1), (end - first) // 2)
    for step in range(size):
        left, right = first + step, end - size + step
        window[left], window[right] = window[right], window[left]
    return first, end


@inner
def _swap_kin(draft: Draft, window: Items, dice: Dice, reach: int, by_order: bool) -> Changed:
    """The loads of two orders, or of two operations, trade places pair by pair."""
    left, right = pick_range(dice, len(window), reach)
    if left == right:
        return left, right
    loads = draft.cell.loads
    one, other = loads[load_of(window[left])], loads[load_of(window[right - 1])]
    mine, theirs = (one.order, other.order) if by_order else (one.claims[0], other.claims[0])
    if mine == theirs:
        return 0, 0
    first, end, right = len(window), 0, 0
    for left in range(len(window)):
        facts = loads[load_of(draft.current[draft.first + left])]
        if (facts.order if by_order else facts.claims[0]) != mine:
            continue
        while right < len(window):
            facts = loads[load_of(draft.current[draft.first + right])]
            right += 1
            if (facts.order if by_order else facts.claims[0]) == theirs:
                window[left], window[right - 1] = window[right - 1], window[left]
                first, end = min(first, left, right - 1), max(left + 1, right)
                break
    return first, end


@inner
def propose(draft: Draft, candidate: Items, dice: Dice) -> Changed:
    window = candidate[draft.first : draft.end]
    knobs = draft.cell.rules.knobs
    near = uniform(dice) < knobs[0]
    reach = int(knobs[1]) if near else len(window)
    draw = uniform(dice)
    kind = 0
    while draw > knobs[8 + kind]:
        draw -= knobs[8 + kind]
        kind += 1
    if kind == 0:
        first, end = swap(window, dice, reach)
    elif kind <= 2:
        first, end = move_block(window, dice, reach, 1 if kind == 1 else int(knobs[2]))
    elif kind == 3:
        first, end = reverse(window, dice, reach)
    elif kind == 4:
        first, end = _swap_blocks(window, dice, reach, int(knobs[3]))
    elif kind <= 6:
        first, end = _swap_kin(draft, window, dice, reach, kind == 5)
    else:
        first, end = _change_tactic(window, dice)
    draft.stats[0, 0] = 2 + 2 * kind + near
    draft.stats[2 + 2 * kind + near, 0] += 1
    return _mend(draft, candidate, draft.first + first, draft.first + end)
