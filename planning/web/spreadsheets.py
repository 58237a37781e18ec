"""Tables for a spreadsheet to open, in which text never becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from planning.reader.values.text import guarded

CSV_TYPE = "text/csv"
XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
TEXT_FORMAT = "@"
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def csv_response(filename: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> HttpResponse:
    text = io.StringIO()
    csv.writer(text).writerows([_csv_cell(value) for value in row] for row in (header, *rows))
    # Without the byte-order mark Excel reads the file in the PC's code page.
    return _download(filename, text.getvalue().encode("utf-8-sig"), f"{CSV_TYPE}; charset=utf-8")


def xlsx_response(filename: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> HttpResponse:
    """Columns that hold text are formatted as text to their end, so that Excel keeps the zeros of what is typed."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    table = [[_word(value) for value in row] for row in (header, *rows)]
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Sheet1")
    for number, column in enumerate(zip(*table, strict=True), 1):
        dimensions = sheet.column_dimensions[get_column_letter(number)]
        dimensions.width = min(50, 4 + max(len(str(value)) for value in column))
        if any(isinstance(value, str) for value in column[1:]):
            dimensions.number_format = TEXT_FORMAT

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, NOT_IN_XML.sub(" ", value))
        text.data_type, text.number_format = "s", TEXT_FORMAT
        return text

    for row in table:
        sheet.append([cell(value) for value in row])
    content = io.BytesIO()
    book.save(content)
    return _download(filename, content.getvalue(), XLSX_TYPE)


def _word(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return guarded(value) if isinstance(value, str) else value


def _csv_cell(value: object) -> object:
    if not isinstance(value, float):
        return _word(value)
    digits = repr(value).removesuffix(".0")
    # 1.125 would be 1125 where the point separates thousands; 1.1250 cannot be.
    return f"{digits}0" if digits[-4:-3] == "." else digits


def _download(filename: str, content: bytes, content_type: str) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(as_attachment=True, filename=filename)}
    return HttpResponse(content, content_type=content_type, headers=headers)
