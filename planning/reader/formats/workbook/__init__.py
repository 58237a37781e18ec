"""Excel workbooks, as the person who made them sees them."""

import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from functools import lru_cache
from itertools import islice
from typing import Any

from planning.reader.formats.archives import DAMAGED, unpacked
from planning.reader.formats.grid import Grid, GridRow, filled_rows
from planning.reader.formats.workbook.marks import xls_marks, xlsx_marks
from planning.reader.limits import HEADER_WITHIN_ROWS, MAX_LINES, MAX_ROWS, TOO_MANY_ROWS
from planning.reader.refusal import Refusal
from planning.reader.values.durations import Duration
from planning.reader.values.units import SECONDS_IN, unit_named
from planning.rulebook.saying import say

DAY_SECONDS = 86_400
LONGEST_DAYS = 1000  # Beyond it, a time format shows the clock time of a date.
LITERAL = re.compile(r'"([^"]*)"|\\(.)')
NO_CODES = re.compile(r"\[(?![hms]+\])[^\]]*\]|_.|am/pm|general", re.IGNORECASE)  # Colours, locales and padding.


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
