"""Which of a cell's tools a name means. Imports, forms, bookings, the link and the API all ask here."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from planning.models import Cell, Operation, Tool
from planning.rulebook.saying import Refused, say
from planning.rulebook.spellings import ToolSpellings, tool_called, tool_key

NAMING_FIELDS = ("code", "sister_numbers", "other_names", "description")


class Meaning(NamedTuple):
    tool: str
    number: str  # Of the copy: a sister's own, or else the tool's.


class ToolNames:
    """By the tool's id, a sister's number, a further name or its description, whichever comes first.

    A name that the cell lacks is kept as routings have it, or as it was first met, so that it too has one spelling.
    """

    def __init__(self, cell: Cell, *, only_listed: bool = False) -> None:
        self.cell = cell
        self.ranks: list[dict[str, list[Meaning]]] = [defaultdict(list) for _ in range(4)]
        ids, sisters, further, described = self.ranks
        tools = cell.tools.filter(listed=True) if only_listed else cell.tools.all()
        for code, numbers, names, description in tools.values_list(*NAMING_FIELDS):
            ids[tool_key(code)].append(Meaning(code, code))
            for number in numbers:
                sisters[tool_key(number)].append(Meaning(code, number))
            for key in set(map(tool_key, names)):
                further[key].append(Meaning(code, code))
            # Controls that call tools by name have that name as the description here.
            if description and not (key := tool_key(description)).isdecimal():
                described[key].append(Meaning(code, code))
        self.codes = {one.tool for found in ids.values() for one in found}
        self._found: dict[str, Meaning] = {}

    @cached_property
    def lacking(self) -> ToolSpellings:
        return ToolSpellings(sorted(routed_tools(self.cell) - self.codes))

    def meanings(self, name: str, by_number_only: bool = False) -> list[Meaning]:
        """Several where the cell has twins, none of which is written just so."""
        key, ranks = tool_key(name), self.ranks[:2] if by_number_only else self.ranks
        found = next((rank[key] for rank in ranks if rank.get(key)), [])
        exact = [one for rank in self.ranks[:2] for one in rank.get(key, ()) if one.number == name]
        return exact[:1] or found

    def find(self, name: str) -> Meaning:
        if name not in self._found:
            found = self.meanings(name)
            if len(found) != 1:
                own = next(iter(self.lacking.by_key.get(tool_key(name), ())), tool_called(name))
                self.lacking.add(own)
                found = [Meaning(own, own)]
            self._found[name] = found[0]
        return self._found[name]

    def numbers(self, together: Collection[str]) -> dict[str, str]:
        """Of the copies in one magazine. A tool that is there by its number is not also there by another name."""
        numbered = {name: self.meanings(name, by_number_only=True) for name in together}
        there = {found[0].tool for found in numbered.values() if found}
        own = {name: self.find(name) for name in together}
        return {name: name if not numbered[name] and one.tool in there else one.number for name, one in own.items()}

    def tool(self, name: str) -> str:
        return self.find(name).tool

    def tools(self, names: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(map(self.tool, names)))

    def minutes(self, by_name: Mapping[str, float]) -> dict[str, float]:
        """Those of one tool under two names add up."""
        cuts: dict[str, float] = {}
        for name, minutes in by_name.items():
            cuts[self.tool(name)] = cuts.get(self.tool(name), 0) + minutes
        return cuts

    def doubt(self, name: str) -> str:
        """Empty unless the name could be several tools."""
        found = sorted({one.tool for one in self.meanings(name, by_number_only=True)})
        return say("setup.could_be", name=name, tools=found) if found[1:] else ""


def assumed_tools(cell: Cell, codes: Collection[str]) -> list[Tool]:
    """Unsaved, for names that the tool list lacks."""
    if codes and (doubt := next(filter(None, map(ToolNames(cell).doubt, codes)), "")):
        raise Refused(say("setup.unclear_tool", doubt=doubt), "unclear_tool")
    return [Tool(cell=cell, code=code, listed=False) for code in codes]


def routed_tools(cell: Cell) -> set[str]:
    return set[str]().union(*Operation.objects.filter(item__cell=cell).values_list("tools", flat=True))
