"""Which copy of which tool covers which pocket of the magazine."""

from collections.abc import Collection, Iterable, Sequence
from copy import copy
from typing import NamedTuple, Protocol, Self

from planning.rulebook.model.machine import Rack
from planning.rulebook.saying import say

Pockets = Sequence[int | None]  # Of each copy of a tool; None where it is not known.


class Copy(NamedTuple):
    number: str
    pocket: int | None = None
    life_left: float | None = None  # None is fresh, or not counted.


class ToolLike(Protocol):
    @property
    def code(self) -> str: ...
    @property
    def slots(self) -> int: ...
    @property
    def copies(self) -> int: ...
    @property
    def life(self) -> float | None: ...
    @property
    def life_uses(self) -> int | None: ...
    @property
    def out_of_service(self) -> bool: ...

    def number_of(self, place: int) -> str: ...


class ResidentLike(Protocol):
    @property
    def tool(self) -> ToolLike: ...
    @property
    def held(self) -> Sequence[Copy]: ...
    @property
    def uncut(self) -> bool: ...


def lives_of(tool: ToolLike, copies: Sequence[Copy]) -> list[float]:
    """With a fresh copy's life filled in."""
    return [(tool.life or 0) if copy.life_left is None else copy.life_left for copy in copies]


def side_by_side(rack: Rack, tool: ToolLike, pocket: int | None, count: int) -> Pockets:
    return [pocket, *(pocket and rack.pocket_from(1, pocket + place * tool.slots) for place in range(1, count))]


def in_words(pockets: Pockets) -> str:
    """As "pocket 3" or "pockets 3 and 9". Empty where none is known."""
    if not (known := [pocket for pocket in pockets if pocket]):
        return ""
    *others, last = known
    return say("transitions.pockets", others=others, last=last) if others else say("transitions.pocket", pocket=last)


class Layout:
    """A copy whose pocket is unknown, or cannot be right, takes room but covers no pocket."""

    def __init__(self, rack: Rack, residents: Iterable[ResidentLike], named: bool = True) -> None:
        self.rack, self.named = rack, named
        self.tools: dict[str, ToolLike] = {}
        self.pockets: dict[str, list[int | None]] = {}
        self.covering: dict[int, tuple[str, int]] = {}  # The tool, and the place of that copy among its sisters.
        claims = []
        for resident in residents:
            tool, held = resident.tool, resident.held
            self.tools[tool.code], self.pockets[tool.code] = tool, [None] * len(held)
            claims += [(place, tool, one.pocket) for place, one in enumerate(held) if one.pocket]
        # Where a sister would reach into another tool's pocket, it is the sister that must be elsewhere.
        for place, tool, pocket in sorted(claims, key=lambda claim: claim[0]):
            self._cover(tool, place, pocket)

    @property
    def free_slots(self) -> int:
        return self.rack.room - sum(tool.slots * len(self.pockets[code]) for code, tool in self.tools.items())

    @property
    def unplaced(self) -> list[ToolLike]:
        return [tool for code, tool in self.tools.items() if self.named and None in self.pockets[code]]

    @property
    def unplaced_names(self) -> list[str]:
        codes = (tool.code for tool in self.unplaced)
        return [say("transitions.copy_of", tool=code) if self.known_pockets(code) else code for code in codes]

    def known_pockets(self, code: str) -> list[int]:
        return [pocket for pocket in self.pockets.get(code, ()) if pocket]

    def covered(self, tool: ToolLike, pockets: Pockets) -> list[int]:
        return self.rack.covered(tool.slots, *filter(None, pockets))

    def in_the_way(self, tool: ToolLike, pockets: Pockets) -> list[tuple[str, int]]:
        return list(dict.fromkeys(self.covering[at] for at in self.covered(tool, pockets) if at in self.covering))

    def put(self, tool: ToolLike, pockets: Pockets) -> None:
        self.take_out(tool.code)
        self.tools[tool.code], self.pockets[tool.code] = tool, [None] * len(pockets)
        for place, pocket in enumerate(pockets):
            self._cover(tool, place, pocket)

    def take_out(self, code: str) -> None:
        if code in self.tools:
            for pocket in self.covered(self.tools.pop(code), self.pockets.pop(code)):
                del self.covering[pocket]

    def without(self, codes: Iterable[str]) -> Self:
        rest = copy(self)
        rest.tools, rest.pockets, rest.covering = dict(self.tools), dict(self.pockets), dict(self.covering)
        for code in codes:
            rest.take_out(code)
        return rest

    def freed_for(self, tool: ToolLike, count: int, leaving: Collection[str]) -> Pockets:
        """While some tool's pocket is unknown, only those that the leaving tools free are sure to be empty."""
        freed = {pocket for pocket, (code, _) in self.covering.items() if code in leaving}
        found: list[int | None] = []
        for pocket in sorted(freed):
            if freed.issuperset(covered := self.covered(tool, [pocket])):
                found.append(pocket)
                freed.difference_update(covered)
        return [*found, *[None] * count][:count]

    def _cover(self, tool: ToolLike, place: int, pocket: int | None) -> None:
        if self.named and pocket and not self.rack.fault(tool.slots, pocket) and not self.in_the_way(tool, [pocket]):
            self.pockets[tool.code][place] = pocket
            self.covering.update(dict.fromkeys(self.covered(tool, [pocket]), (tool.code, place)))
