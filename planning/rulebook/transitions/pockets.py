"""Which copy of which tool covers which pocket of the magazine."""

from collections.abc import Collection, Iterable, Sequence
from copy import copy

from django.db.models import QuerySet

from planning.models import Machine, Tool
from planning.rulebook.model.machine import Rack
from shopfloor.models import ResidentTool

Pockets = Sequence[int | None]  # Of each copy of a tool; None where it is not known.


def residents_of(machine: Machine) -> QuerySet[ResidentTool]:
    return machine.cell.magazine.filter(machine=machine.number).select_related("tool")


def side_by_side(rack: Rack, tool: Tool, pocket: int | None, count: int) -> Pockets:
    return [pocket, *(pocket and rack.pocket_from(1, pocket + place * tool.slots) for place in range(1, count))]


def in_words(pockets: Pockets) -> str:
    """As "pocket 3" or "pockets 3 and 9". Empty where none is known."""
    *others, last = [str(pocket) for pocket in pockets if pocket] or [""]
    return f"pockets {', '.join(others)} and {last}" if others else last and f"pocket {last}"


class Layout:
    """A copy whose pocket is unknown, or cannot be right, takes room but covers no pocket."""

    def __init__(self, rack: Rack, residents: Iterable[ResidentTool], named: bool = True) -> None:
        self.rack, self.named = rack, named
        self.tools: dict[str, Tool] = {}
        self.pockets: dict[str, list[int | None]] = {}
        self.covering: dict[int, tuple[str, int]] = {}  # The tool, and the place of that copy among its sisters.
        claims = []
        for resident in residents:
            self.put(resident.tool, [None] * resident.count)
            claims += [(place, resident.tool, held.pocket) for place, held in enumerate(resident.held)]
        # Where a sister would reach into another tool's pocket, it is the sister that must be elsewhere.
        for place, tool, pocket in sorted(claims, key=lambda claim: claim[0]):
            self._cover(tool, place, pocket)

    @classmethod
    def of(cls, machine: Machine, residents: Iterable[ResidentTool] | None = None) -> "Layout":
        residents = residents_of(machine) if residents is None else residents
        return cls(machine.rack, residents, named=not machine.control_chooses_pockets)

    @property
    def free_slots(self) -> int:
        return self.rack.room - sum(tool.slots * len(self.pockets[code]) for code, tool in self.tools.items())

    @property
    def unplaced(self) -> list[Tool]:
        return [tool for code, tool in self.tools.items() if self.named and None in self.pockets[code]]

    @property
    def unplaced_names(self) -> list[str]:
        return [f"a copy of {tool}" if self.known_pockets(tool.code) else tool.code for tool in self.unplaced]

    def known_pockets(self, code: str) -> list[int]:
        return [pocket for pocket in self.pockets.get(code, ()) if pocket]

    def covered(self, tool: Tool, pockets: Pockets) -> list[int]:
        return [each for pocket in pockets if pocket for each in self.rack.covered(tool.slots, pocket)]

    def in_the_way(self, tool: Tool, pockets: Pockets) -> list[tuple[str, int]]:
        return list(dict.fromkeys(self.covering[at] for at in self.covered(tool, pockets) if at in self.covering))

    def put(self, tool: Tool, pockets: Pockets) -> None:
        self.take_out(tool.code)
        self.tools[tool.code], self.pockets[tool.code] = tool, [None] * len(pockets)
        for place, pocket in enumerate(pockets):
            self._cover(tool, place, pocket)

    def take_out(self, code: str) -> None:
        if code in self.tools:
            for pocket in self.covered(self.tools.pop(code), self.pockets.pop(code)):
                del self.covering[pocket]

    def without(self, codes: Iterable[str]) -> "Layout":
        rest = copy(self)
        rest.tools, rest.pockets, rest.covering = dict(self.tools), dict(self.pockets), dict(self.covering)
        for code in codes:
            rest.take_out(code)
        return rest

    def freed_for(self, tool: Tool, count: int, leaving: Collection[str]) -> Pockets:
        """While some tool's pocket is unknown, only those that the leaving tools free are sure to be empty."""
        freed = {pocket for pocket, (code, _) in self.covering.items() if code in leaving}
        found: list[int | None] = []
        for pocket in sorted(freed):
            if freed.issuperset(covered := self.covered(tool, [pocket])):
                found.append(pocket)
                freed.difference_update(covered)
        return [*found, *[None] * count][:count]

    def _cover(self, tool: Tool, place: int, pocket: int | None) -> None:
        if self.named and pocket and not self.rack.fault(tool.slots, pocket) and not self.in_the_way(tool, [pocket]):
            self.pockets[tool.code][place] = pocket
            self.covering.update(dict.fromkeys(self.covered(tool, [pocket]), (tool.code, place)))
