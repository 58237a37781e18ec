"""Excel workbooks. Number formats are read too: a cell that holds 1234 and shows 001234 is item 001234."""

import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from planning.imports.reader.grid import Grid, Row, filled_rows
from planning.imports.reader.limits import (
    HEADER_WITHIN_ROWS,
    MAX_LINES,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    MEGABYTE,
    TOO_MANY_ROWS,
)
from planning.imports.reader.refusal import Refusal

# `_check_part` refuses entities itself, so openpyxl may use the C parser, which is much faster than defusedxml's.
os.environ.setdefault("OPENPYXL_DEFUSEDXML", "False")

XLSX_MARK = b"PK\x03\x04"
XLS_MARK = b"\xd0\xcf\x11\xe0"
UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def is_workbook(data: bytes) -> bool:
    return data.startswith((XLSX_MARK, XLS_MARK))


def visible_sheets(data: bytes) -> dict[str, Grid]:
    try:
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which do not matter here.
            sheets = _xlsx_sheets(data) if data.startswith(XLSX_MARK) else _xls_sheets(data)
            return {name: Grid(filled_rows(rows)) for name, rows in sheets}
    except Refusal:
        raise
    except Exception as error:  # On a damaged file the libraries raise anything from KeyError to struct.error.
        raise Refusal(
            "The workbook cannot be opened: it is damaged, has a password, or is not xlsx or xls. "
            "Save it again as xlsx or CSV."
        ) from error


def _check_archive(data: bytes) -> None:
    """`zipfile` never unpacks a member past its declared size, so the declared sizes can be trusted."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise Refusal(f"Unpacked, the workbook is larger than {MAX_UNPACKED_BYTES // MEGABYTE} MB. Save it as CSV.")
        for member in archive.infolist():
            with archive.open(member) as packed:
                _check_part(packed.read(MAX_UNPACKED_BYTES))


def _check_part(xml: bytes) -> None:
    if any("<!ENTITY".encode(codec) in xml for codec in ("utf-8", "utf-16-le", "utf-16-be")):
        raise Refusal("The workbook declares XML entities, which no spreadsheet writes. It is not read.")
    if xml.count(b"</c></row>") > MAX_ROWS + HEADER_WITHIN_ROWS:
        raise Refusal(TOO_MANY_ROWS)
    if b"<f>" in xml and (cell := UNCALCULATED.search(xml)):
        raise Refusal(f"The formula in {cell[1].decode()} has no result yet. Open the workbook and save it.")


def _xlsx_sheets(data: bytes) -> Iterator[tuple[str, Iterator[Row]]]:
    _check_archive(data)
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            yield sheet.title, _xlsx_rows(sheet)


def _xlsx_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs declare a range smaller than their data.
    rows = sheet.iter_rows()
    for number, cells in enumerate(islice(rows, MAX_LINES), 1):
        if cells:
            yield Row(number, ["" if cell.value is None else _shown(cell.value, cell.number_format) for cell in cells])
    if next(rows, None) is not None:
        raise Refusal(TOO_MANY_ROWS)


def _xls_sheets(data: bytes) -> Iterator[tuple[str, Iterator[Row]]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return _shown(cell.value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str)
        return _shown(cell.value, "")

    for sheet in book.sheets():
        if sheet.visibility == 0:
            yield sheet.name, (Row(number, list(map(value, cells))) for number, cells in enumerate(sheet.get_rows(), 1))


def _shown(value: Any, number_format: str | None) -> Any:
    if isinstance(value, str):
        return value.replace("_x000D_", "").strip()
    if number_format and re.fullmatch("00+", number_format) and isinstance(value, int | float) and value % 1 == 0:
        return str(int(value)).zfill(len(number_format))
    return value
