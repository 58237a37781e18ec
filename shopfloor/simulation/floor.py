"""The simulated cell as plain data, which the rule book's transitions change, and a record of all that was done."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from planning.rulebook.model.loads import open_loads, with_more
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.plan import PlannedLoad, Task, TaskKind
from planning.rulebook.model.problem import LoadKey, LoadState, OpenLoad, Operation, Order, Problem, SetUp, Shift, Span
from planning.rulebook.model.trips import PlannedTrip
from planning.rulebook.model.units import FaceKey, unit_faces
from planning.rulebook.replanning import OVERDUE_REPAIR
from planning.rulebook.transitions import effects, obstacles
from planning.rulebook.transitions.effects import Changes, Stock
from planning.rulebook.transitions.pockets import Copy, Layout, lives_of
from planning.rulebook.transitions.things import WAITING, Face, face_of
from planning.rulebook.transitions.trips import Trip
from shopfloor.simulation.articles import FirstArticles
from shopfloor.simulation.chance import Arrival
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
        pallets=scenario.numbers,
        faces={code: own + ("",) * (scenario.fixtures[code] - len(own)) for code, own in scenario.faces.items()},
    )


def engine_order(arrival: Arrival, scenario: Scenario) -> Order:
    due, priority = Calendar(scenario.week).day(arrival.due_day).evening, RUSH_PRIORITY if arrival.rushed_at else 1
    return Order(arrival.number, arrival.quantity, due, arrival.planned, priority, erp_due=due)


class ReleasedOrder(NamedTuple):
    """A simulated order is released only when its material and program are there."""

    number: str
    blocked: str = ""
    program_ready: bool = True
    ready_at: datetime | None = None
    item: str = "part"


@dataclass(eq=False)
class SimulatedLoad:
    """A load, as the transitions read and write it."""

    order: ReleasedOrder
    operation: Operation
    position: int
    parts: tuple[int, ...]
    state: str = WAITING
    pallet: int | None = None
    face: str = ""
    turn: int = 0
    machine: str = ""
    started_at: datetime | None = None
    ready_at: datetime | None = None
    is_scrap = is_set_aside = False

    def __post_init__(self) -> None:
        self.key = LoadKey(self.order.number, self.operation.id, self.parts[0])
        self.order_id, self.operation_id = self.key.order, self.key[:2]

    @property
    def parts_due(self) -> datetime | None:
        return self.ready_at


@dataclass
class FixtureType:
    code: str
    pallets: tuple[int, ...]
    pallets_out: tuple[int, ...] = ()
    faces_out: tuple[str, ...] = ()
    set_ups: dict[str, tuple[str, str]] = field(default_factory=dict)


class AtMachine:
    """The floor as the transitions see it from one machine."""

    def __init__(self, floor: "SimulatedFloor", machine: Machine) -> None:
        self.floor, self.at_first = floor, machine
        self.label, self.tools, self.change_stops_machine = machine.id, machine.tools, machine.stops_for_changes
        self.residents: dict[str, Stock] = {}
        for tool in (machine.tools[code] for code in machine.magazine):
            pockets = machine.pockets[tool.id] if machine.pockets else [None] * tool.copies
            self.residents[tool.id] = Stock(tool, [Copy(tool.id, pocket) for pocket in pockets])
        self.prepared: set[str] = set()
        self.running: Trip[SimulatedLoad] | None = None
        self.cuts: list[PlannedLoad] = []  # Of its latest trip, as the record has them.
        self.downtime: list[Span] = []

    def __getattr__(self, name: str) -> Any:
        """What the machines share."""
        return getattr(self.floor, name)

    @property
    def is_down(self) -> bool:
        return any(span.end > self.floor.now for span in self.downtime[-2:])

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.at_first.rack, self.residents.values(), named=self.at_first.pockets is not None)

    def setter_prepares(self, change: Task) -> bool:
        return False  # A simulated setter's work is known like any other.

    def store(self, stocks: Iterable[Stock]) -> None:
        for stock in stocks:
            code = stock.tool.id
            self.prepared = self.prepared | {code} if stock.is_prepared else self.prepared - {code}
            if stock.held:
                self.residents[code] = stock
            else:
                self.residents.pop(code, None)
        vars(self).pop("layout", None)

    def as_known(self) -> Machine:
        """With the planned minutes of a running trip, and what people expect of a repair."""
        now, trip, residents = self.floor.now, self.running, self.residents
        minutes = sum(load.operation.minutes_on(self.label) for load in trip or ())
        free_at = trip.lead.started_at + minutes * MINUTE if trip and trip.lead.started_at else now
        repaired = self.floor.repairs.get(self.label, now)
        monitored = (one for one in residents.values() if one.tool.life)
        worn = {one.tool.id: replace(one.tool, life_left=sum(lives_of(one.tool, one.held))) for one in monitored}
        machine = replace(
            self.at_first,
            tools={**self.tools, **worn},
            magazine=tuple(residents),
            prepared=tuple(sorted(self.prepared)),
            free_at=max(now, free_at),
            downtime=(Span(now, repaired if repaired > now else now + OVERDUE_REPAIR),) if self.is_down else (),
        )
        if machine.pockets is None:
            return machine
        pockets = {code: tuple(self.layout.known_pockets(code)) for code in residents}
        return replace(machine, pockets=pockets, uncut=tuple(code for code, one in residents.items() if one.uncut))


class SimulatedFloor:
    """A task counts as done from when it is begun. Its real end is known only to the record."""

    def __init__(self, scenario: Scenario, now: datetime) -> None:
        self.scenario, self.now, self.pallet_places = scenario, now, scenario.pallet_places
        self.prepare_minutes = scenario.task_minutes.prepare_tool
        cell = empty_cell(scenario, now, ())
        self.machines = {one.id: AtMachine(self, one) for one in cell.all_machines}
        self.fixtures = {code: FixtureType(code, numbers) for code, numbers in cell.pallets.items()}
        self.units = unit_faces(cell)
        self.open: dict[str, dict[LoadKey, SimulatedLoad]] = {}  # By order.
        self.orders: dict[str, Order] = {}  # With their planned minutes, and all the parts that were released.
        self.arrivals: dict[str, Arrival] = {}
        self.trips: list[list[PlannedLoad]] = []
        self.left_uncut: dict[LoadKey, datetime] = {}  # By a trip that had made other faces when it stopped then.
        self.tasks: list[Task] = []
        self.repairs: dict[str, datetime] = {}  # When people expect each machine that is down to be up.
        self.articles = FirstArticles(Calendar(scenario.week))

    @property
    def cuts(self) -> list[PlannedLoad]:
        return [cut for trip in self.trips for cut in trip]

    @property
    def on_pallets(self) -> list[SimulatedLoad]:
        return [load for loads in self.open.values() for load in loads.values() if load.pallet]

    @property
    def faces(self) -> dict[FaceKey, Face]:
        loads = {face_of(load): load for load in self.on_pallets}
        return {key: Face(key, self.fixtures[code], unit, loads.get(key)) for (code, unit), key in self.units.items()}

    def open_loads(self, order: str) -> list[SimulatedLoad]:
        return sorted(self.open[order].values(), key=lambda load: load.position)

    def load(self, key: LoadKey) -> SimulatedLoad:
        return self.open[key.order][key]

    def release(self, arrival: Arrival, due: datetime, quantity: int | None = None) -> None:
        number, earlier = arrival.number, self.orders.get(arrival.number)
        order = replace(engine_order(arrival, self.scenario), quantity=quantity or arrival.quantity, due=due)
        order = self.orders[number] = with_more(earlier, order) if earlier else order
        routing = {step.id: (step, position) for position, step in enumerate(order.operations)}
        for new in open_loads(order)[len(open_loads(earlier)) if earlier else 0 :]:
            load = SimulatedLoad(ReleasedOrder(number), *routing[new.operation], new.parts)
            self.open.setdefault(number, {})[load.key] = load
        self.arrivals[number] = arrival

    def unreleased(self, arrival: Arrival) -> int:
        return arrival.quantity - (self.orders[arrival.number].quantity if arrival.number in self.orders else 0)

    def operation(self, key: LoadKey, real: bool = False) -> Operation:
        arrival = self.arrivals[key.order]
        return next(step for step in (arrival.real if real else arrival.planned) if step.id == key.operation)

    def loads(self, *states: LoadState) -> list[LoadKey]:
        return [key for loads in self.open.values() for key, load in loads.items() if load.state in states]

    def problem(self, shifts: tuple[Shift, ...]) -> Problem:
        """What people would know."""
        faces = self.faces
        set_up = (SetUp(at.fixture.code, at.unit, *at.set_up) for at in faces.values() if at.set_up and not at.load)
        told = {number: tuple(_told(one, faces) for one in left.values()) for number, left in self.open.items()}
        orders = (replace(self.orders[number], loads=loads) for number, loads in told.items())
        shared = replace(
            empty_cell(self.scenario, self.now, shifts),
            set_up=tuple(entry for entry in set_up if entry.order in self.open),
            orders=tuple(self.articles.as_known(order, self.now) for order in orders),
        )
        return shared.with_machines(machine.as_known() for machine in self.machines.values())

    def obstacle(self, work: Task | PlannedTrip) -> str:
        machine = self.machines[work.machine]
        if isinstance(work, PlannedTrip):
            return obstacles.to_start(machine, self.load(work.keys[0]))
        if work.tool:
            return obstacles.to_do_tool_task(machine, work)
        if work.kind is TaskKind.CLAMP:
            return obstacles.to_clamp(machine, self.load(work.load), *self.face_for(work))
        return obstacles.to_unclamp(machine, self.load(work.load))

    def face_for(self, clamp: Task) -> FaceKey:
        assert clamp.unit
        return self.units[self.load(clamp.load).operation.fixture, clamp.unit]

    def break_down(self, span: Span, name: str = "") -> None:
        """The faces that its trip has finished are made. The others are broken off, and leave the record."""
        machine = self.machines[name]
        machine.downtime.append(span)
        if trip := machine.running:
            machine.cuts[:] = [cut for cut in machine.cuts if cut.end <= self.now]
            rest = trip.only(trip.loads[len(machine.cuts) :])
            if not_reached := rest.loads[1:]:
                _store(effects.wear(trip.only(not_reached), machine.residents.values(), -1))
            _store(effects.break_off(rest))
            self.left_uncut.update((load.key, self.now) for load in rest if machine.cuts)
            self._end(machine)

    def start_trip(self, keys: Sequence[LoadKey], name: str) -> datetime:
        """Of the loads in the order of their cuts. Returns its real end."""
        machine, end = self.machines[name], self.now
        machine.running, machine.cuts = Trip(tuple(map(self.load, keys))), []
        for key in keys:
            start, end = end, end + self.operation(key, real=True).minutes_on(name) * MINUTE
            machine.cuts.append(PlannedLoad(key, start, end, "", name))
            self.articles.note_start(key, self.load(key).operation, self.load(key).parts)
        self.trips.append(machine.cuts)
        _store(effects.start(machine.running, name, self.now, machine.residents.values()))
        return end

    def end_trip(self, name: str) -> None:
        self._end(self.machines[name])

    def _end(self, machine: AtMachine) -> None:
        _store(effects.end({self.load(cut.key): (cut.start, cut.end) for cut in machine.cuts}))
        machine.running = None

    def do(self, task: Task) -> None:
        self.tasks.append(task)
        if task.tool:
            machine = self.machines[task.machine]
            machine.store(effects.tool_task(machine, task))
            return
        load, order = self.load(task.load), task.load.order
        if task.kind is TaskKind.CLAMP:
            _store(effects.clamp(load, self.fixtures[load.operation.fixture], self.face_for(task), task.end))
            return
        _store(effects.unclamp(load, task.end, self.open_loads(order)))
        self.articles.note_unclamping(load.key, load.operation, task.end)
        del self.open[order][load.key]
        if not self.open[order]:
            del self.open[order]


def _store(changes: Changes) -> None:
    for thing, values in changes:
        for name, value in values.items():
            setattr(thing, name, value)


def _told(load: SimulatedLoad, faces: dict[FaceKey, Face]) -> OpenLoad:
    state = LoadState(load.state)
    return OpenLoad(
        load.operation.id,
        load.parts,
        state,
        started=load.started_at if state is LoadState.RUNNING else None,
        unit=faces[face_of(load)].unit if load.pallet else None,
        ready_at=load.ready_at if state is LoadState.WAITING else None,
        machine=load.machine if load.started_at else "",
    )
