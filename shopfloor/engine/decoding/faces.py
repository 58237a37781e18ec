"""The pallets that carry several fixtures, numbered from 0, and the trips that a sequence is meant to have on them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from planning.rulebook.model.loads import Load
from planning.rulebook.model.problem import LoadKey, LoadState, PreviousStart
from planning.rulebook.model.units import Units


class Seat(NamedTuple):
    """Neighbours on one machine that have the same pallet share its trip, unless the later begins a new one."""

    pallet: int  # The shop's number.
    new_trip: bool = False


Seating = Mapping[LoadKey, Seat]


def seating_in(plan: Iterable[PreviousStart]) -> Seating:
    return {entry.load: Seat(entry.pallet, entry.new_trip) for entry in plan if entry.pallet is not None}


class Tombstones:
    """A fixture is on faces if any of its type shares a pallet. All pallets with such a fixture are listed here.

    Loads are known by their index in `loads`.
    """

    def __init__(self, units: Units, loads: Sequence[Load]) -> None:
        sizes, wanted = Counter(face.pallet for face in units.faces.values()), {one.operation.fixture for one in loads}
        self.fixtures = wanted & {fixture for (fixture, _), face in units.faces.items() if sizes[face.pallet] > 1}
        self.numbers = sorted({face.pallet for (fixture, _), face in units.faces.items() if fixture in self.fixtures})
        self.index = {number: pallet for pallet, number in enumerate(self.numbers)}
        self.of_unit = {unit: self.index[face.pallet] for unit, face in units.faces.items() if unit[0] in self.fixtures}
        self.in_service = [Counter[str]() for _ in self.numbers]  # By pallet, its faces with each fixture.
        self.carrying: dict[str, list[int]] = defaultdict(list)
        for fixture in sorted(self.fixtures):
            for unit in units.in_service(fixture):
                self.in_service[self.of_unit[fixture, unit]][fixture] += 1
            self.carrying[fixture] = [pallet for pallet, own in enumerate(self.in_service) if own[fixture]]
        self.of_load: dict[int, int] = {}  # Of those that are on one at the start.
        self.uncut: dict[int, list[int]] = defaultdict(list)  # By pallet: the loads that its next trip must cut.
        for index, load in enumerate(loads):
            if (pallet := self.of_unit.get((load.operation.fixture, units.of_load.get(load.key, 0)))) is not None:
                self.of_load[index] = pallet
                if load.status.state is LoadState.CLAMPED:
                    self.uncut[pallet].append(index)
        self._mates = {load: own for own in self.uncut.values() for load in own}

    def clamped_with(self, load: int) -> list[int]:
        """It is one of them."""
        return self._mates.get(load, [load])
