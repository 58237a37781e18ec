"""One machining centre: its spindle, and its magazine with the tools that are in it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby

from planning.rulebook.model.problem import Problem, Span, Tool


@dataclass(frozen=True)
class Rack:
    """The pockets of a magazine, from 1."""

    slots: int
    ring: bool = False
    blocked: frozenset[int] = frozenset()

    @property
    def room(self) -> int:
        return self.slots - len(self.blocked)

    def covered(self, width: int, pocket: int) -> list[int]:
        """In a row, these may lie beyond its ends."""
        first = pocket - (width - 1) // 2
        return [self._wrapped(each) for each in range(first, first + width)]

    def pocket_from(self, width: int, first: int) -> int:
        """Where a tool sits that covers the pockets from `first` on."""
        return self._wrapped(first + (width - 1) // 2)

    def fault(self, width: int, pocket: int) -> str:
        """Why a tool cannot sit there even in an empty magazine: it would …"""
        covered = self.covered(width, pocket)
        if width > self.slots or not all(1 <= each <= self.slots for each in (pocket, *covered)):
            return f"reach outside pockets 1 to {self.slots}"
        return next((f"cover pocket {each}, which is blocked" for each in covered if each in self.blocked), "")

    def stretches(self) -> list[list[int]]:
        """The runs of usable pockets that lie next to each other."""
        first = min(self.blocked) if self.ring and self.blocked else 1
        pockets = (self._wrapped(each) for each in range(first, first + self.slots))
        return [list(run) for blocked, run in groupby(pockets, self.blocked.__contains__) if not blocked]

    def _wrapped(self, pocket: int) -> int:
        return (pocket - 1) % self.slots + 1 if self.ring and self.slots else pocket


@dataclass(frozen=True)
class Machine:
    free_at: datetime
    downtime: tuple[Span, ...]
    rack: Rack
    resident: tuple[str, ...]
    pockets: Mapping[str, tuple[int, ...]] | None  # Of each copy of each resident tool.
    uncut: frozenset[str]
    stops_for_changes: bool

    @classmethod
    def of(cls, problem: Problem) -> "Machine":
        rack = Rack(problem.magazine_slots, problem.ring, frozenset(problem.blocked_pockets))
        pockets = None
        if problem.pockets is not None:
            pockets = {
                tool.id: copy_pockets(rack, tool, problem.pockets[tool.id], problem.sister_pockets.get(tool.id, ()))
                for tool in problem.tools
                if tool.id in problem.pockets
            }
        return cls(
            problem.machine_free_at,
            problem.downtime,
            rack,
            problem.magazine,
            pockets,
            frozenset(problem.uncut),
            problem.change_stops_machine,
        )


def copy_pockets(rack: Rack, tool: Tool, pocket: int, sisters: tuple[int, ...]) -> tuple[int, ...]:
    """Sisters whose pockets are not given follow the first copy, side by side."""
    beside = (rack.pocket_from(1, pocket + copy * tool.slots) for copy in range(1, tool.copies))
    return pocket, *(sisters or beside)


def with_pockets(problem: Problem, pockets: Mapping[str, Sequence[int]], uncut: Iterable[str]) -> Problem:
    """From the pockets of each copy, as `Machine` has them."""
    return replace(
        problem,
        pockets={tool: own[0] for tool, own in pockets.items()},
        sister_pockets={tool: tuple(own[1:]) for tool, own in pockets.items() if own[1:]},
        uncut=tuple(uncut),
    )
