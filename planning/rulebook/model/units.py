"""Units: each is one pallet with its fixture, numbered from 1 within the fixture's type."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import count
from math import inf

from planning.rulebook.model.loads import Load, expand
from planning.rulebook.model.plan import Plan
from planning.rulebook.model.problem import LoadKey, LoadState, Problem

Unit = tuple[str, int]
LEAVES_FIRST = (LoadState.MACHINED, LoadState.RUNNING, LoadState.CLAMPED)


class Units:
    """As the plan finds them. What the problem leaves open is settled here, alike for planning and for checking."""

    def __init__(self, problem: Problem, loads: Iterable[Load]) -> None:
        self.problem = problem
        self.on_pallets = _in_order_of_leaving(problem, loads)
        self.of_load = self._seats()
        self.set_up = {(entry.fixture, entry.unit): (entry.order, entry.operation) for entry in problem.set_up}
        self.set_up |= {(load.operation.fixture, self.of_load[load.key]): load.key[:2] for load in self.on_pallets}
        self.out = {fixture: self._out(fixture) for fixture in problem.fixtures_out}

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


def pallets_of(problem: Problem, plan: Plan) -> dict[LoadKey, int]:
    """The shop's own number of each load's pallet, where the problem gives those."""
    if not problem.pallets:
        return {}
    loads = expand(problem)
    units = units_of_loads(problem, plan, loads.values())
    numbers = {key: problem.pallets.get(loads[key].operation.fixture, ()) for key in units}
    return {key: numbers[key][unit - 1] for key, unit in units.items() if unit <= len(numbers[key])}


def _in_order_of_leaving(problem: Problem, loads: Iterable[Load]) -> list[Load]:
    previous = {entry.load: place for place, entry in enumerate(problem.previous)}

    def leaving(load: Load) -> tuple[int, float, int]:
        pin = inf if load.status.pin is None else load.status.pin
        return LEAVES_FIRST.index(load.status.state), pin, previous.get(load.key, len(previous))

    return sorted((load for load in loads if load.status.state is not LoadState.WAITING), key=leaving)
