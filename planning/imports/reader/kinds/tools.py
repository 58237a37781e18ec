"""The tool list."""

from typing import NamedTuple

from planning.imports.reader.columns import Column, Holds
from planning.imports.reader.table import Table
from planning.imports.reader.values import once_each, typed

TOOL_HEADINGS = "tool, tools, tool no, tool nr, tool number, tool id, T number, gereedschap, Werkzeug"
TOOL = Column("tool", Holds.ID, "Tool number, as the NC programs call it", TOOL_HEADINGS, required=True)
COLUMNS = (
    TOOL,
    Column("description", Holds.TEXT, "What it is", "name, tool description, omschrijving, Bezeichnung"),
    Column("slots", Holds.WHOLE, "Magazine slots it takes; 1 if empty", "slot count, pockets", least=1, most=9),
    Column("permanent", Holds.YES_NO, "Whether it never leaves the magazine", "standard tool"),
    Column(
        "life_minutes",
        Holds.NUMBER,
        "Cutting minutes of a fresh tool; empty or 0 is unmonitored",
        "life, tool life, tool life minutes, standtijd, Standzeit",
        unit="minutes",
        measures="life time, tool life time",
    ),
    Column("copies", Holds.WHOLE, "Sister copies loaded together; 1 if empty", least=1, most=20),
)


class ToolRow(NamedTuple):
    row: int
    tool: str
    description: str = ""
    slots: int = 1
    permanent: bool = False
    life_minutes: float | None = None
    copies: int = 1


def rows_of(table: Table) -> list[ToolRow]:
    rows = [ToolRow(row, **values) for row, values in once_each(table, typed(table, COLUMNS), "tool")]
    return [row._replace(life_minutes=row.life_minutes or None) for row in rows]
