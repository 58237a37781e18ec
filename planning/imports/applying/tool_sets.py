"""A file adds and replaces the sets that it names. The operations that name them follow."""

from collections.abc import Iterator, Mapping, Sequence

from planning.changes.writes import Writes
from planning.imports.applying.operations import TOOL_FIELDS, in_cells, name_of, note_consequences, tool_changes
from planning.imports.effects import Effects, Verb, named
from planning.masterdata.tool_ids.names import ToolNames
from planning.masterdata.tool_sources import Programs, set_tools
from planning.models import Cell, Operation, ToolSet
from planning.reader.kinds.tool_sets import ToolSetRow
from planning.reader.reading import Reading
from planning.reader.refusal import listed
from planning.rulebook.saying import say

HEADER = ("tool_set", "tools")
EXAMPLE = [("Roughing", "T1 T2 T3"), ("Finishing", "T2 T4")]
Revisions = Mapping[str, tuple[list[str], list[str]]]  # Each set's old and new tools.


def apply(cell: Cell, reading: Reading, partial: bool, writes: Writes) -> Effects:
    effects, programs = Effects(), Programs(cell)
    revisions = store_sets(programs.names, cell, reading.rows, effects, writes)
    operations = list(Operation.objects.filter(item__cell=cell).select_related("item"))
    following, revised = follow_sets(programs, operations, revisions, effects)
    writes.save(revised, TOOL_FIELDS)
    note_consequences(cell, following, {operation.item_id for operation in revised}, effects)
    return effects


def store_sets(names: ToolNames, cell: Cell, rows: Sequence[ToolSetRow], effects: Effects, writes: Writes) -> Revisions:
    stored = named(cell.tool_sets.all(), "code", [row.tool_set for row in rows])
    revisions, to_save = {}, []
    for given in rows:
        row = given._replace(tools=names.tools(given.tools))
        tool_set = stored.get(row.tool_set) or ToolSet(cell=cell, code=row.tool_set)
        old, tool_set.tools = tool_set.tools, row.tools
        revisions[row.tool_set] = old, row.tools
        name = say("imports.set", name=row.tool_set)
        if not tool_set.pk:
            effects.add(Verb.ADDED, name, listed(row.tools))
        else:
            effects.add_differences(name, [tool_changes(old, row.tools)] if old != row.tools else [])
        if old != row.tools or not tool_set.pk:
            to_save.append(tool_set)
    writes.save(to_save, ["tools"])
    return revisions


def follow_sets(
    programs: Programs, operations: Sequence[Operation], revisions: Revisions, effects: Effects
) -> tuple[list[Operation], list[Operation]]:
    """Those that name one of the sets, and those of them that change. Tools named beside the set stay."""
    following, revised = [], []
    for operation in operations:
        before = (operation.tools, operation.awaits_tools)
        if not operation.tool_set and (code := set_among(operation.tools, programs.names)) in revisions:
            operation.tool_set, operation.tools = code, []
        if operation.tool_set in revisions:
            old, new = revisions[operation.tool_set]
            set_tools(operation, [*new, *(tool for tool in operation.tools if tool not in old)])
            programs.give_tools(operation)
            following.append(operation)
        if (operation.tools, operation.awaits_tools) != before:
            effects.add(Verb.CHANGED, name_of(operation), tool_changes(before[0], operation.tools))
            revised.append(operation)
    lone = {step.tools[0] for step in operations if len(step.tools) == 1 and not step.tool_set}
    effects.note("imports.set_and_tool", sorted(lone & revisions.keys()))
    return following, revised


def set_among(tools: Sequence[str], names: ToolNames) -> str:
    """A column headed "Tool list" may hold the name of a set."""
    return tools[0] if len(tools) == 1 and tools[0] not in names.codes else ""


def export(cell: Cell) -> Iterator[Sequence[object]]:
    for code, tools in cell.tool_sets.values_list("code", "tools"):
        yield from ((code, part) for part in in_cells(tools))
