"""Finds the work that cannot be planned, and gives the problem without it."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace

from planning.rulebook.fitness import Fitness
from planning.rulebook.model.loads import Load, expand, open_loads
from planning.rulebook.model.plan import Unplanned
from planning.rulebook.model.pool import can_cut
from planning.rulebook.model.problem import LoadKey, LoadState, OpenLoad, Operation, Order, Problem
from planning.rulebook.model.timetable import Timetable, first_fit
from planning.rulebook.model.units import Units

TO_CUT = (LoadState.WAITING, LoadState.CLAMPED)


def screen(problem: Problem) -> tuple[Problem, tuple[Unplanned, ...]]:
    """An order with a fault loses all its waiting loads. Its loads on pallets are still finished where they can be."""
    unplanned = [Unplanned(order.id, "", order.blocked) for order in problem.orders if order.blocked]
    stuck: list[Load] = []
    while True:
        loads = expand(problem).values()
        sieve = _Screen(problem, loads, stuck)
        faults = {load.key: fault for load in loads if (fault := sieve.fault(load))}
        unplanned += [fault for fault in dict.fromkeys(faults.values()) if fault not in unplanned]
        halted = {fault.order for fault in unplanned}
        dropped = {load.key for load in loads if load.key.order in halted and load.status.state is LoadState.WAITING}
        if not faults and not dropped:
            return sieve.narrowed(), tuple(unplanned)
        # A load stuck on its pallet may hold the last fixture or place, so the rest is screened again.
        stuck += [load for load in loads if load.key in faults and load.key not in dropped]
        problem = without_loads(problem, dropped | faults.keys())


def without_loads(problem: Problem, keys: Collection[LoadKey]) -> Problem:
    """Drops these loads and all that wait for them. One that is on a pallet keeps its place and fixture."""
    loads = expand(problem)
    stuck = [loads[key] for key in keys if loads[key].status.state is not LoadState.WAITING]
    held = Counter(load.key[:2] for load in stuck)
    taken_setups = {load.key[:2] for load in stuck if held[load.key[:2]] >= load.operation.setups}
    dropped = set(keys)
    kept: dict[str, list[OpenLoad]] = {order.id: [] for order in problem.orders}
    for key, load in loads.items():
        lacks_setup = key[:2] in taken_setups and load.status.state is LoadState.WAITING
        if key in dropped or lacks_setup or dropped.intersection(load.predecessors):
            dropped.add(key)
        else:
            kept[key.order].append(load.status)
    touched = {key.order for key in dropped}
    orders = (replace(order, loads=tuple(kept[order.id])) if order.id in touched else order for order in problem.orders)
    rest = replace(problem, orders=tuple(order for order in orders if kept[order.id]))
    return _around(rest, stuck, Units(problem, loads.values())) if stuck else rest


def _around(problem: Problem, stuck: list[Load], units: Units) -> Problem:
    """The cell without the places, units and set-ups that these loads hold. The other loads stay on their units."""
    held = Counter(load.key[:2] for load in stuck)
    out = Counter(problem.fixtures_out) + Counter(load.operation.fixture for load in stuck)
    lost = {name: set(units.out.get(name, ())) for name in problem.fixtures if out[name]}
    for load in stuck:
        if (unit := units.of_load[load.key]) <= problem.fixtures.get(load.operation.fixture, 0):
            lost[load.operation.fixture].add(unit)

    def seated(order: Order) -> Order:
        operations = (replace(step, setups=max(1, step.setups - held[order.id, step.id])) for step in order.operations)
        loads = (
            replace(load, unit=units.of_load.get(LoadKey(order.id, load.operation, load.parts[0])))
            for load in open_loads(order)
        )
        return replace(order, operations=tuple(operations), loads=tuple(loads))

    return replace(
        problem,
        orders=tuple(map(seated, problem.orders)),
        pallet_places=max(0, problem.pallet_places - len(stuck)),
        fixtures_out={name: min(out[name], problem.fixtures[name]) for name in lost},
        units_out={name: tuple(sorted(named)) for name, named in lost.items()},
    )


def fixtures_in_service(problem: Problem) -> dict[str, int]:
    return {name: max(0, count - problem.fixtures_out.get(name, 0)) for name, count in problem.fixtures.items()}


def describe(unplanned: Unplanned) -> str:
    operation = f", operation {unplanned.operation}" if unplanned.operation else ""
    return f"Order {unplanned.order}{operation}: {unplanned.reason}"


class _Screen:
    def __init__(self, problem: Problem, loads: Collection[Load], stuck: list[Load]) -> None:
        self.problem, self.loads, self.stuck = problem, loads, stuck
        self.timetable = Timetable(problem)
        self.fixtures = fixtures_in_service(problem)
        self.machines = [
            Fitness(problem, machine, (load for load in loads if can_cut(machine, load.operation)))
            for machine in problem.all_machines
        ]
        self.calendar_fault = self._calendar_fault()

    def narrowed(self) -> Problem:
        """With each operation limited to the machines that are fit for it."""
        fewer = {}
        for load in {load.key[:2]: load for load in self.loads if load.status.state in TO_CUT}.values():
            allowed = [own for own in self.machines if can_cut(own.machine, load.operation)]
            fit = tuple(own.machine.id for own in allowed if not own.operation_faults(load))
            if len(fit) < len(allowed):
                fewer[load.key[:2]] = replace(load.operation, machines=fit)
        orders = (
            replace(order, operations=tuple(fewer.get((order.id, step.id), step) for step in order.operations))
            for order in self.problem.orders
        )
        return replace(self.problem, orders=tuple(orders)) if fewer else self.problem

    def fault(self, load: Load) -> Unplanned | None:
        state = load.status.state
        if load.order.blocked and state is LoadState.WAITING:
            return None
        if self.calendar_fault:
            return Unplanned(load.key.order, "", self.calendar_fault)
        causes = []
        if state in TO_CUT:
            causes += self._machine_faults(load)
        if state is LoadState.WAITING:
            causes += [*self._pallet_faults(load.operation), *self._clamping_faults(load)]
        return Unplanned(load.key.order, load.key.operation, "; ".join(causes)) if causes else None

    def _calendar_fault(self) -> str:
        if not self.timetable.shifts:
            return "The calendar has no shifts after the start of the plan"
        if not self.timetable.attended:
            return "No shift has an operator to clamp and unclamp"
        minutes = self.problem.task_minutes
        longest = max(minutes.clamp, minutes.unclamp)
        if all(end - start < longest for start, end in self.timetable.attended):
            return f"No attended shift is long enough to clamp and unclamp ({longest:g} minutes)"
        return ""

    def _machine_faults(self, load: Load) -> list[str]:
        """Nothing where any machine can cut it."""
        if unknown := [name for name in load.operation.machines or () if not self.problem.machine(name)]:
            return [f"Machine {machine} is unknown" for machine in unknown]
        faults = {own.machine.id: own.faults(load) for own in self.machines if can_cut(own.machine, load.operation)}
        first, *others = faults.values()
        if not all(faults.values()):
            return []
        if len(faults) == len(self.machines) and all(other == first for other in others):
            return first
        return [f"On {machine}: {fault}" for machine, own in faults.items() for fault in own]

    def _clamping_faults(self, load: Load) -> Iterator[str]:
        timetable, minutes = self.timetable, self.problem.task_minutes.clamp + load.operation.setup_minutes
        if first_fit(timetable.attended, 0, minutes) == float("inf"):
            yield f"No attended stretch is long enough to set it up and clamp it ({minutes:g} minutes)"
        elif load.ready_at and first_fit(timetable.attended, timetable.minute(load.ready_at), minutes) == float("inf"):
            yield f"It cannot be clamped before {load.ready_at:%d %b %Y %H:%M}, after which no shift is left for it"

    def _pallet_faults(self, operation: Operation) -> Iterator[str]:
        fixture = operation.fixture
        holder = next((load.key for load in self.stuck if load.operation.fixture == fixture), None)
        if not self.problem.fixtures.get(fixture):
            yield f"The cell has no fixture {fixture}"
        elif not self.fixtures[fixture] and holder:
            yield f"The last fixture {fixture} holds load {holder}, which cannot be cut"
        elif not self.fixtures[fixture]:
            yield f"Every fixture {fixture} is out of service"
        if not self.problem.pallet_places:
            yield "Every pallet place holds a load that cannot be cut" if self.stuck else "The cell has no pallet place"
