"""Set-ups, fixtures and pallet places as pools of units: the machine orders that they allow, and each clamp's unit."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import inf

from planning.rulebook.model.loads import Load
from planning.rulebook.model.problem import LoadState, Problem, ProblemError
from planning.rulebook.model.units import Units
from shopfloor.engine.decoding.faces import Tombstones
from shopfloor.engine.decoding.steps import LoggedStep
from shopfloor.engine.kernel.cell import CLAMP, UNCLAMP
from shopfloor.engine.kernel.pallets import FIXTURE, PLACE


class Pools:
    """Loads are known by their index in `loads`."""

    def __init__(self, problem: Problem, loads: Sequence[Load]) -> None:
        self.loads, self.at_start = loads, Units(problem, loads)
        self.tombstones = Tombstones(self.at_start, loads)
        self.wanted = {entry.load: entry.unit for entry in problem.previous if entry.unit and problem.keyed}
        self.wanted |= {line.load: line.unit for line in (problem.keyed.loads if problem.keyed else ()) if line.unit}
        numbers: dict[tuple[str, ...], int] = {}
        self.units: list[int] = []
        self.claims: list[list[int]] = []
        for load in loads:
            claimed = _claims(problem, load)
            for name, units in claimed.items():
                if numbers.setdefault(name, len(numbers)) == len(self.units):
                    on_faces = name[0] == "fixture" and name[1] in self.tombstones.fixtures
                    self.units.append(max(0, units if on_faces else min(units, len(loads))))
            self.claims.append([numbers[name] for name in claimed])
        self.fixtures = {pool: name[1] for name, pool in numbers.items() if name[0] == "fixture"}
        # By fixture's pool, the number of each of its units.
        self.numbers = {pool: self._numbers(fixture, self.units[pool]) for pool, fixture in self.fixtures.items()}
        self.holders: list[list[int]] = [[] for _ in self.units]
        self.predecessors = self._seat_holders()
        # On faces that are out of service.
        self.unseated = [
            load for load in self.tombstones.of_load if load not in self.holders[self.claims[load][FIXTURE]]
        ]

    def feasible_order(self, wish: Iterable[int]) -> list[int]:
        """The order wished for, with whatever a load must wait for pulled in front of it.

        Loads that are clamped on one pallet follow the first of them.
        """
        rank = {load: place for place, load in enumerate(dict.fromkeys(wish))}
        left, order = set(rank), list[int]()
        for wanted in rank:
            stack = [wanted] if wanted in left else []
            while stack:
                if obstacles := self.obstacles(stack[-1], left):
                    stack.append(min(obstacles, key=rank.__getitem__))
                else:
                    first = stack.pop()
                    mates = sorted(left.intersection(self.tombstones.clamped_with(first)), key=rank.__getitem__)
                    order += dict.fromkeys([first, *mates])
                    left.difference_update(mates)
        return order

    def obstacles(self, load: int, uncut: set[int]) -> list[int]:
        """Loads of which at least one must be cut before this one can be clamped, or cut if it is clamped."""
        if earlier := [other for other in self.predecessors[load] if other in uncut]:
            return earlier
        if self.loads[load].status.state is not LoadState.WAITING:
            return []
        for pool in self.claims[load]:
            if len(self.holders[pool]) == self.units[pool] and uncut.issuperset(self.holders[pool]):
                return self.holders[pool]
        pallets = self.tombstones.carrying.get(self.loads[load].operation.fixture, ())
        holders = [uncut.intersection(self.tombstones.uncut.get(pallet, ())) for pallet in pallets]
        return [holder for own in holders for holder in own] if all(holders) else []

    def seats(self, pool: int) -> list[int | None]:
        """The load on each of the pool's units at the start."""
        if pool not in self.numbers:
            return [*self.holders[pool], *[None] * (self.units[pool] - len(self.holders[pool]))]
        on_unit = {self.at_start.of_load[self.loads[index].key]: index for index in self.holders[pool]}
        return [on_unit.get(unit) for unit in self.numbers[pool]]

    def set_up_for(self, pool: int) -> list[int | None]:
        """For each of the pool's units, a load of the set-up that stands on it."""
        if pool not in self.numbers:
            return [None] * self.units[pool]
        own = {load.key[:2]: index for index, load in enumerate(self.loads) if pool in self.claims[index]}
        fixture = self.fixtures[pool]
        return [own.get(self.at_start.set_up.get((fixture, unit), ("", ""))) for unit in self.numbers[pool]]

    def _numbers(self, fixture: str, count: int) -> list[int]:
        """Of more units than there are loads, those that are in use, promised or set up."""
        start = self.at_start
        if fixture in self.tombstones.fixtures:
            return sorted(start.in_service(fixture), key=lambda unit: self.tombstones.of_unit[fixture, unit])
        loaded = {start.of_load[load.key] for load in start.on_pallets if load.operation.fixture == fixture}
        promised = {self.wanted.get(load.key) for load in self.loads if load.operation.fixture == fixture}
        wanted = {load.key[:2] for load in self.loads}
        units = start.in_service(fixture)
        units.sort(
            key=lambda unit: (unit not in loaded, unit not in promised, start.set_up.get((fixture, unit)) not in wanted)
        )
        return units[:count]

    def _seat_holders(self) -> list[list[int]]:
        """Fills `holders`. Where a pool is overdrawn, the first to leave get no unit and precede all who want one."""
        number = {load.key: index for index, load in enumerate(self.loads)}
        ahead, placed = defaultdict(list), set[int | None]()
        for load in reversed(self.at_start.on_pallets):
            index = number[load.key]
            pallet = self.tombstones.of_load.get(index)
            # A pallet's place goes with the load that leaves it last.
            claims = self.claims[index][:PLACE] if pallet is not None and pallet in placed else self.claims[index]
            placed.add(pallet)
            for pool in claims:
                seated = len(self.holders[pool]) < self.units[pool]
                if pool in self.numbers:
                    seated = self.at_start.of_load[load.key] in self.numbers[pool]
                if seated:
                    self.holders[pool].append(index)
                may_share = pallet is not None and pool == self.claims[index][PLACE]  # With loads on its other faces.
                if not seated or (self.units[pool] == 1 and not may_share):
                    ahead[pool].append(index)
        before = (
            [*(number[key] for key in load.predecessors), *(other for pool in claims for other in ahead[pool])]
            if load.status.state is LoadState.WAITING
            else []
            for load, claims in zip(self.loads, self.claims, strict=True)
        )
        return [[*own, *(number[key] for key in load.awaits)] for own, load in zip(before, self.loads, strict=True)]


