"""Units: each is one fixture on a pallet, numbered from 1 within the fixture's type."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import count, product
from math import inf
from string import ascii_uppercase
from typing import NamedTuple

from planning.rulebook.model.loads import Load, expand
from planning.rulebook.model.plan import Plan
from planning.rulebook.model.problem import LoadKey, LoadState, Problem

Unit = tuple[str, int]
LEAVES_FIRST = (LoadState.MACHINED, LoadState.RUNNING, LoadState.CLAMPED)


class FaceKey(NamedTuple):
    """Where a unit is. A pallet's only face need not have a name."""

    pallet: int
    face: str = ""


def face_letters() -> Iterator[str]:
    """The names of faces that the shop has not named."""
    return ("".join(letters) for length in count(1) for letters in product(ascii_uppercase, repeat=length))


def unit_faces(problem: Problem) -> dict[Unit, FaceKey]:
    """Of the units whose pallets have numbers."""
    numbers = {(name, unit): at for name, own in problem.pallets.items() for unit, at in enumerate(own, 1)}
    named = {(name, unit): face for name, own in problem.faces.items() for unit, face in enumerate(own, 1) if face}
    sizes, taken = Counter(numbers.values()), {FaceKey(numbers[unit], face) for unit, face in named.items()}
    for unit, at in numbers.items():
        if unit not in named and sizes[at] > 1:
            named[unit] = next(face for face in face_letters() if (at, face) not in taken)
            taken.add(FaceKey(at, named[unit]))
    return {unit: FaceKey(at, named.get(unit, "")) for unit, at in numbers.items()}


def most_loads_at_once(problem: Problem) -> int:
    return most_loads_in(problem.pallet_places, problem.pallets)


def most_loads_in(places: int, pallets: Mapping[str, Iterable[int]]) -> int:
    """With the pallets that have most faces in all the places."""
    sizes = Counter(number for own in pallets.values() for number in own).most_common(places)
    return places + sum(faces - 1 for _, faces in sizes)


class Units:
    """As the plan finds them. What the problem leaves open is settled here, alike for planning and for checking."""

    def __init__(self, problem: Problem, loads: Iterable[Load]) -> None:
        self.problem = problem
        self.on_pallets = _in_order_of_leaving(problem, loads)
        self.of_load = self._seats()
        self.set_up = {(entry.fixture, entry.unit): (entry.order, entry.operation) for entry in problem.set_up}
        self.set_up |= {(load.operation.fixture, self.of_load[load.key]): load.key[:2] for load in self.on_pallets}
        self.out = {fixture: self._out(fixture) for fixture in problem.fixtures_out}

    @cached_property
    def faces(self) -> dict[Unit, FaceKey]:
        return unit_faces(self.problem)

    def pallet_of(self, load: Load) -> int | None:
        """Of a load that is on one at the start, if that has a number."""
        face = self.faces.get((load.operation.fixture, self.of_load[load.key]))
        return face.pallet if face else None

    def by_pallet(self) -> list[list[Load]]:
        """The loads that are on each pallet at the start, in order of leaving."""
        pallets = defaultdict(list)
        for load in self.on_pallets:
            pallet = self.pallet_of(load)
            pallets[load.key if pallet is None else pallet].append(load)
        return list(pallets.values())

    def in_service(self, fixture: str) -> list[int]:
        out = self.out.get(fixture, ())
        return [unit for unit in range(1, self.problem.fixtures.get(fixture, 0) + 1) if unit not in out]

    def _seats(self) -> dict[LoadKey, int]:
        seats = {load.key: load.status.unit for load in self.on_pallets if load.status.unit}
        taken = defaultdict(set, {fixture: set(units) for fixture, units in self.problem.units_out.items()})
        for load in self.on_pallets:
            taken[load.operation.fixture].add(load.status.unit or 0)
        for load in reversed(self.on_pallets):
            if load.key not in seats:
                seats[load.key] = next(unit for unit in count(1) if unit not in taken[load.operation.fixture])
                taken[load.operation.fixture].add(seats[load.key])
        return seats

    def _out(self, fixture: str) -> set[int]:
        """Those that are named, then empty ones, then those that will be empty soonest."""
        units = range(self.problem.fixtures.get(fixture, 0), 0, -1)
        loaded = [self.of_load[load.key] for load in self.on_pallets if load.operation.fixture == fixture]
        in_turn = [*self.problem.units_out.get(fixture, ()), *(unit for unit in units if unit not in loaded), *loaded]
        return set([unit for unit in dict.fromkeys(in_turn) if unit in units][: self.problem.fixtures_out[fixture]])


def units_of_loads(problem: Problem, plan: Plan, loads: Iterable[Load]) -> dict[LoadKey, int]:
    return Units(problem, loads).of_load | {task.load: task.unit for task in plan.tasks if task.unit}


def faces_of(problem: Problem, plan: Plan) -> dict[LoadKey, FaceKey]:
    """The shop's own number of each load's pallet, with its face, where the problem gives those numbers."""
    if not problem.pallets:
        return {}
    loads, faces = expand(problem), unit_faces(problem)
    units = units_of_loads(problem, plan, loads.values())
    return {key: face for key, unit in units.items() if (face := faces.get((loads[key].operation.fixture, unit)))}


def pallets_of(problem: Problem, plan: Plan) -> dict[LoadKey, int]:
    return {key: face.pallet for key, face in faces_of(problem, plan).items()}


def _in_order_of_leaving(problem: Problem, loads: Iterable[Load]) -> list[Load]:
    previous = {entry.load: place for place, entry in enumerate(problem.previous)}

    def leaving(load: Load) -> tuple[int, float, int]:
        pin = inf if load.status.pin is None else load.status.pin
        return LEAVES_FIRST.index(load.status.state), pin, previous.get(load.key, len(previous))

    return sorted((load for load in loads if load.status.state is not LoadState.WAITING), key=leaving)
