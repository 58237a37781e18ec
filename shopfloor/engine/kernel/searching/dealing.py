"""The moves that give loads another machine."""

from shopfloor.engine.kernel.cell import CLOSES, MACHINE_SHIFT, load_of, machine_of
from shopfloor.engine.kernel.compiler import inner
from shopfloor.engine.kernel.magazine.tool_sets import count_bits
from shopfloor.engine.kernel.moves import Dice, Items, below, rotate, uniform
from shopfloor.engine.kernel.searching.draft import Draft
from shopfloor.engine.kernel.searching.ordering import BY_ORDER, kin_of

# The upper ends of the moves' shares of the unit interval. In the rest, two machines trade all that follows.
HAND_OVER, EXCHANGE, HAND_OVER_KIN, EXCHANGE_KIN, TRADE_KIN, TRADE_STRETCH = 0.1, 0.45, 0.6, 0.75, 0.95, 0.98
NEARBY, NEAR = 0.6, 3  # NEAR is in places for each machine.
DRAWS_A_MACHINE, PARTNERS = 2.5, 6  # At most so many are drawn, to take the one whose tools fit best.


@inner
def _on(item: int, machine: int) -> int:
    return load_of(item) | machine << MACHINE_SHIFT | item & CLOSES


@inner
def _lacking(draft: Draft, item: int, machine: int) -> int:
    """The load's tools that the machine neither has nor gets for other loads."""
    cell, lacking = draft.cell, 0
    for word in range(cell.shares.words):
        has = draft.state.needed_from[machine * (cell.shares.loads + 1), word]
        lacking += count_bits(
            cell.needs[load_of(item), word] & ~has & ~cell.at_start[machine * cell.shares.words + word]
        )
    return lacking


@inner
def _other_machine(draft: Draft, dice: Dice, item: int) -> int:
    """Of a few that are drawn, the one with most of its tools."""
    chosen, fewest, machines = machine_of(item), 2**30, len(draft.cell.machines)
    for _ in range(1 + below(dice, int(DRAWS_A_MACHINE * (machines - 1)))):
        machine = below(dice, machines - 1)
        machine += machine >= machine_of(item)
        if draft.cell.loads[load_of(item)].machines >> machine & 1 and _lacking(draft, item, machine) < fewest:
            chosen, fewest = machine, _lacking(draft, item, machine)
    return chosen


@inner
def _place_on(draft: Draft, dice: Dice, one: int, machine: int) -> int:
    """Of a load of that machine, at about the same time or at any; -1 if it has none."""
    reach = NEAR * len(draft.cell.machines) if uniform(dice) < NEARBY else draft.end
    lowest, highest = max(draft.first, one - reach), min(draft.end, one + reach + 1)
    place = lowest + below(dice, highest - lowest)
    for _ in range(highest - lowest):
        if machine_of(draft.current[place]) == machine:
            return place
        place = place + 1 if place + 1 < highest else lowest
    return -1


@inner
def _partner(draft: Draft, dice: Dice, one: int, machine: int) -> int:
    """Of a few loads of that machine, the one that misses fewest tools where the load at `one` is now."""
    chosen, fewest = -1, 2**30
    for _ in range(1 + below(dice, PARTNERS)):
        place = _place_on(draft, dice, one, machine)
        if place >= 0 and _lacking(draft, draft.current[place], machine_of(draft.current[one])) < fewest:
            chosen, fewest = place, _lacking(draft, draft.current[place], machine_of(draft.current[one]))
    return chosen


@inner
def _is_kin(draft: Draft, place: int, of: int, by_order: bool) -> bool:
    item, other = draft.current[place], draft.current[of]
    return machine_of(item) == machine_of(other) and kin_of(draft, item, by_order) == kin_of(draft, other, by_order)


@inner
def _hand_over_kin(draft: Draft, sequence: Items, one: int, machine: int, by_order: bool) -> None:
    for place in range(draft.first, draft.end):
        if _is_kin(draft, place, one, by_order):
            sequence[place] = _on(sequence[place], machine)


@inner
def _trade_places(draft: Draft, sequence: Items, one: int, other: int, by_order: bool) -> None:
    """The kin of two loads, pair by pair."""
    right = draft.first
    for left in range(draft.first, draft.end):
        if _is_kin(draft, left, one, by_order):
            while right < draft.end and not _is_kin(draft, right, other, by_order):
                right += 1
            if right < draft.end:
                sequence[left], sequence[right] = sequence[right], sequence[left]
                right += 1


@inner
def _trade_stretch(sequence: Items, first: int, end: int, mine: int, theirs: int) -> None:
    for place in range(first, end):
        machine = machine_of(sequence[place])
        if machine in (mine, theirs):
            sequence[place] = _on(sequence[place], mine + theirs - machine)


@inner
def redeal(draft: Draft, sequence: Items, dice: Dice, one: int) -> None:
    mine, theirs = machine_of(sequence[one]), _other_machine(draft, dice, sequence[one])
    if mine == theirs:
        return
    other, draw, by_order = _partner(draft, dice, one, theirs), uniform(dice), uniform(dice) < BY_ORDER
    first, end = min(one, other), max(one, other) + 1
    if draw < HAND_OVER or other < 0:
        sequence[one] = _on(sequence[one], theirs)
        if other >= 0 and below(dice, 2):
            rotate(sequence, first, first + 1 if first == one else end - 1, end)
    elif draw < EXCHANGE:
        sequence[one], sequence[other] = _on(sequence[other], mine), _on(sequence[one], theirs)
    elif draw < HAND_OVER_KIN:
        _hand_over_kin(draft, sequence, one, theirs, by_order)
    elif draw < TRADE_KIN:
        _hand_over_kin(draft, sequence, one, theirs, by_order)
        _hand_over_kin(draft, sequence, other, mine, by_order)
        if draw >= EXCHANGE_KIN:
            _trade_places(draft, sequence, one, other, by_order)
    elif draw < TRADE_STRETCH:
        _trade_stretch(sequence, first, end, mine, theirs)
    else:
        _trade_stretch(sequence, one, draft.end, mine, theirs)


@inner
def is_allowed(draft: Draft, sequence: Items, first: int, end: int) -> bool:
    allowed = 1
    for place in range(first, end):
        allowed &= draft.cell.loads[load_of(sequence[place])].machines >> machine_of(sequence[place])
    return allowed != 0
