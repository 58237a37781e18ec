"""What the engine is asked to plan. Times carry a fixed offset, so that their differences are true durations."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple


class LoadKey(NamedTuple):
    """Names a load. Where a pallet carries several parts, `part` is the first of them."""

    order: str
    operation: str
    part: int

    def __str__(self) -> str:
        return f"<{self.order},{self.operation},{self.part}>"

    @property
    def name(self) -> str:
        return f"{self.order} · op {self.operation} · part {self.part}"


class LoadState(StrEnum):
    WAITING = "waiting"
    CLAMPED = "clamped"
    RUNNING = "running"  # Ends at its machine's `machine_free_at`.
    MACHINED = "machined"  # Cut, and still on its pallet.


@dataclass(frozen=True)
class Span:
    start: datetime
    end: datetime


@dataclass(frozen=True)
class Shift:
    name: str
    start: datetime
    end: datetime
    operators: int
    tool_setters: int = 0  # They only prepare tools, and do not make a shift attended.


@dataclass(frozen=True)
class Tool:
    id: str
    slots: int = 1
    permanent: bool = False
    copies: int = 1  # Sister copies enter and leave the magazine together.
    life_minutes: float | None = None  # Of one fresh copy; None is unmonitored.
    life_left: float | None = None  # Summed over the resident copies; None is fresh.
    out_of_service: bool = False
    life_uses: int | None = None  # In place of `life_minutes`: the parts that one fresh copy cuts.

    @property
    def total_slots(self) -> int:
        return self.slots * self.copies

    @property
    def life(self) -> float | None:
        """Of one fresh copy, in minutes or in uses."""
        return self.life_minutes if self.life_uses is None else self.life_uses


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


@dataclass(frozen=True)
class SetUp:
    """What an empty unit was last set up for."""

    fixture: str
    unit: int
    order: str
    operation: str


@dataclass(frozen=True)
class PoolMachine:
    """One of the machines around a pallet pool. Its fields mean what they do at the top of a problem with only one."""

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


@dataclass(frozen=True)
class Problem:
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
    # The magazine's layout. `Machine.of` gathers these with the machine's other fields.
    pockets: Mapping[str, int] | None = None  # Of each resident tool; None where the control chooses them.
    sister_pockets: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # Of its further copies.
    ring: bool = False
    blocked_pockets: tuple[int, ...] = ()
    change_stops_machine: bool = False
    uncut: tuple[str, ...] = ()  # Resident tools that have not cut since they went in.
    # A unit is one pallet with its fixture, numbered from 1 within the fixture's type.
    pallets: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # The shop's number for each unit.
    units_out: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # Which of `fixtures_out`, where known.
    set_up: tuple[SetUp, ...] = ()
    machines: tuple[PoolMachine, ...] = ()  # With these, a machine's fields stay empty at the top.
    reserve_minutes: float = 0  # Slack that `best` keeps before the operators leave, and before each due time.
    absences: tuple[Span, ...] = ()  # In each, one operator of the shift is away.


class ProblemError(ValueError):
    """The problem is malformed or cannot be planned; the message names the cause."""
