"""The cell's work while orders are added to it: the tools that it needs, and its loads that suit a night."""

from collections import Counter
from math import ceil

from planning.rulebook.fitness import fixtures_in_service
from planning.rulebook.model.loads import expand
from planning.rulebook.model.problem import TO_CUT, Operation, Order, Problem
from planning.rulebook.model.timetable import Timetable
from planning.rulebook.night import NightLoads, PalletPool, minutes_of
from planning.rulebook.pace import shared_minutes

NIGHTS = 2  # That the released work has to fill.
MOST_OF_A_NIGHT = 2  # What one load counts for, in loads that would fill the night if every face had one.


class Mix:
    """Nothing is changed in place, so a shallow copy is a mix of its own."""

    def __init__(self, cell: Problem) -> None:
        machines = cell.all_machines
        self.machines = [machine.id for machine in machines]
        loads = [load for load in expand(cell).values() if load.status.state in TO_CUT and not load.order.blocked]
        self.tools = {tool for machine in machines for tool in (*machine.magazine, *machine.prepared)}
        self.tools.update(tool for load in loads for tool in load.operation.tools)
        self.in_cell = Counter(load.key[:2] for load in loads)
        self.added: dict[str, int] = {}  # Parts, by order.
        since, until = Timetable(cell).first_night() or (0, 0)
        self.pool = PalletPool(cell.pallet_places, fixtures_in_service(cell), cell.pallets)
        self.longest = MOST_OF_A_NIGHT * (until - since) * len(machines) / max(1, self.pool.loads)
        steps = {load.key[:2]: load.operation for load in loads}.items()
        work = (self._loads(step, 0, self.in_cell[key]) for key, step in steps)
        self.night = self.pool.longest(sorted(work, reverse=True), NIGHTS)

    def new_tools(self, order: Order) -> set[str]:
        return tools_of(order) - self.tools

    def night_gain(self, order: Order, quantity: int) -> float:
        """In minutes, of raising the parts that were added of it to that many."""
        return minutes_of(self._night_with(order, quantity)) - minutes_of(self.night)

    def add(self, order: Order, quantity: int) -> None:
        self.night = self._night_with(order, quantity)
        self.tools, self.added = self.tools | tools_of(order), self.added | {order.id: quantity}

    def _night_with(self, order: Order, quantity: int) -> list[NightLoads]:
        work = list(self.night)
        for step in order.operations:
            counts = (ceil(parts / step.parts_per_load) for parts in (self.added.get(order.id, 0), quantity))
            work.append(self._loads(step, *(self.in_cell[order.id, step.id] + count for count in counts)))
        return self.pool.longest(sorted(work, reverse=True), NIGHTS)

    def _loads(self, step: Operation, before: int, after: int) -> NightLoads:
        """Those before have taken their share of the set-ups."""
        setups = step.night_setups
        minutes = min(shared_minutes(step, self.machines), self.longest)
        return NightLoads(minutes, min(after, NIGHTS * setups) - before, step.fixture, setups)


def tools_of(order: Order) -> set[str]:
    return {tool for step in order.operations for tool in step.tools}