def _claims(problem: Problem, load: Load) -> dict[tuple[str, ...], int]:
    fixture = load.operation.fixture
    in_service = problem.fixtures.get(fixture, 0) - problem.fixtures_out.get(fixture, 0)
    if load.status.state is LoadState.WAITING and min(in_service, problem.pallet_places) < 1:
        raise ProblemError(f"Load {load.key} needs a pallet place and a fixture {fixture} that is in service.")
    return {
        ("set-up", load.key.order, load.key.operation): load.operation.setups,
        ("fixture", fixture): in_service,
        ("place",): problem.pallet_places,
    }


def units_of(pools: Pools, steps: Sequence[LoggedStep]) -> dict[LoggedStep, int]:
    """For steps in order of time. On faces, and where setting up takes time, the decoder has chosen the units already.

    Elsewhere any empty unit will do: the one that is set up for the load, or else the one whose set-up is needed last.
    """
    start = pools.at_start
    off = {pools.loads[step.load].key: step.end for step in steps if step.kind == UNCLAMP}
    empty_from = {(load.operation.fixture, start.of_load[load.key]): off[load.key] for load in start.on_pallets}
    set_up = dict(start.set_up)
    clamps = [step for step in steps if step.kind == CLAMP]
    turns = defaultdict(list)
    for turn, step in enumerate(clamps):
        turns[pools.loads[step.load].key[:2]].append(turn)

    def next_needed(fixture: str, unit: int, turn: int) -> float:
        """By the clamp at `turn`, if it is that one."""
        own = turns.get(set_up.get((fixture, unit), ("", "")), [])
        return next(iter(own[bisect_right(own, turn - 1) :][:1]), inf)

    chosen = {}
    for turn, step in enumerate(clamps):
        load, numbers = pools.loads[step.load], pools.numbers[pools.claims[step.load][FIXTURE]]
        fixture = load.operation.fixture
        if step.spots:
            unit = numbers[step.spots[0]]
        else:
            empty = (unit for unit in sorted(numbers) if empty_from.get((fixture, unit), 0) <= step.start)
            needed = {unit: next_needed(fixture, unit, turn) for unit in empty}
            unit = max(needed, key=lambda unit: (needed[unit] == turn, needed[unit]))
        chosen[step], empty_from[fixture, unit], set_up[fixture, unit] = unit, off[load.key], load.key[:2]
    return chosen
