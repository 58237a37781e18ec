"""What the engine is asked to plan. Times carry a fixed offset, so that their differences are true durations."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

from planning.rulebook.model.machine import Machine, Rack, copy_pockets
from planning.rulebook.model.machine import Span as Span
from planning.rulebook.model.machine import Tool as Tool
from planning.rulebook.saying import say

# What a problem has at the top if it lists no machines, and as it stands there if it does.
OWN_FIELDS: dict[str, Any] = {
    "magazine_slots": 0,
    "magazine": (),
    "prepared": (),
    "pockets": None,
    "sister_pockets": {},
    "ring": False,
    "blocked_pockets": (),
    "change_stops_machine": False,
    "uncut": (),
}


class LoadKey(NamedTuple):
    """Names a load. Where a pallet carries several parts, `part` is the first of them."""

    order: str
    operation: str
    part: int

    def __str__(self) -> str:
        return f"<{self.order},{self.operation},{self.part}>"

    @property
    def name(self) -> str:
        return say("model.load", order=self.order, operation=self.operation, part=self.part)


class LoadState(StrEnum):
    WAITING = "waiting"
    CLAMPED = "clamped"
    RUNNING = "running"  # Its trip ends at its machine's `machine_free_at`.
    MACHINED = "machined"  # Cut, and still on its pallet.


TO_CUT = (LoadState.WAITING, LoadState.CLAMPED)


@dataclass(frozen=True)
class Shift:
    name: str
    start: datetime
    end: datetime
    operators: int
    tool_setters: int = 0  # They only prepare tools, and do not make a shift attended.


@dataclass(frozen=True)
class Operation:
    id: str
    minutes: float  # Per load, however many parts it carries.
    fixture: str
    tools: tuple[str, ...]
    unattended: bool = True
    parts_per_load: int = 1
    tool_minutes: Mapping[str, float] = field(default_factory=dict)  # Cutting time per load; others do not wear.
    setups: int = 1  # How many of its loads can be clamped at once.
    setup_minutes: float = 0  # Added to clamping, unless the unit's last load was of this order and operation.
    wait_minutes: float = 0  # From unclamping the previous operation to clamping this one.
    machines: tuple[str, ...] | None = None  # Those that can cut it; None is all.
    machine_minutes: Mapping[str, float] = field(default_factory=dict)  # Where a machine takes other `minutes`.
    inspect_minutes: float | None = None  # For which the order's first load is measured. None once that has passed.

    def minutes_on(self, machine: str) -> float:
        return self.machine_minutes.get(machine, self.minutes)

    @property
    def night_setups(self) -> int:
        return self.setups if self.unattended else 0

    @property
    def code(self) -> str:
        return self.id


@dataclass(frozen=True)
class OpenLoad:
    """A load of a live order that is not yet unclamped, with what the operators decided about it."""

    operation: str
    parts: tuple[int, ...]
    state: LoadState = LoadState.WAITING
    started: datetime | None = None  # Of a running load.
    pin: int | None = None  # Its place among the loads still to start on its machine; 0 is next.
    night: bool = False  # Chosen for the coming unattended stretch.
    not_before: datetime | None = None  # Refused until then.
    avoid_until: datetime | None = None  # A preference, which gives way to lateness.
    unit: int | None = None  # Of a load on a pallet.
    ready_at: datetime | None = None  # Not clamped earlier, as while it waits after an operation that is done.
    machine: str = ""  # That cuts or has cut it, or that the operators want it on.
    minutes_left: float | None = None  # Of a clamped load that was stopped, and is to be resumed.
    proves_nothing: bool = False  # It was cut before its operation needed a first article, or has failed as one.


@dataclass(frozen=True)
class FirstArticle:
    """One that has been started, and has no verdict yet."""

    operation: str
    parts: tuple[int, ...]
    measured_at: datetime | None = None  # When its measuring ends. None while it is still one of the open loads.


@dataclass(frozen=True)
class Order:
    id: str
    quantity: int
    due: datetime
    operations: tuple[Operation, ...]
    priority: float = 1  # Multiplies the cost of its lateness.
    loads: tuple[OpenLoad, ...] | None = None  # What is left to do; None is every operation on every part.
    blocked: str = ""  # Why its waiting loads cannot be planned, such as missing material.
    ready_at: datetime | None = None  # When its material comes.
    erp_due: datetime | None = None  # When the ERP wants it. It decides among orders with one `due`.
    first_articles: tuple[FirstArticle, ...] = ()

    @property
    def urgency(self) -> tuple[datetime, float, datetime]:
        """The most urgent sorts first."""
        return self.due, -self.priority, self.erp_due or self.due


@dataclass(frozen=True)
class TaskMinutes:
    clamp: float = 10
    unclamp: float = 5
    prepare_tool: float = 8
    change_tool: float = 2
    refurbish_tool: float = 4


@dataclass(frozen=True)
class Weights:
    """The cost of a plan is in minutes of its length; these convert the other terms."""

    first_day_idle: float = 1
    insertion: float = 10
    late: float = 20


@dataclass(frozen=True)
class PreviousStart:
    load: LoadKey
    start: datetime
    machine: str = ""
    pallet: int | None = None  # Where pallets have faces. Neighbours on one pallet share its trip, unless...
    new_trip: bool = False  # ...it comes back to the station between them.
    unit: int | None = None  # Of a load that is cut before a keyed list, whose own units rest on that.


@dataclass(frozen=True)
class KeyedLoad:
    load: LoadKey
    sequence: int  # Its trip's turn on its machine.
    machine: str = ""
    unit: int | None = None


@dataclass(frozen=True)
class KeyedList:
    """The loads that are chosen for a night, as they stand in the pool's controller. It runs no others."""

    start: datetime
    end: datetime
    loads: tuple[KeyedLoad, ...] = ()
    has_gaps: bool = False  # Some that were keyed are not to run after all.


