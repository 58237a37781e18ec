"""Makes a sequence respect precedence and pins again after a move, so that any move may be made."""

from shopfloor.engine.kernel.cell import load_of, machine_of, plain
from shopfloor.engine.kernel.compiler import inner
from shopfloor.engine.kernel.moves import Changed, Items
from shopfloor.engine.kernel.searching.draft import Draft


@inner
def _trade_loads(draft: Draft, sequence: Items, one: int, other: int) -> None:
    """The tactics stay where they are. So do the machines of twins, which only trade their names."""
    difference = plain(sequence[one] ^ sequence[other])
    if draft.cell.loads[load_of(sequence[one])].twin == load_of(sequence[other]):
        difference = load_of(difference)
    sequence[one] ^= difference
    sequence[other] ^= difference
    draft.places[load_of(sequence[one])], draft.places[load_of(sequence[other])] = one, other


@inner
def _overtaken(draft: Draft, sequence: Items, place: int, end: int) -> int:
    """The place, before `end`, of a later load that belongs before the one at `place`; else -1."""
    facts = draft.cell.loads[load_of(sequence[place])]
    for index in range(facts.first_predecessor - 1, facts.end_predecessor):
        earlier = facts.twin if index < facts.first_predecessor else draft.cell.predecessors[index]
        if earlier >= 0:
            found = draft.places[earlier]
            if place < found < end and load_of(sequence[found]) == earlier:
                return found
    return -1


@inner
def _changed(draft: Draft, sequence: Items, first: int, end: int) -> Changed:
    while first < end and sequence[first] == draft.current[first]:
        first += 1
    while first < end and sequence[end - 1] == draft.current[end - 1]:
        end -= 1
    return first, end


@inner
def _place_in_lane(sequence: Items, place: int) -> int:
    ahead = 0
    for earlier in range(place):
        ahead += machine_of(sequence[earlier]) == machine_of(sequence[place])
    return ahead


@inner
def mend(draft: Draft, sequence: Items) -> Changed:
    """Loads that had their pinned place go back, and a load trades places with any that it has overtaken."""
    first, end = _changed(draft, sequence, draft.first, draft.end)
    for place in range(first, end):
        draft.places[load_of(sequence[place])] = place
    for place in range(first, end):
        load = load_of(draft.current[place])
        if draft.cell.loads[load].wished and draft.cell.loads[load].pin == _place_in_lane(draft.current, place):
            _trade_loads(draft, sequence, place, draft.places[load])
    for place in range(first, end):
        while True:
            found = _overtaken(draft, sequence, place, end)
            if found < 0:
                break
            _trade_loads(draft, sequence, place, found)
    return _changed(draft, sequence, first, end)
