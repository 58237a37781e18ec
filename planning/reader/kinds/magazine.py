"""The tools that are in the magazine now. Sister copies have a row each."""

from collections import defaultdict
from typing import NamedTuple

from planning.reader.kinds.tools import TOOL
from planning.reader.limits import MAX_NUMBER, MAX_SLOTS
from planning.reader.refusal import noted, quoted
from planning.reader.tables.table import Record, Table
from planning.reader.tables.typed import once_each, typed
from planning.reader.values.columns import Column, Holds

POCKET = Column(
    "pocket", Holds.WHOLE, "Pocket number, from 1", "pot, pocket no, slot, position", least=1, most=MAX_NUMBER
)
LIFE_LEFT = Column(
    "life_left",
    Holds.NUMBER,
    "Cutting minutes left; empty leaves the count that the cell keeps",
    "remaining life, life left minutes",
    most=20_000_000,
    unit="minutes",
    measures="time left, remaining time",
)
USES_LEFT = Column("uses_left", Holds.NUMBER, "The same for a tool whose life counts in uses", most=20_000_000)
SLOTS = Column("slots", Holds.WHOLE, "Pockets it covers, where more than the tool list gives", least=1, most=MAX_SLOTS)
COLUMNS = (
    TOOL,
    POCKET,
    LIFE_LEFT,
    Column("usable", Holds.YES_NO, "No for an expired or broken tool; yes if empty"),
    USES_LEFT,
    Column("copy", Holds.WHOLE, "Which copy this is; a tool's only row stands for all without it", least=1),
    Column("sister_group", Holds.ID, "The same for sisters that have tool numbers of their own"),
    SLOTS,
    Column("machine", Holds.ID, "Whose magazine it is in, where the cell has several", "Maschine"),
)


class PocketRow(NamedTuple):
    row: int
    tool: str
    pocket: int | None = None
    life_left: float | None = None
    usable: bool = True
    uses_left: float | None = None
    copy: int | None = None
    sister_group: str | None = None
    slots: int | None = None
    machine: str | None = None


def rows_of(table: Table) -> list[PocketRow]:
    by_machine = defaultdict(list)
    for record in typed(table, COLUMNS):
        by_machine[record.cells.get("machine")].append(record)
    rows = sorted(row for records in by_machine.values() for row in _of_one_machine(table, records))
    table.notes += noted("reader.unusable_tools", [quoted(row.tool) for row in rows if not row.usable], 20)
    return rows


def _of_one_machine(table: Table, records: list[Record]) -> list[PocketRow]:
    placed = once_each(table, [record for record in records if "pocket" in record.cells], "pocket")
    unplaced = [record for record in records if "pocket" not in record.cells]
    if "pocket" not in table.headings and "copy" not in table.headings:
        unplaced = once_each(table, unplaced, "tool")
    return [PocketRow(row, **values) for row, values in placed + unplaced]