@dataclass(frozen=True)
class SetUp:
    """What an empty unit was last set up for."""

    fixture: str
    unit: int
    order: str
    operation: str


@dataclass(frozen=True)
class PoolMachine:
    """A machine as a problem file lists it. Its fields mean what they do at the top of a file with only one."""

    id: str
    magazine_slots: int
    magazine: tuple[str, ...]
    machine_free_at: datetime | None = None
    prepared: tuple[str, ...] = ()
    downtime: tuple[Span, ...] = ()  # Beside the problem's, which stops every machine.
    pockets: Mapping[str, int] | None = None
    sister_pockets: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    ring: bool = False
    blocked_pockets: tuple[int, ...] = ()
    change_stops_machine: bool = False
    uncut: tuple[str, ...] = ()
    # Where its own copies of a tool differ from what `tools` says.
    permanent: tuple[str, ...] = ()
    out_of_service: tuple[str, ...] = ()
    copies: Mapping[str, int] = field(default_factory=dict)
    life_left: Mapping[str, float] = field(default_factory=dict)

    def as_machine(self, listed: Iterable[Tool], start: datetime, cell_down: tuple[Span, ...] = ()) -> Machine:
        tools = {tool.id: tool for tool in listed}
        for name in tools.keys() & {*self.permanent, *self.out_of_service, *self.copies, *self.life_left}:
            tools[name] = replace(
                tools[name],
                permanent=tools[name].permanent or name in self.permanent,
                out_of_service=tools[name].out_of_service or name in self.out_of_service,
                copies=self.copies.get(name, tools[name].copies),
                life_left=self.life_left.get(name, tools[name].life_left),
            )
        rack, first = Rack(self.magazine_slots, self.ring, frozenset(self.blocked_pockets)), self.pockets or {}
        pockets = {
            name: copy_pockets(rack, tool, first[name], self.sister_pockets.get(name, ()))
            for name, tool in tools.items()
            if name in first
        }
        return Machine(
            self.id,
            rack,
            tools,
            self.magazine,
            free_at=self.machine_free_at or start,
            downtime=(*cell_down, *self.downtime),
            prepared=self.prepared,
            pockets=None if self.pockets is None else pockets,
            uncut=self.uncut,
            stops_for_changes=self.change_stops_machine,
        )


