"""Which tool of the list each row of a magazine file is a copy of."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from planning.imports.effects import Effects
from planning.masterdata.tool_ids.names import ToolNames
from planning.models import Cell, Operation, Order, OrderOperation, Tool
from planning.reader.kinds.magazine import PocketRow
from planning.reader.limits import MAX_COPIES
from planning.reader.mtconnect import Assets
from planning.reader.reading import Reading

OfOneMachine = TypeVar("OfOneMachine", bound=Reading)


def tools_by_number(
    cell: Cell, tools: Mapping[str, Tool], rows: Sequence[PocketRow], effects: Effects
) -> dict[str, str]:
    """Of the numbers that belong to a sister. Every other number is a tool of its own."""
    listed = {number: tool.code for tool in tools.values() for number in tool.sister_numbers}
    found = {number: code for number, code in listed.items() if number not in tools}
    groups: dict[str, set[str]] = defaultdict(set)
    for row in rows:
        if row.sister_group and listed.get(row.tool) == row.sister_group:
            found[row.tool] = row.sister_group
        elif row.sister_group and row.tool not in found:
            groups[row.sister_group].add(row.tool)
    called = _called_by_routings(cell) if groups else set()
    reported = {row.tool for row in rows}
    apart = []
    for group, members in groups.items():
        if head := _head(group, members, called, reported):
            found |= dict.fromkeys(members - {head}, head)
        elif len(members) > 1 or group in reported:
            apart.append(group)
    effects.note("imports.groups_apart", apart)
    return found


def _head(group: str, members: set[str], called: Collection[str], reported: Collection[str]) -> str | None:
    """The number that programs call. Some controls put unlike tools in one group, which routings then call apart."""
    named = [number for number in members | {group} if number in called]
    if len(named) > 1 or len(members) >= MAX_COPIES:
        return None
    return named[0] if named else group if group in reported else None


def _called_by_routings(cell: Cell) -> set[str]:
    released = OrderOperation.objects.filter(order__cell=cell, order__status=Order.Status.RELEASED)
    steps = (Operation.objects.filter(item__cell=cell), released)
    return {tool for found in steps for tools in found.values_list("tools", flat=True) for tool in tools}


def with_sisters(tool: Tool, numbers: Sequence[str]) -> dict[str, object]:
    """The fields of a tool whose copies in the magazine have these numbers. The latest sisters are kept."""
    sisters = list(dict.fromkeys([*tool.sister_numbers, *(number for number in numbers if number != tool.code)]))
    if sisters == tool.sister_numbers:
        return {}
    copies = min(MAX_COPIES, max(tool.copies, len(numbers), 2))
    gone = [number for number in sisters if number not in numbers][: max(0, len(sisters) + 1 - copies)]
    sisters = [number for number in sisters if number not in gone][: MAX_COPIES - 1]
    return {"copies": max(copies, len(sisters) + 1), "sister_numbers": sisters}


def in_the_cells_numbers(names: ToolNames, reading: OfOneMachine) -> OfOneMachine:
    unlocated, gone = (reading.unlocated, reading.gone) if isinstance(reading, Assets) else ([], frozenset())
    rows = [*reading.rows, *unlocated]
    own = names.numbers([*(row.tool for row in rows), *gone])

    def renamed(row: PocketRow) -> PocketRow:
        group = row.sister_group and (own.get(row.sister_group) or names.find(row.sister_group).number)
        return row._replace(tool=own[row.tool], sister_group=group)

    reading = replace(reading, rows=list(map(renamed, reading.rows)))
    if isinstance(reading, Assets):
        return replace(reading, unlocated=list(map(renamed, unlocated)), gone=frozenset(own[name] for name in gone))
    return reading
