"""The simulated cell: its pallets and magazines, and a record of all that was done."""

from dataclasses import replace
from datetime import datetime

from planning.rulebook.model.loads import open_loads, with_more
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.plan import PlannedLoad, Task, TaskKind
from planning.rulebook.model.problem import LoadKey, LoadState, OpenLoad, Operation, Order, Problem, SetUp, Shift, Span
from planning.rulebook.model.units import Unit
from planning.rulebook.replanning import OVERDUE_REPAIR
from shopfloor.simulation.chance import Arrival
from shopfloor.simulation.magazine import Magazine
from shopfloor.simulation.scenario import Scenario
from shopfloor.simulation.week import MINUTE, Calendar

RUSH_PRIORITY = 3


def empty_cell(scenario: Scenario, start: datetime, shifts: tuple[Shift, ...]) -> Problem:
    return Problem.of(
        (entry.as_machine(scenario.tools, start) for entry in scenario.machines),
        start,
        pallet_places=scenario.pallet_places,
        task_minutes=scenario.task_minutes,
        fixtures=scenario.fixtures,
        shifts=shifts,
        tools=scenario.tools,
        orders=(),
        weights=scenario.weights,
        reserve_minutes=scenario.reserve_minutes,
    )


def engine_order(arrival: Arrival, scenario: Scenario) -> Order:
    due, priority = Calendar(scenario.week).day(arrival.due_day).evening, RUSH_PRIORITY if arrival.rushed_at else 1
    return Order(arrival.number, arrival.quantity, due, arrival.planned, priority, erp_due=due)


class Floor:
    """A task counts as done from when it is begun. Its real end is known only to the record."""

    def __init__(self, scenario: Scenario, now: datetime) -> None:
        self.scenario, self.now = scenario, now
        self.machines = {machine.id: machine for machine in empty_cell(scenario, now, ()).all_machines}
        self.magazines = {name: Magazine(machine) for name, machine in self.machines.items()}
        self.set_up: dict[Unit, SetUp] = {}  # Of the empty units.
        self.open: dict[str, dict[LoadKey, OpenLoad]] = {}  # By order.
        self.orders: dict[str, Order] = {}  # With their planned minutes, and all the parts that were released.
        self.arrivals: dict[str, Arrival] = {}
        self.cuts: list[PlannedLoad] = []
        self.running: dict[str, PlannedLoad] = {}  # By machine.
        self.tasks: list[Task] = []
        self.downtime: dict[str, list[Span]] = {name: [] for name in self.machines}
        self.repairs: dict[str, datetime] = {}  # When people expect each machine that is down to be up.

    def release(self, arrival: Arrival, due: datetime, quantity: int | None = None) -> None:
        number, earlier = arrival.number, self.orders.get(arrival.number)
        order = replace(engine_order(arrival, self.scenario), quantity=quantity or arrival.quantity, due=due)
        order = self.orders[number] = with_more(earlier, order) if earlier else order
        loads = open_loads(order)[len(open_loads(earlier)) if earlier else 0 :]
        self.open.setdefault(number, {}).update({LoadKey(number, one.operation, one.parts[0]): one for one in loads})
        self.arrivals[number] = arrival

    def unreleased(self, arrival: Arrival) -> int:
        return arrival.quantity - (self.orders[arrival.number].quantity if arrival.number in self.orders else 0)

    def operation(self, key: LoadKey, real: bool = False) -> Operation:
        arrival = self.arrivals[key.order]
        return next(step for step in (arrival.real if real else arrival.planned) if step.id == key.operation)

    def loads(self, *states: LoadState) -> list[LoadKey]:
        return [key for loads in self.open.values() for key, load in loads.items() if load.state in states]

    def is_down(self, machine: str) -> bool:
        return any(span.end > self.now for span in self.downtime[machine][-2:])

    def problem(self, shifts: tuple[Shift, ...]) -> Problem:
        """What people would know: planned minutes, also of a running load, and what they expect of a repair."""
        shared = replace(
            empty_cell(self.scenario, self.now, shifts),
            set_up=tuple(entry for entry in self.set_up.values() if entry.order in self.open),
            orders=tuple(replace(self.orders[order], loads=tuple(left.values())) for order, left in self.open.items()),
        )
        return shared.with_machines(map(self._as_known, self.machines.values()))

    def break_down(self, span: Span, machine: str = "") -> None:
        """The load on the machine is broken off, and will be cut again from its start."""
        self.downtime[machine].append(span)
        if cut := self.running.pop(machine, None):
            self.cuts.remove(cut)
            self._set(cut.key, LoadState.CLAMPED)
            self.magazines[machine].break_off(cut.key)

    def start_cut(self, key: LoadKey, machine: str) -> datetime:
        """Returns its real end."""
        operation = self.operation(key, real=True)
        cut = self.running[machine] = PlannedLoad(key, self.now, self.now + operation.minutes * MINUTE, "", machine)
        self.cuts.append(cut)
        self._set(key, LoadState.RUNNING, machine, started=self.now)
        self.magazines[machine].cut(key, operation)
        return cut.end

    def end_cut(self, machine: str) -> None:
        self._set(self.running.pop(machine).key, LoadState.MACHINED, machine)

    def do(self, task: Task) -> None:
        self.tasks.append(task)
        if task.tool:
            self.magazines[task.machine].do(task)
        elif task.kind is TaskKind.CLAMP:
            loads = self.open[task.load.order]
            loads[task.load] = replace(loads[task.load], state=LoadState.CLAMPED, unit=task.unit, ready_at=None)
            self.set_up.pop((self.operation(task.load).fixture, task.unit or 0), None)
        else:
            self._unclamp(task.load, task.end)

    def _as_known(self, machine: Machine) -> Machine:
        name = machine.id
        cut, repaired = self.running.get(name), self.repairs.get(name, self.now)
        free = cut.start + self.operation(cut.key).minutes * MINUTE if cut else self.now
        repair = Span(self.now, repaired if repaired > self.now else self.now + OVERDUE_REPAIR)
        return replace(
            self.magazines[name].told_in(machine),
            free_at=max(self.now, free),
            downtime=(repair,) if self.is_down(name) else (),
        )

    def _unclamp(self, key: LoadKey, end: datetime) -> None:
        loads, operation, routing = self.open[key.order], self.operation(key), self.orders[key.order].operations
        done = loads.pop(key)
        if done.unit:
            self.set_up[operation.fixture, done.unit] = SetUp(operation.fixture, done.unit, key.order, key.operation)
        for following in routing[routing.index(operation) + 1 :][:1]:
            for other, load in loads.items():
                if following.wait_minutes and load.operation == following.id and set(load.parts) & set(done.parts):
                    loads[other] = replace(load, ready_at=end + following.wait_minutes * MINUTE)
        if not loads:
            del self.open[key.order]

    def _set(self, key: LoadKey, state: LoadState, machine: str = "", started: datetime | None = None) -> None:
        loads = self.open[key.order]
        loads[key] = replace(loads[key], state=state, machine=machine, started=started)