@dataclass(frozen=True)
class Problem:
    """Its fields are those of the problem file, which has one machine's at the top, or several in `machines`.

    Code reads either through `all_machines`, and writes them through `of` and `with_machines`.
    """

    start: datetime
    machine_free_at: datetime
    magazine_slots: int
    pallet_places: int
    task_minutes: TaskMinutes
    fixtures: Mapping[str, int]
    magazine: tuple[str, ...]
    shifts: tuple[Shift, ...]
    tools: tuple[Tool, ...]
    orders: tuple[Order, ...]
    weights: Weights = Weights()
    prepared: tuple[str, ...] = ()  # Tools that lie ready beside the magazine.
    downtime: tuple[Span, ...] = ()  # The machine does not cut; operators can still work.
    fixtures_out: Mapping[str, int] = field(default_factory=dict)  # How many of each type are out of service.
    previous: tuple[PreviousStart, ...] = ()  # The plan in force, in order of start.
    pockets: Mapping[str, int] | None = None  # Of each resident tool; None where the control chooses them.
    sister_pockets: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # Of its further copies.
    ring: bool = False
    blocked_pockets: tuple[int, ...] = ()
    change_stops_machine: bool = False
    uncut: tuple[str, ...] = ()  # Resident tools that have not cut since they went in.
    # A unit is one fixture, numbered from 1 within its type. Units with one pallet number are that pallet's faces.
    pallets: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # The shop's number of each one's pallet.
    units_out: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # Which of `fixtures_out`, where known.
    set_up: tuple[SetUp, ...] = ()
    machines: tuple[PoolMachine, ...] = ()  # With these, a machine's fields stay empty at the top.
    reserve_minutes: float = 0  # Slack that `best` keeps before the operators leave, and before each due time.
    absences: tuple[Span, ...] = ()  # In each, one operator of the shift is away.
    faces: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # Beside `pallets`: the shop's name of each.
    keyed: KeyedList | None = None

    @classmethod
    def of(cls, machines: Iterable[Machine], start: datetime, **shared: Any) -> "Problem":
        return cls(start, start, **OWN_FIELDS, **shared).with_machines(machines)

    @cached_property
    def all_machines(self) -> tuple[Machine, ...]:
        return tuple(entry.as_machine(self.tools, self.start, self.downtime) for entry in self.as_listed)

    @cached_property
    def has_faces(self) -> bool:
        """Some pallet carries more than one fixture."""
        numbers = [number for own in self.pallets.values() for number in own]
        return len(set(numbers)) < len(numbers)

    @property
    def as_listed(self) -> tuple[PoolMachine, ...]:
        at_the_top = {name: getattr(self, name) for name in OWN_FIELDS}
        return self.machines or (PoolMachine("", machine_free_at=self.machine_free_at, **at_the_top),)

    def machine(self, name: str) -> Machine | None:
        return next((machine for machine in self.all_machines if machine.answers_to(name)), None)

    def with_machines(self, machines: Iterable[Machine]) -> "Problem":
        first, *others = machines
        if first.id:
            listed = tuple(map(self._listed, (first, *others)))
            return replace(self, machines=listed, machine_free_at=self.start, **OWN_FIELDS)
        return replace(self, machines=(), tools=tuple(first.tools.values()), **_written(first))

    def _listed(self, machine: Machine) -> PoolMachine:
        pairs = [(own, listed) for listed in self.tools if (own := machine.tools[listed.id]) != listed]
        return PoolMachine(
            machine.id,
            permanent=tuple(own.id for own, listed in pairs if own.permanent > listed.permanent),
            out_of_service=tuple(own.id for own, listed in pairs if own.out_of_service > listed.out_of_service),
            copies={own.id: own.copies for own, listed in pairs if own.copies != listed.copies},
            life_left={own.id: own.life_left for own, _ in pairs if own.life_left is not None},
            **_written(machine),
        )


def _written(machine: Machine) -> dict[str, Any]:
    pockets = machine.pockets or {}
    return {
        "machine_free_at": machine.free_at,
        "downtime": machine.downtime,
        "magazine_slots": machine.rack.slots,
        "magazine": machine.magazine,
        "prepared": machine.prepared,
        "pockets": None if machine.pockets is None else {tool: own[0] for tool, own in pockets.items()},
        "sister_pockets": {tool: own[1:] for tool, own in pockets.items() if own[1:]},
        "ring": machine.rack.ring,
        "blocked_pockets": tuple(sorted(machine.rack.blocked)),
        "change_stops_machine": machine.stops_for_changes,
        "uncut": machine.uncut,
    }


class ProblemError(ValueError):
    """The problem is malformed or cannot be planned; the message names the cause."""
