"""Gives a tool another id, or makes two tools one, wherever the cell names them. Call these locked against imports."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, Protocol

from django.db.models import QuerySet

from planning.masterdata.tool_ids.names import ToolNames
from planning.models import Cell, Operation, OrderOperation, Tool
from planning.models.fields import ID_LENGTH
from planning.rulebook.spellings import ToolSpellings, tool_key

Renamed = Mapping[str, str]  # The new name, by the old.


class NamesTools(Protocol):
    def hand_over(self, twin: Tool, tool: Tool, number: str) -> list[str]: ...

    def respell(self, cell: Cell, tools: Renamed, numbers: Renamed) -> None: ...


FOLLOWERS: list[NamesTools] = []  # Magazines and plans belong to the level above, which is added when the site starts.


def keep_names(tool: Tool, former: Iterable[str]) -> None:
    """Programs, controls and nightly files go on using them. Another spelling of its own number needs no keeping."""
    own = set(map(tool_key, [tool.code, *tool.sister_numbers]))
    by_key = {tool_key(name): name for name in [*tool.other_names, *former]}
    tool.other_names = [name for key, name in by_key.items() if key not in own]


def called_descriptions(cell: Cell, tools: Iterable[Tool]) -> dict[str, Tool]:
    """Those by which a program calls one of these tools, and which must outlast a new description."""
    called = {tool_key(name) for own in cell.programs.values_list("tools", flat=True) for name in own}
    described = [tool for tool in tools if tool_key(tool.description) in called and len(tool.description) <= ID_LENGTH]
    names = ToolNames(cell) if described else None
    return {one.description: one for one in described if names and names.tool(one.description) == one.code}


class Absorbed(NamedTuple):
    renamed: Renamed
    to_check: list[str]  # In the magazines.


def absorb(tool: Tool, twin: Tool, remember: bool = True) -> Absorbed:
    """The tool takes the twin's place, and whatever only the twin had filled in. `respell` has to follow."""
    sisters = ToolSpellings(tool.sister_numbers)
    is_sister = bool(sisters.fitting(twin.code))
    is_widened = tool.slots != twin.slots and min(tool, twin, key=lambda one: one.slots).residents.exists()
    tool.description = tool.description or twin.description
    if not tool.life:
        tool.life_minutes, tool.life_uses = twin.life_minutes, twin.life_uses
    further = [number for number in twin.sister_numbers if tool_key(number) != tool_key(tool.code)]
    tool.sister_numbers = list(dict.fromkeys([*tool.sister_numbers, *map(sisters.own, further)]))
    tool.slots, tool.copies = max(tool.slots, twin.slots), max(tool.copies, twin.copies, len(tool.sister_numbers) + 1)
    tool.permanent |= twin.permanent
    tool.listed |= twin.listed
    both_out, either_out = tool.out_of_service and twin.out_of_service, tool.out_of_service or twin.out_of_service
    tool.out_of_service = both_out if is_sister else either_out
    keep_names(tool, [twin.code] * remember + twin.other_names)
    tool.save()
    number = sisters.own(twin.code) if is_sister else tool.code
    to_check = [doubt for other in FOLLOWERS for doubt in other.hand_over(twin, tool, number)]
    to_check += [f"Tool {tool} takes {tool.slots} slots, so look at the pockets beside it."] * is_widened
    twin.delete()
    return Absorbed({twin.code: number}, to_check)


def settle_names(cell: Cell, renamed: Renamed | None = None) -> Renamed:
    """After the tool list has changed: what was taken for a further tool, or for a lacking one, may be a listed one.

    Returns every tool that has another id now.
    """
    renamed = dict(renamed or {})
    names = ToolNames(cell, only_listed=True)
    for twin in cell.tools.filter(listed=False):
        if len(found := names.meanings(twin.code)) == 1:
            tool = cell.tools.get(code=found[0].tool)
            if not ToolSpellings(tool.other_names).fitting(twin.code):  # An old id may have gone to a new tool.
                renamed |= absorb(tool, twin, remember=False).renamed
    respell(cell, renamed)
    return renamed


def respell(cell: Cell, renamed: Renamed) -> None:
    names = ToolNames(cell)

    def tool_of(name: str) -> str:
        return names.tool(renamed.get(name, name))

    def number_of(name: str) -> str:
        return names.find(renamed.get(name, name)).number

    _respell_operations(Operation.objects.filter(item__cell=cell), tool_of)
    for tool_set in cell.tool_sets.all():
        if (tools := list(dict.fromkeys(map(tool_of, tool_set.tools)))) != tool_set.tools:
            cell.tool_sets.filter(pk=tool_set.pk).update(tools=tools)
    if not renamed:
        return
    # Also of finished orders, which an undo or a rework opens again.
    now = {old: tool_of(old) for old in renamed}
    _respell_operations(OrderOperation.objects.filter(order__cell=cell), lambda name: now.get(name, name))
    for row in (machine.row for machine in cell.machines):
        row.permanent_tools = list(dict.fromkeys(map(tool_of, row.permanent_tools)))
        row.tools_out = [code for code in dict.fromkeys(map(number_of, row.tools_out)) if code in names.codes]
        row.save(update_fields=["permanent_tools", "tools_out"])
    for other in FOLLOWERS:
        other.respell(cell, now, {old: number_of(old) for old in renamed})


def _respell_operations(operations: QuerySet[Any], tool_of: Callable[[str], str]) -> None:
    revised = []
    for pk, tools, cuts, most in operations.values_list("pk", "tools", "tool_minutes", "minutes").iterator():
        if (own := list(dict.fromkeys(map(tool_of, tools)))) != tools:
            minutes: dict[str, float] = {}
            for name, cut in cuts.items():
                minutes[tool_of(name)] = min(most, minutes.get(tool_of(name), 0) + cut)
            revised.append(operations.model(pk=pk, tools=own, tool_minutes=minutes))
    operations.model.objects.bulk_update(revised, ["tools", "tool_minutes"], batch_size=200)
