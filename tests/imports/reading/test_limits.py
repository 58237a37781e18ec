import io
import tracemalloc
import zipfile

import pytest

from planning.reader.limits import MAX_BYTES, MAX_ROWS, MAX_UNPACKED_BYTES, MEGABYTE
from tests.imports.files import lines, refusal, rows, saved, workbook, xlsx

SHEET = "xl/worksheets/sheet1.xml"


def with_rows(xml):
    """A workbook with a header, and these rows under it."""
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(xlsx([["tool"]]))) as old,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", xml + b"</sheetData>"), compresslevel=1)
    return content.getvalue()


def test_a_file_past_20_mb_is_refused():
    assert "larger than 20 MB" in refusal("tools", b"tool\n".ljust(MAX_BYTES + 1)).message


def test_the_row_limit_is_exact():
    tools = [f"T{number}" for number in range(MAX_ROWS)]
    assert len(rows("tools", lines("tool", *tools))) == MAX_ROWS
    assert "more than 100,000 rows" in refusal("tools", lines("tool", *tools, "X")).message


@pytest.mark.parametrize(
    "make",
    [
        lambda: b"tool" + b"\n" * 2_000_000 + b"T1",
        lambda: b"[" + b'{"tool": 1},' * MAX_ROWS + b'{"tool": 2}]',
        lambda: with_rows(b"<row><c><v>1</v></c></row>" * (MAX_ROWS + 100)),
        lambda: with_rows(b'<row r="4000000000"><c><v>1</v></c></row>'),
    ],
    ids=["empty lines", "JSON", "workbook", "a row past the end of any sheet"],
)
def test_too_many_rows_are_refused_in_every_format(make):
    assert "more than 100,000 rows" in refusal("tools", make()).message


def test_a_workbook_that_unpacks_to_too_much_is_refused():
    bomb = with_rows(b" " * MAX_UNPACKED_BYTES)
    assert len(bomb) < MEGABYTE
    assert "larger than 60 MB" in refusal("tools", bomb).message


def test_a_workbook_with_xml_entities_is_refused():
    assert "entities" in refusal("tools", with_rows(b'<!ENTITY a "b">')).message


def test_a_stray_cell_far_away_does_not_fill_the_memory():
    book = workbook([["tool"], ["T1"]])
    book.active["XFD90000"] = "stray"
    content = saved(book)
    tracemalloc.start()
    fault = refusal("tools", content).faults[0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert fault == (90_000, "tool", "is empty")
    assert peak < 100 * MEGABYTE


def test_too_many_columns_are_refused():
    assert "more than 500 columns" in refusal("tools", b"tool" + b"," * 1000).message
