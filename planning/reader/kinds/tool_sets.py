"""Lists of tools that routings name. With no header, a row is a set's name and then its tools."""

from dataclasses import replace
from typing import NamedTuple

from planning.reader.kinds.tool_lists import TOOLS, named_lists
from planning.reader.refusal import noted
from planning.reader.tables.table import Table
from planning.reader.values.columns import Column, Holds

TOOL_SET = Column(
    "tool_set",
    Holds.ID,
    "Name of a list of tools",
    "tool sets, tool set id, tool set no, tool kit, TL, gereedschapsset, Werkzeugsatz",
)
COLUMNS = (
    replace(TOOL_SET, aliases=f"{TOOL_SET.aliases}, set, set id, set no, set name, name, id", required=True, place=0),
    replace(TOOLS, place=1),
)


class ToolSetRow(NamedTuple):
    row: int
    tool_set: str
    tools: list[str]


def rows_of(table: Table) -> list[ToolSetRow]:
    rows = [ToolSetRow(*found) for found in named_lists(table, COLUMNS)]
    table.notes += noted("reader.empty_sets", [row.tool_set for row in rows if not row.tools])
    return rows
