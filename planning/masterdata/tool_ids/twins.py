"""Tools of the list that may be one and the same, and what the shop decides about them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from planning.changes import locked_against_imports, record
from planning.masterdata.edits import KIND, check_magazine, plans_affected
from planning.masterdata.tool_ids.renaming import absorb, respell
from planning.models import Cell, Tool
from planning.rulebook.saying import Refused, say
from planning.rulebook.spellings import tool_key, tool_likeness


class Twins(NamedTuple):
    tools: list[Tool]  # The one to keep comes first.
    is_sure: bool  # They differ only in spelling, or one has the number of the other's sister.

    def __str__(self) -> str:
        return " and ".join(map(str, self.tools))


def twins_in(cell: Cell) -> list[Twins]:
    tools = sorted(cell.tools.all(), key=_worth_keeping, reverse=True)
    likenesses = {tool_likeness(tool.code) for tool in tools}
    # A tool whose id is another's sister number, further name or description belongs with that other.
    owners: dict[str, set[str]] = defaultdict(set)
    for tool in tools:
        described = [] if tool_key(tool.description).isdecimal() else [tool.description]
        for name in likenesses.intersection(map(tool_likeness, [*tool.sister_numbers, *tool.other_names, *described])):
            owners[name].add(tool_likeness(tool.code))
    groups: dict[str, list[Tool]] = defaultdict(list)
    for tool in tools:
        own = tool_likeness(tool.code)
        groups[min(owners[own]) if len(owners[own]) == 1 else own].append(tool)
    undecided = (group for group in groups.values() if group[1:] and not all(tool.stands_apart for tool in group))
    return sorted(map(_as_twins, undecided), key=lambda twins: (len(twins.tools[0].code), twins.tools[0].code))


def _worth_keeping(tool: Tool) -> tuple[object, ...]:
    return len(tool.sister_numbers), bool(tool.life), bool(tool.description), tool.listed, len(tool.code), tool.code


def _as_twins(group: list[Tool]) -> Twins:
    keys = set(map(tool_key, [group[0].code, *group[0].sister_numbers]))
    is_one_number = all(tool_key(tool.code) in keys for tool in group)
    # Two descriptions under one spelling may well be two tools.
    described = {tool.description.casefold() for tool in group if tool_key(tool.code) == tool_key(group[0].code)}
    return Twins(group, is_one_number and len(described - {""}) < 2)


def decide_twins(cell: Cell, who: str, merges: Mapping[str, str], apart: Sequence[str] = ()) -> list[str]:
    """Merges each key into its value, and stops asking about those that stand `apart`. Returns what to check."""
    with locked_against_imports(cell):
        tools = {tool.code: tool for tool in cell.tools.all()}
        if unknown := {*merges, *merges.values(), *apart} - tools.keys():
            raise Refused(say("setup.tool_is_gone", tool=min(unknown)), "unknown_tool")
        if chained := merges.keys() & merges.values():
            raise Refused(say("setup.kept_and_merged", tool=min(chained)), "unclear_tool")
        to_check, renamed = list[str](), dict[str, str]()
        for code, kept in merges.items():
            absorbed = absorb(tools[kept], tools[code])
            renamed |= absorbed.renamed
            to_check += absorbed.to_check
            record(cell, who, KIND, say("setup.merged", tool=code, kept=kept))
        if apart:
            cell.tools.filter(code__in=apart).update(stands_apart=True)
            record(cell, who, KIND, say("setup.kept_apart", tools=apart))
        if merges:
            respell(cell, renamed)
            check_magazine(cell)
            plans_affected(cell, say("setup.tools_merged"))
    return to_check
