"""The cell's work while orders are added to it: the tools that it needs, and its loads that suit a night."""

from collections import Counter
from math import ceil

from planning.rulebook.model.loads import expand
from planning.rulebook.model.problem import Operation, Order, Problem
from planning.rulebook.model.timetable import Timetable
from planning.rulebook.screening import TO_CUT

NIGHTS = 2  # That the released work has to fill.
MOST_OF_A_NIGHT = 2  # What one load counts for, in loads that would fill the night if every pallet had one.


class Mix:
    """Nothing is changed in place, so a shallow copy is a mix of its own."""

    def __init__(self, cell: Problem) -> None:
        machines = cell.all_machines
        loads = [load for load in expand(cell).values() if load.status.state in TO_CUT and not load.order.blocked]
        self.tools = {tool for machine in machines for tool in (*machine.magazine, *machine.prepared)}
        self.tools.update(tool for load in loads for tool in load.operation.tools)
        self.in_cell = Counter(load.key[:2] for load in loads)
        self.added: dict[str, int] = {}  # Parts, by order.
        since, until = Timetable(cell).first_night() or (0, 0)
        pallets = max(1, min(cell.pallet_places, sum(cell.fixtures.values())))
        self.longest = MOST_OF_A_NIGHT * (until - since) * len(machines) / pallets
        self.night = [0.0] * (NIGHTS * pallets)  # The longest loads that the pallets could hold, the shortest first.
        for key, step in {load.key[:2]: load.operation for load in loads}.items():
            self._keep(self._night_loads(step, 0, self.in_cell[key]))

    def new_tools(self, order: Order) -> set[str]:
        return tools_of(order) - self.tools

    def night_gain(self, order: Order, quantity: int) -> float:
        """In minutes, of raising the parts that were added of it to that many."""
        own = sorted(self._further_loads(order, quantity), reverse=True)
        return sum(max(0, minutes - shortest) for minutes, shortest in zip(own, self.night, strict=False))

    def add(self, order: Order, quantity: int) -> None:
        self._keep(self._further_loads(order, quantity))
        self.tools, self.added = self.tools | tools_of(order), self.added | {order.id: quantity}

    def _keep(self, loads: list[float]) -> None:
        self.night = sorted([*self.night, *loads])[len(loads) :]

    def _further_loads(self, order: Order, quantity: int) -> list[float]:
        found = []
        for step in order.operations:
            counts = (ceil(parts / step.parts_per_load) for parts in (self.added.get(order.id, 0), quantity))
            found += self._night_loads(step, *(self.in_cell[order.id, step.id] + count for count in counts))
        return found

    def _night_loads(self, step: Operation, before: int, after: int) -> list[float]:
        """Each night can have only as many of them as there are set-ups."""
        return (
            [min(step.minutes, self.longest)] * (min(after, NIGHTS * step.setups) - before) if step.unattended else []
        )


def tools_of(order: Order) -> set[str]:
    return {tool for step in order.operations for tool in step.tools}
