"""The simulated cell: its pallets and magazines, and a record of all that was done."""

from dataclasses import replace
from datetime import datetime

from planning.release.rule import Workload
from shopfloor.engine.checks.screening import TO_CUT
from shopfloor.engine.model.loads import open_loads
from shopfloor.engine.model.plan import Plan, PlannedLoad, Task, TaskKind
from shopfloor.engine.model.pool import ONLY, machines_of, pooled
from shopfloor.engine.model.problem import LoadKey, LoadState, OpenLoad, Operation, Order, Problem, SetUp, Shift, Span
from shopfloor.engine.model.units import Unit
from shopfloor.simulation.chance import Arrival
from shopfloor.simulation.magazine import Magazine
from shopfloor.simulation.scenario import Scenario
from shopfloor.simulation.week import MINUTE

RUSH_PRIORITY = 3


def empty_cell(scenario: Scenario, start: datetime, shifts: tuple[Shift, ...]) -> Problem:
    return Problem(
        start=start,
        machine_free_at=start,
        magazine_slots=scenario.magazine_slots,
        pallet_places=scenario.pallet_places,
        task_minutes=scenario.task_minutes,
        fixtures=scenario.fixtures,
        magazine=scenario.magazine,
        shifts=shifts,
        tools=scenario.tools,
        orders=(),
        weights=scenario.weights,
        pockets=scenario.pockets,
        sister_pockets=scenario.sister_pockets,
        ring=scenario.ring,
        blocked_pockets=scenario.blocked_pockets,
        change_stops_machine=scenario.change_stops_machine,
        machines=scenario.machines,
    )


class Floor:
    def __init__(self, scenario: Scenario, now: datetime) -> None:
        self.scenario, self.now = scenario, now
        self.machines = machines_of(empty_cell(scenario, now, ()))
        self.magazines = {name: Magazine(machine) for name, machine in self.machines.items()}
        self.set_up: dict[Unit, SetUp] = {}  # Of the empty units.
        self.open: dict[str, dict[LoadKey, OpenLoad]] = {}  # By order.
        self.orders: dict[str, Order] = {}  # Every one that was released, with its planned minutes.
        self.arrivals: dict[str, Arrival] = {}
        self.cuts: list[PlannedLoad] = []
        self.tasks: list[Task] = []
        self.downtime: dict[str, list[Span]] = {name: [] for name in self.machines}

    def release(self, arrival: Arrival, due: datetime) -> None:
        priority = RUSH_PRIORITY if arrival.rushed_at else 1
        order = Order(arrival.number, arrival.quantity, due, arrival.planned, priority)
        self.orders[order.id], self.arrivals[order.id] = order, arrival
        self.open[order.id] = {LoadKey(order.id, load.operation, load.parts[0]): load for load in open_loads(order)}

    def operation(self, key: LoadKey, real: bool = False) -> Operation:
        arrival = self.arrivals[key.order]
        return next(step for step in (arrival.real if real else arrival.planned) if step.id == key.operation)

    def loads(self, *states: LoadState) -> list[LoadKey]:
        return [key for loads in self.open.values() for key, load in loads.items() if load.state in states]

    def workload(self) -> Workload:
        minutes = sum(self.operation(key).minutes for key in self.loads(*TO_CUT, LoadState.RUNNING))
        return Workload(minutes / 60, len(self.open))

    def problem(self, shifts: tuple[Shift, ...]) -> Problem:
        """What the engine is told: planned minutes, and the real end of the running load and of a repair."""
        shared = replace(
            empty_cell(self.scenario, self.now, shifts),
            set_up=tuple(entry for entry in self.set_up.values() if entry.order in self.open),
            orders=tuple(replace(self.orders[order], loads=tuple(left.values())) for order, left in self.open.items()),
        )
        machines = {
            name: replace(
                self.magazines[name].told_in(machine),
                machine_free_at=max(self.now, last.end) if (last := self._last_cut(name)) else self.now,
                downtime=tuple(span for span in self.downtime[name] if span.end > self.now),
            )
            for name, machine in machines_of(shared).items()
        }
        return pooled(shared, machines)

    def follow(self, plan: Plan, until: datetime) -> None:
        """Works to the plan until that time or the start of the next load. A task in hand is finished first."""
        coming: dict[str, PlannedLoad] = {}
        for load in plan.loads:
            if self.open[load.key.order][load.key].state in TO_CUT:
                coming.setdefault(load.machine, load)
        until = min([until, *(load.start for load in coming.values())])
        begun = [task for task in plan.tasks if task.start < until or task.end <= until]
        self.now = max([self.now, until, *(task.end for task in begun)])
        self._end_cuts()
        for task in begun:
            self._do(task)
        undone = [task for task in plan.tasks if task.start >= until and task.end > until]
        for load in coming.values():
            its_own = (task for task in undone if task.machine == load.machine)
            if load.start <= self.now and all(task.end > load.start for task in its_own):
                self._start_cut(load)
        self._end_cuts()

    def break_down(self, span: Span, machine: str = ONLY) -> None:
        """The load on the machine is broken off, and will be cut again from its start."""
        self.downtime[machine].append(span)
        while (last := self._last_cut(machine)) and last.end > span.start:
            self.cuts.remove(last)
            self._set(last.key, LoadState.CLAMPED)
            self.magazines[machine].break_off(last.key)

    def _last_cut(self, machine: str) -> PlannedLoad | None:
        return next((cut for cut in reversed(self.cuts) if cut.machine == machine), None)

    def _start_cut(self, load: PlannedLoad) -> None:
        operation = self.operation(load.key, real=True)
        self.cuts.append(PlannedLoad(load.key, load.start, load.start + operation.minutes * MINUTE, "", load.machine))
        self._set(load.key, LoadState.RUNNING, load.machine, started=load.start)
        self.magazines[load.machine].cut(load.key, operation)

    def _end_cuts(self) -> None:
        for key in self.loads(LoadState.RUNNING):
            machine = self.open[key.order][key].machine
            if (last := self._last_cut(machine)) and last.end <= self.now:
                self._set(key, LoadState.MACHINED, machine)

    def _do(self, task: Task) -> None:
        self.tasks.append(task)
        if task.tool:
            self.magazines[task.machine].do(task)
        elif task.kind is TaskKind.CLAMP:
            loads = self.open[task.load.order]
            loads[task.load] = replace(loads[task.load], state=LoadState.CLAMPED, unit=task.unit, ready_at=None)
            self.set_up.pop((self.operation(task.load).fixture, task.unit or 0), None)
        else:
            self._unclamp(task.load, task.end)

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

    def _set(self, key: LoadKey, state: LoadState, machine: str = ONLY, started: datetime | None = None) -> None:
        loads = self.open[key.order]
        loads[key] = replace(loads[key], state=state, machine=machine, started=started)
