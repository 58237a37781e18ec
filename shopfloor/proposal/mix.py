"""The cell's work while orders are added to it: the tools that it needs, and its loads that suit a night."""

from collections import Counter
from math import ceil

from planning.rulebook.fitness import fixtures_in_service
from planning.rulebook.model.loads import expand
from planning.rulebook.model.problem import TO_CUT, Operation, Order, Problem
from planning.rulebook.model.timetable import DAY, Timetable
from planning.rulebook.night import NightLoads, PalletPool, minutes_of
from planning.rulebook.pace import shared_minutes

NIGHTS = (1, 0.5)  # What tonight and the next count for. Tomorrow's release can still see to the second.
STOCK = 1.5  # Times a night's length, to be released for it: no plan gets every load that could run onto its pallet.
MOST_OF_A_NIGHT = 2  # What one load counts for, in loads that would fill the night if every face had one.


class Mix:
    """Nothing is changed in place, so a shallow copy is a mix of its own."""

    def __init__(self, cell: Problem) -> None:
        machines, self.timetable = cell.all_machines, Timetable(cell)
        self.machines = [machine.id for machine in machines]
        loads = [load for load in expand(cell).values() if load.status.state in TO_CUT and not load.order.blocked]
        self.tools = {tool for machine in machines for tool in (*machine.magazine, *machine.prepared)}
        self.tools.update(tool for load in loads for tool in load.operation.tools)
        self.in_cell = Counter(load.key[:2] for load in loads)
        self.added: dict[str, int] = {}  # Parts, by order.
        self.evening, morning = self.timetable.first_night() or (0.0, 0.0)
        self.pool = PalletPool(cell.pallet_places, fixtures_in_service(cell), cell.pallets)
        self.length = (morning - self.evening) * len(machines)
        self.nights: list[list[NightLoads]] = []
        for night in range(len(NIGHTS)):
            # What is due before a night must be cut by day.
            later = (load for load in loads if self.timetable.minute(load.order.due) > self.evening + night * DAY)
            steps = {load.key[:2]: load.operation for load in later}.items()
            work = (self._loads(step, night, 0, self.in_cell[key]) for key, step in steps)
            self.nights.append(self.pool.longest(sorted(work, reverse=True)))

    def new_tools(self, order: Order) -> set[str]:
        return tools_of(order) - self.tools

    def night_gain(self, order: Order, quantity: int) -> float:
        """In minutes, of raising the parts that were added of it to that many."""
        return self._minutes(self._nights_with(order, quantity)) - self._minutes(self.nights)

    def add(self, order: Order, quantity: int) -> None:
        self.nights = self._nights_with(order, quantity)
        self.tools, self.added = self.tools | tools_of(order), self.added | {order.id: quantity}

    def _minutes(self, nights: list[list[NightLoads]]) -> float:
        return sum(share * min(minutes_of(own), STOCK * self.length) for share, own in zip(NIGHTS, nights, strict=True))

    def _nights_with(self, order: Order, quantity: int) -> list[list[NightLoads]]:
        nights = []
        for night, work in enumerate(map(list, self.nights)):
            if not night or self.timetable.minute(order.erp_due or order.due) > self.evening + night * DAY:
                for step in order.operations:
                    counts = (ceil(parts / step.parts_per_load) for parts in (self.added.get(order.id, 0), quantity))
                    work.append(self._loads(step, night, *(self.in_cell[order.id, step.id] + one for one in counts)))
            nights.append(self.pool.longest(sorted(work, reverse=True)))
        return nights

    def _loads(self, step: Operation, night: int, before: int, after: int) -> NightLoads:
        """Of those from `before` to `after`, the ones that get a set-up in that night."""
        setups, longest = step.night_setups, MOST_OF_A_NIGHT * self.length / max(1, self.pool.loads)
        number = min(after, (night + 1) * setups) - max(before, night * setups)
        return NightLoads(min(shared_minutes(step, self.machines), longest), number, step.fixture, setups)


def tools_of(order: Order) -> set[str]:
    return {tool for step in order.operations for tool in step.tools}
