"""Set-ups, fixtures and pallet places as pools of units, and the machine orders that loads on pallets allow."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from shopfloor.engine.model.loads import Load
from shopfloor.engine.model.problem import LoadState, Problem, ProblemError

LEAVES_FIRST = (LoadState.MACHINED, LoadState.RUNNING, LoadState.CLAMPED)


class Pools:
    """Loads are known by their index in `loads`."""

    def __init__(self, problem: Problem, loads: Sequence[Load]) -> None:
        self.loads = loads
        numbers: dict[tuple[str, ...], int] = {}
        self.units: list[int] = []
        self.claims: list[list[int]] = []
        for load in loads:
            claimed = _claims(problem, load)
            for name, units in claimed.items():
                if numbers.setdefault(name, len(numbers)) == len(self.units):
                    self.units.append(max(0, min(units, len(loads))))
            self.claims.append([numbers[name] for name in claimed])
        self.holders: list[list[int]] = [[] for _ in self.units]
        self.predecessors = self._seat_holders(problem)

    def feasible_order(self, wish: Iterable[int]) -> list[int]:
        """The order wished for, with whatever a load must wait for pulled in front of it."""
        rank = {load: place for place, load in enumerate(dict.fromkeys(wish))}
        left, order = set(rank), []
        for wanted in rank:
            stack = [wanted] if wanted in left else []
            while stack:
                if obstacles := self.obstacles(stack[-1], left):
                    stack.append(min(obstacles, key=rank.__getitem__))
                else:
                    order.append(stack.pop())
                    left.remove(order[-1])
        return order

    def obstacles(self, load: int, uncut: set[int]) -> list[int]:
        """Loads of which at least one must be cut before this one can be clamped."""
        if self.loads[load].status.state is not LoadState.WAITING:
            return []
        if earlier := [other for other in self.predecessors[load] if other in uncut]:
            return earlier
        for pool in self.claims[load]:
            if len(self.holders[pool]) == self.units[pool] and uncut.issuperset(self.holders[pool]):
                return self.holders[pool]
        return []

    def _seat_holders(self, problem: Problem) -> list[list[int]]:
        """Fills `holders`. Where a pool is overdrawn, the first to leave get no unit and precede all who want one."""
        previous = {entry.load: place for place, entry in enumerate(problem.previous)}

        def leaving(index: int) -> tuple[int, float, int]:
            load = self.loads[index]
            pin = float("inf") if load.status.pin is None else load.status.pin
            return LEAVES_FIRST.index(load.status.state), pin, previous.get(load.key, len(previous))

        held = (index for index, load in enumerate(self.loads) if load.status.state is not LoadState.WAITING)
        ahead = defaultdict(list)
        for index in sorted(held, key=leaving, reverse=True):
            for pool in self.claims[index]:
                seated = len(self.holders[pool]) < self.units[pool]
                if seated:
                    self.holders[pool].append(index)
                if not seated or self.units[pool] == 1:
                    ahead[pool].append(index)
        number = {load.key: index for index, load in enumerate(self.loads)}
        return [
            [*(number[key] for key in load.predecessors), *(other for pool in claims for other in ahead[pool])]
            if load.status.state is LoadState.WAITING
            else []
            for load, claims in zip(self.loads, self.claims, strict=True)
        ]


def _claims(problem: Problem, load: Load) -> dict[tuple[str, ...], int]:
    fixture = load.operation.fixture
    in_service = problem.fixtures.get(fixture, 0) - problem.fixtures_out.get(fixture, 0)
    if load.status.state is LoadState.WAITING and min(in_service, problem.pallet_places) < 1:
        raise ProblemError(f"Load {load.key} needs a pallet place and a fixture {fixture} that is in service.")
    return {
        ("set-up", load.key.order, load.key.operation): 1,
        ("fixture", fixture): in_service,
        ("place",): problem.pallet_places,
    }
