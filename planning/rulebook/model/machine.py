"""One machining centre: its spindle, and its magazine with the tools that are in it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from planning.rulebook.saying import say


@dataclass(frozen=True)
class Span:
    start: datetime
    end: datetime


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
    def code(self) -> str:
        return self.id

    def number_of(self, place: int) -> str:
        """A problem gives sisters no numbers of their own."""
        return self.id

    @property
    def total_slots(self) -> int:
        return self.slots * self.copies

    @property
    def life(self) -> float | None:
        """Of one fresh copy, in minutes or in uses."""
        return self.life_minutes if self.life_uses is None else self.life_uses


@dataclass(frozen=True)
class Rack:
    """The pockets of a magazine, from 1."""

    slots: int
    ring: bool = False
    blocked: frozenset[int] = frozenset()

    @property
    def room(self) -> int:
        return self.slots - len(self.blocked)

    def covered(self, width: int, *pockets: int) -> list[int]:
        """By a copy in each of the pockets. In a row, these may lie beyond its ends."""
        return [self._wrapped(pocket - (width - 1) // 2 + each) for pocket in pockets for each in range(width)]

    def pocket_from(self, width: int, first: int) -> int:
        """Where a tool sits that covers the pockets from `first` on."""
        return self._wrapped(first + (width - 1) // 2)

    def fault(self, width: int, pocket: int) -> str:
        """Why a tool cannot sit there even in an empty magazine: it would …"""
        covered = self.covered(width, pocket)
        if width > self.slots or not all(1 <= each <= self.slots for each in (pocket, *covered)):
            return say("transitions.reaches_outside", slots=self.slots)
        return next((say("transitions.covers_blocked", pocket=at) for at in covered if at in self.blocked), "")

    def stretches(self) -> list[list[int]]:
        """The runs of usable pockets that lie next to each other."""
        first = min(self.blocked) if self.ring and self.blocked else 1
        pockets = (self._wrapped(each) for each in range(first, first + self.slots))
        return [list(run) for blocked, run in groupby(pockets, self.blocked.__contains__) if not blocked]

    def _wrapped(self, pocket: int) -> int:
        return (pocket - 1) % self.slots + 1 if self.ring and self.slots else pocket


@dataclass(frozen=True)
class Machine:
    id: str  # A cell's only machine need not have one.
    rack: Rack
    tools: Mapping[str, Tool]  # All of the cell's, with the copies, life and state that they have here.
    magazine: tuple[str, ...]
    free_at: datetime
    downtime: tuple[Span, ...] = ()  # Its own, and what stops the whole cell.
    prepared: tuple[str, ...] = ()
    pockets: Mapping[str, tuple[int, ...]] | None = None  # Of each resident copy; None where the control chooses them.
    uncut: tuple[str, ...] = ()
    stops_for_changes: bool = False

    def answers_to(self, name: str) -> bool:
        return self.id in ("", name)


def may_cut(machine: str, allowed: Collection[str] | None) -> bool:
    """An operation that names no machines may go to any. A cell's only machine has no label, and cuts everything."""
    return not machine or not allowed or machine in allowed


def copy_pockets(rack: Rack, tool: Tool, pocket: int, sisters: tuple[int, ...]) -> tuple[int, ...]:
    """Sisters whose pockets are not given follow the first copy, side by side."""
    beside = (rack.pocket_from(1, pocket + copy * tool.slots) for copy in range(1, tool.copies))
    return pocket, *(sisters or beside)
