"""Tool sets that another sheet of a routing's own workbook spells out."""

from dataclasses import dataclass

from planning.reader.formats.grid import Grid
from planning.reader.kinds import tool_sets
from planning.reader.kinds.jobs import operations_in
from planning.reader.reading import Reading
from planning.reader.refusal import Refusal, quoted, refuse_if_any
from planning.reader.tables.finding import sheet_table
from planning.reader.tables.header import best_header
from planning.reader.tables.table import Table
from planning.reader.values.layout import StatedLayout
from planning.rulebook.saying import say


@dataclass(frozen=True)
class WithSets(Reading):
    sets: list[tool_sets.ToolSetRow]


def with_sets_beside(reading: Reading, table: Table) -> Reading:
    named = {operation.tool_set for operation in operations_in(reading.rows) if operation.tool_set}
    layout = StatedLayout(known_tools=table.layout.known_tools)
    for name, grid in table.other_sheets.items() if named else ():
        if grid and _spells_out(grid, named):
            try:
                sheet = sheet_table(grid, tool_sets.COLUMNS, layout, [])
                sets = tool_sets.rows_of(sheet)
                refuse_if_any(sheet.faults)
            except Refusal as refusal:
                raise Refusal(say("reader.in_sheet", sheet=quoted(name), why=refusal.message), refusal.faults) from None
            del table.other_sheets[name]
            notes = [*reading.notes, say("reader.sets_from_sheet", sheet=quoted(name)), *sheet.notes]
            return WithSets(reading.rows, reading.headings, notes, sets, layout=reading.layout)
    return reading


def _spells_out(grid: Grid, named: set[str]) -> bool:
    header = best_header(grid.rows, tool_sets.COLUMNS, StatedLayout())
    if header.missing and header.places:
        return False
    place = header.places.get("tool_set", [0])[0]
    # Another list of jobs may have both columns too, but it has items as well.
    is_routing = any(str(cell).casefold() == "item" for cell in header.row.cells)
    return not is_routing and any(str(cell) in named for row in grid.rows for cell in row.cells[place : place + 1])
