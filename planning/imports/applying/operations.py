"""The items that a file names, and what every import that changes their operations has to tell."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from planning.changes.writes import Writes
from planning.imports.applying.tools import note_likely_twins
from planning.imports.effects import Effects, named
from planning.masterdata.equipment import Lacking
from planning.masterdata.program_changes import CHANGE_FIELDS, ProgramNews
from planning.masterdata.tool_sources import SOURCE_FIELDS
from planning.models import Cell, Item, Operation, Order
from planning.reader.kinds.routings import step_name
from planning.reader.kinds.tool_lists import NO_TOOLS
from planning.reader.refusal import noted
from planning.rulebook.saying import clauses, say

TOOL_FIELDS = ("tools", "tool_minutes", *SOURCE_FIELDS)


def note_consequences(cell: Cell, named: Sequence[Operation], revised: Collection[int], effects: Effects) -> None:
    """`named` are the operations that the file is about, and `revised` the items that it changes."""
    released = cell.orders.filter(status=Order.Status.RELEASED).values_list("number", "item")
    effects.note("imports.routings_left_behind", [number for number, item in released if item in revised])
    effects.lacking = Lacking.of(cell, named)
    if effects.lacking.tools:
        note_likely_twins(effects.lacking.tools, cell.tools.values_list("code", flat=True), effects)
    if effects.lacking.fixtures:
        effects.note_lookalikes(effects.lacking.fixtures, cell.fixtures.values_list("code", flat=True))
    empty = {step.tool_set for step in named if step.tool_set and not (step.tools or step.awaits_tools)}
    effects.note("imports.empty_sets", sorted(empty))
    waiting = [step for step in named if step.awaits_tools]
    effects.note("imports.sets_awaited", sorted({step.tool_set for step in waiting if step.tool_set}))
    effects.note("imports.programs_awaited", sorted({step.program for step in waiting if not step.tool_set}))


def keep_news(news: ProgramNews, items: Iterable[Item], effects: Effects, writes: Writes) -> None:
    uses, rows = news.settled()
    codes = {item.pk: item.code for item in items} if uses else {}
    writes.save(rows, CHANGE_FIELDS)
    names = (step_name(codes[item], operation) for item, operation, _ in uses)
    effects.note("imports.articles_proposed", list(dict.fromkeys(names)))


def tool_changes(old: Sequence[str], new: Sequence[str]) -> str:
    """Two lists of sixty tools side by side would tell nothing."""
    added, dropped = [tool for tool in new if tool not in old], [tool for tool in old if tool not in new]
    told = noted("imports.gets_tools", added, 20) + noted("imports.loses_tools", dropped, 20)
    return clauses(told) or (say("imports.tools_reordered") if new else say("imports.no_tools"))


def name_of(operation: Operation) -> str:
    return say("imports.operation", item=operation.item.code, operation=operation.code)


def in_cells(tools: Sequence[str]) -> list[str]:
    """For an export: in one cell, since a row for each tool could be too many to import, unless an id forbids it."""
    return [" ".join(tools) or NO_TOOLS] if all(re.fullmatch(r"[\w.-]+", tool) for tool in tools) else list(tools)


def items_for(cell: Cell, descriptions: Mapping[str, str], writes: Writes) -> dict[str, Item]:
    """The items with these codes, made where the cell has none. A description never replaces one that is there."""
    items = named(cell.items.all(), "code", list(descriptions))
    to_save = []
    for code, description in descriptions.items():
        item = items[code] = items.get(code) or Item(cell=cell, code=code)
        if item.pk is None or (description and not item.description):
            item.description = description
            to_save.append(item)
    writes.save(to_save, ["description"])
    return items
