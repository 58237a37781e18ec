"""The tools that are in the magazine now. Sister copies have a row each."""

from typing import NamedTuple

from planning.imports.reader.columns import Column, Holds
from planning.imports.reader.kinds.tools import TOOL
from planning.imports.reader.refusal import listed, quoted
from planning.imports.reader.table import Table
from planning.imports.reader.values import once_each, typed

POCKET = Column("pocket", Holds.WHOLE, "Pocket number, from 1", "pot, pocket no, slot, position", least=1, most=9999)
LIFE_LEFT = Column(
    "life_left",
    Holds.NUMBER,
    "Cutting minutes left; empty leaves the count that the cell keeps",
    "remaining life, life left minutes",
    most=20_000_000,
    unit="minutes",
    measures="time left, remaining time",
)
COLUMNS = (
    TOOL,
    POCKET,
    LIFE_LEFT,
    Column("usable", Holds.YES_NO, "No for an expired or broken tool; yes if empty"),
)


class PocketRow(NamedTuple):
    row: int
    tool: str
    pocket: int | None = None
    life_left: float | None = None
    usable: bool = True


def rows_of(table: Table) -> list[PocketRow]:
    records = list(typed(table, COLUMNS))
    placed = once_each(table, [record for record in records if "pocket" in record.cells], "pocket")
    unplaced = [record for record in records if "pocket" not in record.cells]
    if "pocket" not in table.headings:
        unplaced = once_each(table, unplaced, "tool")
    rows = sorted(PocketRow(row, **values) for row, values in placed + unplaced)
    if unusable := [quoted(row.tool) for row in rows if not row.usable]:
        table.notes.append(f"Not usable, such as expired or broken: {listed(unusable, 20)}.")
    return rows
