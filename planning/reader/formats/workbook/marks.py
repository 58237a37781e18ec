"""What a sheet says beside its values: merged cells, hidden rows and columns, and formulas that have no result."""

import io
import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, iterparse

from planning.reader.formats.grid import Grid, GridRow, Uncalculated, column_letters
from planning.reader.limits import MAX_CELLS, MAX_COLUMNS
from planning.reader.refusal import Refusal
from planning.rulebook.saying import say

WORTH_PARSING = re.compile(rb"""mergeCell |hidden=["'](?:1|true)|[<:]f[ >/]""")
TRUE = ("1", "true")


class Merge(NamedTuple):
    """Rows count from 1 and columns from 0, here as in a grid."""

    top: int
    bottom: int
    column: int


@dataclass
class Marks:
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    uncalculated: dict[int, list[int]] = field(default_factory=dict)  # The columns, by row.

    def with_formulas(self, row: GridRow) -> GridRow:
        for column in self.uncalculated.get(row.number, ()):
            _put(row, column, Uncalculated(f"{column_letters(column)}{row.number}"))
        return row

    def grid(self, rows: list[GridRow]) -> Grid:
        """A merged value holds for every row that it spans, and stays in its first column."""
        numbers, filled = [row.number for row in rows], 0
        for top, bottom, column in self.merges:
            spanned = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
            if (filled := filled + len(spanned)) > MAX_CELLS:
                raise Refusal(say("reader.too_many_merged", most=MAX_CELLS))
            if spanned and spanned[0].number == top and column < min(len(spanned[0].cells), MAX_COLUMNS):
                for row in spanned[1:]:
                    _put(row, column, spanned[0].cells[column])
        return Grid(rows, hidden_rows=frozenset(self.hidden_rows), hidden_columns=frozenset(self.hidden_columns))


def _put(row: GridRow, column: int, value: Any) -> None:
    row.cells.extend([""] * (column + 1 - len(row.cells)))
    row.cells[column] = value


def xls_marks(sheet: Any) -> Marks:
    return Marks(
        [Merge(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells],
        {number + 1 for number, row in sheet.rowinfo_map.items() if row.hidden},
        {place for place, column in sheet.colinfo_map.items() if column.hidden},
    )


def xlsx_marks(xml: bytes, never_calculated: bool) -> Marks:
    """openpyxl tells none of this in the mode in which it reads a large sheet quickly."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    marks, number = Marks(), 0
    for _, element in iterparse(io.BytesIO(xml)) if WORTH_PARSING.search(xml) else ():
        name, hidden = element.tag.rpartition("}")[2], element.get("hidden") in TRUE
        if name == "row":
            number, column = int(element.get("r", number + 1)), 0
            marks.hidden_rows |= {number} if hidden else set()
            for cell in element:
                column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
                if _lacks_result(cell, never_calculated):
                    marks.uncalculated.setdefault(number, []).append(column - 1)
            element.clear()
        elif name == "col" and hidden:
            marks.hidden_columns.update(
                range(int(element.attrib["min"]) - 1, min(int(element.attrib["max"]), MAX_COLUMNS))
            )
        elif name == "mergeCell":
            left, top, _, bottom = range_boundaries(element.attrib["ref"])
            if left and top and bottom:
                marks.merges.append(Merge(top, bottom, left - 1))
    return marks


def _lacks_result(cell: Element, never_calculated: bool) -> bool:
    """Programs that write formulas leave the result out, or put 0 and ask Excel to calculate when it opens the file."""
    parts = {part.tag.rpartition("}")[2]: part.text or "" for part in cell}
    if "f" not in parts or "is" in parts:
        return False
    result = parts.get("v")
    return result is None or (result == "" and cell.get("t") != "str") or (result == "0" and never_calculated)
