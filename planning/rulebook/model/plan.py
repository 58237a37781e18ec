"""What the engine answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum

from planning.rulebook.model.problem import LoadKey


class TaskKind(StrEnum):
    CLAMP = "clamp"
    UNCLAMP = "unclamp"
    PREPARE_TOOL = "prepare_tool"
    CHANGE_TOOL = "change_tool"
    REFURBISH_TOOL = "refurbish_tool"
    MOVE_TOOL = "move_tool"


AT_THE_MAGAZINE = (TaskKind.CHANGE_TOOL, TaskKind.MOVE_TOOL, TaskKind.REFURBISH_TOOL)


@dataclass(frozen=True)
class PlannedLoad:
    """A load's time on the machine. A load that was already running is listed with its real start."""

    key: LoadKey
    start: datetime
    end: datetime
    wait_reason: str = ""  # Why the machine stands still before it, where it does.
    machine: str = ""  # Empty where the problem lists no machines.


@dataclass(frozen=True)
class Task:
    kind: TaskKind
    start: datetime
    end: datetime
    load: LoadKey  # The load clamped or unclamped, or the one that a tool task serves.
    tool: str = ""  # The tool prepared, inserted, moved or refurbished.
    remove: tuple[str, ...] = ()
    operator: int = 1
    tool_setter: bool = False  # `operator` then counts the tool setters.
    unit: int | None = None  # Of a clamp.
    pocket: int | None = None  # Where the tool goes.
    sister_pockets: tuple[int, ...] = ()  # Where its further copies go.
    from_pocket: int | None = None  # Of a move; it tells which copy.
    machine: str = ""  # That cuts its load.

    @property
    def pockets(self) -> tuple[int, ...]:
        """Of a change, by copy, where the plan names them."""
        return (self.pocket, *self.sister_pockets) if self.pocket and self.kind is TaskKind.CHANGE_TOOL else ()


@dataclass(frozen=True)
class Unplanned:
    order: str
    operation: str  # The operation at fault, or empty where the cause is the whole order's.
    reason: str


@dataclass(frozen=True)
class LateOrder:
    order: str
    minutes: float
    reason: str


@dataclass(frozen=True)
class Figures:
    loads: int = 0
    tool_changes: int = 0
    late_orders: int = 0
    late_minutes: float = 0
    finish_minutes: float = 0
    machining_minutes: float = 0
    first_night_minutes: float = 0
    first_day_idle_minutes: float = 0
    cost: float = 0
    tool_moves: int = 0


@dataclass(frozen=True)
class ShortNight:
    """Tool life ends the coming night early."""

    tools: tuple[str, ...]
    stands_from: datetime
    gain_minutes: float  # Of cutting in that night, with one more sister of each of these tools.
    machine: str = ""


@dataclass(frozen=True)
class PlannedArticle:
    """A first article that has still to pass."""

    order: str
    operation: str
    parts: tuple[int, ...]
    load: LoadKey | None = None  # None if it is off its pallet at the start.
    passes_at: datetime | None = None  # As the plan expects. None if the shifts end before that.


@dataclass(frozen=True)
class Plan:
    loads: tuple[PlannedLoad, ...]  # In order of start.
    tasks: tuple[Task, ...]  # In order of start; tasks at one instant are done in the order listed.
    method: str = ""
    figures: Figures = Figures()
    bound: float = 0  # No valid plan costs less.
    late: tuple[LateOrder, ...] = ()
    unplanned: tuple[Unplanned, ...] = ()
    notes: tuple[str, ...] = ()  # Pins and night choices that could not be kept, each with the cause.
    yardsticks: Mapping[str, Figures] = field(default_factory=dict)  # The other methods on the same problem.
    short_night: ShortNight | None = None
    why_changed: str = ""  # What it would have cost to keep the sequence of the plan in force.
    late_for_erp: Mapping[str, float] = field(default_factory=dict)  # By order, the minutes past its `erp_due`.
    first_articles: tuple[PlannedArticle, ...] = ()

    @property
    def finishes(self) -> dict[str, datetime]:
        """An order is complete when its last planned load leaves the machine."""
        return {load.key.order: load.end for load in sorted(self.loads, key=lambda load: load.end)}
