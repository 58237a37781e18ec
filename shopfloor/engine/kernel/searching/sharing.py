"""The moves that change which loads share a trip, or carry whole trips. They go by the current sequence's trips."""

from shopfloor.engine.kernel.cell import (
    CLOSES,
    MACHINE_SHIFT,
    NO_PALLET,
    PALLET_SHIFT,
    PALLETS,
    load_of,
    machine_of,
    plain,
)
from shopfloor.engine.kernel.compiler import inner, shared
from shopfloor.engine.kernel.moves import Dice, Items, below, uniform
from shopfloor.engine.kernel.pallets import FIXTURE, SET_UP
from shopfloor.engine.kernel.searching.draft import Draft

# The upper ends of the moves' shares of the unit interval. In the rest, a trip gets another pallet.
SWAP_LOADS, JOIN, GO_ALONE, CARRY_TRIP, SWAP_TRIPS, MERGE, CLOSE = 0.28, 0.53, 0.58, 0.72, 0.86, 0.91, 0.96
NEARBY, NEAR = 0.3, 3  # NEAR is in full trips for each machine.
DRAWS = 8  # At most so many partners are drawn, to find one that suits.


@inner
def _fixture(draft: Draft, place: int) -> int:
    return draft.cell.loads[load_of(draft.current[place])].claims[FIXTURE]


@inner
def _share(draft: Draft, one: int, other: int) -> bool:
    return draft.ends[one] == draft.ends[other] and machine_of(draft.current[one]) == machine_of(draft.current[other])


@shared
def _trip_around(draft: Draft, place: int) -> tuple[int, int]:
    """The places of its first load and of its last. Other machines' loads may lie between."""
    first = last = place
    for step in (-1, 1):
        each = place + step
        while draft.first <= each < draft.end:
            if _share(draft, each, place):
                first, last = min(first, each), max(last, each)
            elif machine_of(draft.current[each]) == machine_of(draft.current[place]):
                break
            each += step
    return first, last


@inner
def _has_a_face_for(draft: Draft, trip: int, place: int) -> bool:
    faces, pallet, free = draft.cell.faces, draft.pallets[trip], 0
    if pallet == NO_PALLET:
        return False
    for face in range(faces.first[pallet], faces.first[pallet + 1]):
        free += faces.pools[face] == _fixture(draft, place)
    first, last = _trip_around(draft, trip) if free else (0, -1)
    for each in range(first, last + 1):
        free -= _share(draft, each, trip) and _fixture(draft, each) == _fixture(draft, place)
    return free > 0


@inner
def _suits(draft: Draft, draw: float, one: int, other: int) -> bool:
    if draw < SWAP_LOADS:
        mine, theirs = draft.cell.loads[load_of(draft.current[one])], draft.cell.loads[load_of(draft.current[other])]
        return mine.claims[FIXTURE] == theirs.claims[FIXTURE] and mine.claims[SET_UP] != theirs.claims[SET_UP]
    return _has_a_face_for(draft, other, one) if draw < JOIN or draw >= SWAP_TRIPS else True


@inner
def _partner(draft: Draft, dice: Dice, draw: float, one: int) -> int:
    """A place in another trip, or -1."""
    near = NEAR * draft.cell.rules.most_faces * len(draft.cell.machines)
    reach = near if uniform(dice) < NEARBY else draft.end
    lowest, highest = max(draft.first, one - reach), min(draft.end, one + reach + 1)
    chosen = -1
    for _ in range(DRAWS):
        other = lowest + below(dice, highest - lowest)
        if not _share(draft, one, other):
            chosen = other
            if _suits(draft, draw, one, other):
                break
    return chosen


@shared
def _put(draft: Draft, sequence: Items, at: int, first: int, last: int, beside: int, closes: bool) -> int:
    """Writes one trip's loads from `first` to `last`, on the machine at `beside`. Returns the next place."""
    machine = machine_of(draft.current[beside])
    for place in range(first, last + 1):
        if _share(draft, place, first):
            item = draft.current[place] & ~CLOSES
            sequence[at] = item ^ plain(item) | load_of(item) | machine << MACHINE_SHIFT
            at += 1
    sequence[at - 1] |= CLOSES * closes
    return at


@inner
def _carry(draft: Draft, sequence: Items, draw: float, one: int, other: int, after: bool) -> None:
    """A load or its trip goes beside the other trip or into it, or the two trips trade places."""
    trip, (target, target_last) = _trip_around(draft, one), _trip_around(draft, other)
    first, last = (one, one) if draw < GO_ALONE else trip
    joins, trades = draw < JOIN or draw >= SWAP_TRIPS, CARRY_TRIP <= draw < SWAP_TRIPS
    at, left_behind = min(trip[0], target), -1
    for place in range(at, max(trip[1], target_last) + 1):
        if place == target:
            if (after or joins) and not trades:
                at = _put(draft, sequence, at, target, target_last, other, not joins)
            at = _put(draft, sequence, at, first, last, other, True)
            if not (after or joins or trades):
                at = _put(draft, sequence, at, target, target_last, other, True)
        elif place == first and trades:
            at = _put(draft, sequence, at, target, target_last, one, True)
        elif not (
            (target <= place <= target_last and _share(draft, place, other))
            or (first <= place <= last and _share(draft, place, one))
        ):
            left_behind = at if _share(draft, place, one) else left_behind
            sequence[at] = draft.current[place]
            at += 1
    if left_behind >= 0:
        sequence[left_behind] |= CLOSES


@inner
def _other_pallet(draft: Draft, sequence: Items, dice: Dice, place: int) -> None:
    """As with a tactic, a pallet that is named has to earn its place."""
    pools, pool = draft.cell.pools, _fixture(draft, place)
    named = sequence[place] & (PALLETS - 1) << PALLET_SHIFT
    sequence[place] ^= named
    if not named and pools[pool] < pools[pool + 1]:
        unit = pools[pool] + below(dice, pools[pool + 1] - pools[pool])
        sequence[place] |= draft.cell.faces.pallet_of[unit] + 1 << PALLET_SHIFT
        draft.marks[0].must_gain = True


@inner
def reshare(draft: Draft, sequence: Items, dice: Dice, one: int) -> None:
    draw = uniform(dice)
    if draw >= CLOSE:
        _other_pallet(draft, sequence, dice, _trip_around(draft, one)[0])
        return
    if draw >= MERGE:
        sequence[one] ^= CLOSES
        return
    other = _partner(draft, dice, draw, one)
    if other < 0:
        return
    draft.marks[0].redealt = machine_of(sequence[one]) != machine_of(sequence[other])
    if draw < SWAP_LOADS:
        difference = load_of(sequence[one] ^ sequence[other])
        sequence[one] ^= difference
        sequence[other] ^= difference
    else:
        _carry(draft, sequence, draw, one, other, below(dice, 2) > 0)
