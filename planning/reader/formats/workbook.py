"""Excel workbooks, as the person who made them sees them."""

import io
import os
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, iterparse

from planning.reader.formats.archives import DAMAGED, unpacked
from planning.reader.formats.grid import Grid, GridRow, Uncalculated, column_letters, filled_rows
from planning.reader.limits import HEADER_WITHIN_ROWS, MAX_CELLS, MAX_COLUMNS, MAX_LINES, MAX_ROWS, TOO_MANY_ROWS
from planning.reader.refusal import Refusal
from planning.reader.values.durations import Duration
from planning.reader.values.units import SECONDS_IN, unit_named
from planning.rulebook.saying import say

WORTH_PARSING = re.compile(rb"""mergeCell |hidden=["'](?:1|true)|[<:]f[ >/]""")
TRUE = ("1", "true")
DAY_SECONDS = 86_400
LONGEST_DAYS = 1000  # Beyond it, a time format shows the clock time of a date.
LITERAL = re.compile(r'"([^"]*)"|\\(.)')
NO_CODES = re.compile(r"\[(?![hms]+\])[^\]]*\]|_.|am/pm|general", re.IGNORECASE)  # Colours, locales and padding.


class Merge(NamedTuple):
    """Rows count from 1 and columns from 0, here as in a grid."""

    top: int
    bottom: int
    column: int


@dataclass
class Marks:
    """What a sheet says beside its values: merged cells, hidden rows and columns, and formulas that have no result."""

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


def shown(value: Any, number_format: str | None) -> Any:
    """A cell as its format shows it: 1234 under 000000 is item 001234, and 0.0625 under h:mm is an hour and a half."""
    if isinstance(value, str):
        return value.replace("_x000D_", "").strip()
    if not number_format or number_format == "General" or not isinstance(value, int | float):
        return value
    if re.fullmatch("00+", number_format) and value % 1 == 0:
        return str(int(value)).zfill(len(number_format))
    if (unit := _unit_written(number_format)) in SECONDS_IN:
        return Duration(value * SECONDS_IN[unit], f"{value:g} {unit}")
    return value


def as_duration(days: float, number_format: str) -> Duration | None:
    """None unless the format shows hours, minutes or seconds, and no day."""
    codes = NO_CODES.sub("", LITERAL.sub("", number_format)).lower()
    if re.search("[dy]", codes) or not re.search(r"[hs]|\[m", codes) or not 0 <= days < LONGEST_DAYS:
        return None
    seconds = round(days * DAY_SECONDS, 3)
    minutes, rest = divmod(round(seconds), 60)
    clock = f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if "h" in codes else f"{minutes}:{rest:02}"
    return Duration(seconds, clock)


@lru_cache(maxsize=256)
def _unit_written(number_format: str) -> str:
    return unit_named("".join(quoted or escaped for quoted, escaped in LITERAL.findall(number_format.split(";")[0])))


# `_check_part` refuses entities itself, so openpyxl may use the C parser, which is much faster than defusedxml's.
os.environ.setdefault("OPENPYXL_DEFUSEDXML", "False")

XLSX_MARK = b"PK\x03\x04"
XLS_MARK = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((XLSX_MARK, XLS_MARK))


def sheets_of(data: bytes) -> dict[str, Grid | None]:
    """None for a sheet that is hidden."""
    try:
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which do not matter here.
            return dict(_xlsx_sheets(data) if data.startswith(XLSX_MARK) else _xls_sheets(data))
    except Exception as error:  # On a damaged file the libraries raise anything from KeyError to struct.error.
        if isinstance(error, Refusal) and error.message != DAMAGED:
            raise
        raise Refusal(say("reader.workbook_damaged")) from error


def _check_part(xml: bytes) -> None:
    if any("<!ENTITY".encode(codec) in xml for codec in ("utf-8", "utf-16-le", "utf-16-be")):
        raise Refusal(say("reader.workbook_entities"))
    if xml.count(b"</c></row>") > MAX_ROWS + HEADER_WITHIN_ROWS:
        raise Refusal(TOO_MANY_ROWS)


def _xlsx_sheets(data: bytes) -> Iterator[tuple[str, Grid | None]]:
    for part in unpacked(data, is_workbook=True):
        _check_part(part.content)
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        never_calculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                yield sheet.title, None
                continue
            marks = xlsx_marks(archive.read(sheet._worksheet_path), never_calculated)  # type: ignore[attr-defined]
            yield sheet.title, marks.grid(filled_rows(map(marks.with_formulas, _xlsx_rows(sheet, book.epoch))))


def _xlsx_rows(sheet: Any, epoch: datetime) -> Iterator[GridRow]:
    from openpyxl.utils.datetime import to_excel

    def value(cell: Any) -> Any:
        if isinstance(cell.value, datetime | time | timedelta):
            return as_duration(to_excel(cell.value, epoch), cell.number_format) or cell.value
        return "" if cell.value is None else shown(cell.value, cell.number_format)

    sheet.reset_dimensions()  # Some programs declare a range smaller than their data.
    rows = sheet.iter_rows()
    for number, cells in enumerate(islice(rows, MAX_LINES), 1):
        if cells:
            yield GridRow(number, list(map(value, cells)))
    if next(rows, None) is not None:
        raise Refusal(TOO_MANY_ROWS)


def _xls_sheets(data: bytes) -> Iterator[tuple[str, Grid | None]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype not in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER):
            return shown(cell.value, "")
        number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        if duration := as_duration(cell.value, number_format):
            return duration
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return shown(cell.value, number_format)

    for sheet in book.sheets():
        rows = (GridRow(number, list(map(value, cells))) for number, cells in enumerate(sheet.get_rows(), 1))
        yield sheet.name, xls_marks(sheet).grid(filled_rows(rows)) if sheet.visibility == 0 else None
