"""Which tool covers which pocket of the magazine's row, and how to make room for one more."""

from collections.abc import Collection, Iterable, Iterator
from copy import copy
from itertools import groupby
from typing import NamedTuple

from planning.masterdata.limits import pockets_covered
from planning.models import Cell, Tool
from shopfloor.models import ResidentTool

# What moving a tool costs, in moves of an ordinary one.
MOVING_A_PERMANENT_TOOL, MOVING_A_CUTTING_TOOL = 2, 100


class Move(NamedTuple):
    tool: Tool
    pocket: int


class Room(NamedTuple):
    pocket: int | None  # None where too little is known of the other tools' pockets.
    moves: tuple[Move, ...] = ()


def block(tool: Tool, pocket: int) -> range:
    """The pockets taken by a tool and, to its right, its sister copies."""
    first = pockets_covered(tool, pocket)[0]
    return range(first, first + tool.total_slots)


def pocket_from(tool: Tool, first: int) -> int:
    """The pocket in which the tool sits if its block begins at `first`."""
    return first + (tool.slots - 1) // 2


class Layout:
    """A tool whose pocket is unknown, or cannot be right, takes room but covers no pocket."""

    def __init__(self, slots: int, residents: Iterable[ResidentTool]) -> None:
        self.slots = slots
        self.tools: dict[str, Tool] = {}
        self.pockets: dict[str, int] = {}
        self.covering: dict[int, str] = {}
        # Where sister copies would reach into another tool's pocket, it is they that must be elsewhere.
        for resident in sorted(residents, key=lambda resident: resident.tool.copies):
            self.put(resident.tool, resident.pocket)

    @classmethod
    def of(cls, cell: Cell) -> "Layout":
        return cls(cell.magazine_slots, cell.magazine.select_related("tool"))

    @property
    def free_slots(self) -> int:
        return self.slots - sum(tool.total_slots for tool in self.tools.values())

    @property
    def unplaced(self) -> list[Tool]:
        return [tool for code, tool in self.tools.items() if code not in self.pockets]

    def reaches(self, tool: Tool, pocket: int) -> bool:
        wanted = block(tool, pocket)
        return wanted[0] >= 1 and wanted[-1] <= self.slots

    def in_the_way(self, tool: Tool, pocket: int) -> list[str]:
        return [code for code in self.holders(block(tool, pocket)) if code != tool.code]

    def holders(self, pockets: Iterable[int]) -> list[str]:
        return list(dict.fromkeys(self.covering[pocket] for pocket in pockets if pocket in self.covering))

    def put(self, tool: Tool, pocket: int | None) -> None:
        self.take_out(tool.code)
        self.tools[tool.code] = tool
        if pocket and self.reaches(tool, pocket) and not self.in_the_way(tool, pocket):
            self.pockets[tool.code] = pocket
            self.covering.update(dict.fromkeys(block(tool, pocket), tool.code))

    def take_out(self, code: str) -> None:
        for pocket in self.covered_by(code):
            del self.covering[pocket]
        self.tools.pop(code, None)
        self.pockets.pop(code, None)

    def covered_by(self, code: str) -> range:
        return block(self.tools[code], self.pockets[code]) if code in self.pockets else range(0)

    def without(self, codes: Iterable[str]) -> "Layout":
        rest = copy(self)
        rest.tools, rest.pockets, rest.covering = dict(self.tools), dict(self.pockets), dict(self.covering)
        for code in codes:
            rest.take_out(code)
        return rest

    def empty(self) -> set[int]:
        return set(range(1, self.slots + 1)) - self.covering.keys()


def find_room(layout: Layout, tool: Tool, remove: Collection[str], cutting: Collection[str] = ()) -> Room:
    """A pocket for `tool` once `remove` is out, with the least moving of other tools."""
    freed = {pocket for code in remove for pocket in layout.covered_by(code)}
    rest = layout.without(remove)
    if rest.unplaced:
        # Any other pocket that looks empty may hold one of the unplaced tools.
        return Room(tightest_fit(tool, freed))
    if pocket := tightest_fit(tool, rest.empty(), freed):
        return Room(pocket)

    def effort(first: int) -> int:
        return sum(
            MOVING_A_CUTTING_TOOL if code in cutting else MOVING_A_PERMANENT_TOOL if rest.tools[code].permanent else 1
            for code in rest.holders(range(first, first + tool.total_slots))
        )

    for first in sorted(range(1, rest.slots - tool.total_slots + 2), key=effort):
        if moves := clear(rest, range(first, first + tool.total_slots)):
            return Room(pocket_from(tool, first), moves)
    return close_ranks(rest, tool)


def gaps(pockets: Iterable[int]) -> Iterator[list[int]]:
    for _, run in groupby(enumerate(sorted(pockets)), key=lambda pair: pair[1] - pair[0]):
        yield [pocket for _, pocket in run]


def tightest_fit(tool: Tool, empty: Iterable[int], preferred: Collection[int] = ()) -> int | None:
    """The smallest gap that will do, which keeps the wide gaps for wide tools."""
    fitting = (gap for gap in gaps(empty) if len(gap) >= tool.total_slots)
    best = min(fitting, key=lambda gap: (len(gap), gap[0] not in preferred), default=None)
    return pocket_from(tool, best[0]) if best else None


def clear(layout: Layout, window: range) -> tuple[Move, ...]:
    """The moves that empty the window, or none if some tool in it has nowhere to go."""
    trial, moves = layout.without(()), []
    for tool in sorted((layout.tools[code] for code in layout.holders(window)), key=lambda tool: -tool.total_slots):
        trial.take_out(tool.code)
        pocket = tightest_fit(tool, trial.empty().difference(window))
        if pocket is None:
            return ()
        trial.put(tool, pocket)
        moves.append(Move(tool, pocket))
    return tuple(moves)


def close_ranks(layout: Layout, newcomer: Tool) -> Room:
    """Slide tools towards pocket 1 until the gap behind them is wide enough. This works whenever the slots add up."""
    first, moves = 1, []
    for code in sorted(layout.pockets, key=layout.pockets.__getitem__):
        tool, gap = layout.tools[code], layout.covered_by(code)[0] - first
        if gap >= newcomer.total_slots:
            break
        if gap:
            moves.append(Move(tool, pocket_from(tool, first)))
        first += tool.total_slots
    return Room(pocket_from(newcomer, first), tuple(moves))
