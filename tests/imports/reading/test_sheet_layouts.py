"""Sheets as people lay them out: nothing in them is dropped in silence."""

import io
import zipfile

import pytest
import xlwt

from planning.reader.read import read
from tests.imports.files import column, field_sample, lines, refusal, rows, saved, workbook, xlsx

ROUTING = ["item", "operation", "minutes", "fixture", "tools"]
TOOLS = [["tool", "slots"], ["T1", 1], ["T2", 3]]


def test_tools_run_on_under_empty_headings():
    content = field_sample("routings-tools-across.csv")
    assert column("tools", "routings", content) == [["T1", "T2", "T3", "T4"], ["T2", "T5"]]
    assert read("routings", content).notes == ['Columns with no heading, read as more of "tools": F, G, H.']


def test_in_a_workbook_they_run_on_past_the_header_until_an_empty_column():
    reading = read("routings", xlsx([ROUTING, ["P", 10, 5, "A", "T1 T2", "T3", None, "ask the setter"]]))
    assert reading.rows[0].tools == ["T1", "T2", "T3"]
    assert reading.notes[-1] == 'Columns with no heading, not read: H ("ask the setter" in row 2).'


def test_whatever_else_is_not_read_is_named():
    assert read("tools", lines("T0,Probe", "tool,,slots", "T1,Drill,1")).notes == [
        'Above the header, and not read: row 1 ("T0").',
        'Columns with no heading, not read: B ("Drill" in row 3).',
    ]


def test_a_merged_value_holds_for_every_row_that_it_spans():
    found = rows("routings", field_sample("routings-merged-cells.xlsx"))
    assert [(row["item"], row["operation"], row["unattended"], row["parts_per_load"]) for row in found] == [
        ("P1", "10", False, 4),
        ("P1", "20", False, 4),
    ]


def test_a_header_of_two_rows_may_have_merged_headings_above_units():
    book = workbook([["tool", "Life"], [None, "h"], ["T1", 2]])
    book.active.merge_cells("A1:A2")
    assert [(row["tool"], row["life_minutes"]) for row in rows("tools", saved(book))] == [("T1", 120)]


def old_workbook():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for down, tool in enumerate(["tool", "T1", "T2"]):
        sheet.write(down, 0, tool)
    sheet.write(0, 1, "slots")
    sheet.write_merge(1, 2, 1, 1, 3)
    sheet.row(2).hidden = sheet.col(1).hidden = True
    return saved(book)


def new_workbook():
    book = workbook([["tool", "slots"], ["T1", 3], ["T2"]])
    book.active.merge_cells("B2:B3")
    book.active.row_dimensions[3].hidden = book.active.column_dimensions["B"].hidden = True
    return saved(book)


@pytest.mark.parametrize("make", [old_workbook, new_workbook])
def test_hidden_rows_and_columns_are_read_and_named(make):
    reading = read("tools", make())
    assert [(row.tool, row.slots) for row in reading.rows] == [("T1", 3), ("T2", 3)]
    assert [(note.split()[1], note[-2]) for note in reading.notes] == [("rows", "3"), ("columns", "B")]


def test_a_formula_without_a_result_refuses_nothing_where_it_is_not_read():
    book = workbook([["tool", "slots", "price"], ["T1", 1, "=B2*9"], [None, None, "=B3*9"], ["Total", "=SUM(B2:B3)"]])
    book.create_sheet("Costs").append(["=1+1"])
    book.create_sheet("Old").sheet_state = "hidden"
    assert column("tool", "tools", saved(book)) == ["T1"]
    assert read("tools", saved(book)).notes[0] == 'Read the sheet "Sheet", and not "Costs", "Old".'


def with_cell(markup, calculated):
    """The tool list with its last cell as another program writes it."""
    book, content = workbook(TOOLS), io.BytesIO()
    book.calculation.fullCalcOnLoad = not calculated
    with zipfile.ZipFile(io.BytesIO(saved(book))) as plain, zipfile.ZipFile(content, "w") as changed:
        for name in plain.namelist():
            changed.writestr(name, plain.read(name).replace(b'<c r="B3" t="n"><v>3</v></c>', markup.encode()))
    return content.getvalue()


@pytest.mark.parametrize(
    "markup",
    [
        '<c r="B3"><f t="shared" si="0"/></c>',
        '<c r="B3" t="str"><f>B2</f></c>',
        '<c r="B3"><f t="array" ref="B3">B2</f><v/></c>',
        '<c r="B3"><f>B2</f><v>0</v></c>',
    ],
)
def test_every_way_to_store_a_formula_without_its_result_is_refused(markup):
    assert "B3 has no result" in refusal("tools", with_cell(markup, calculated=False)).message


@pytest.mark.parametrize(
    ("markup", "slots"), [('<c r="B3"><f>1+2</f><v>3</v></c>', 3), ('<c r="B3" t="str"><f>""</f><v></v></c>', 1)]
)
def test_a_stored_result_is_read(markup, slots):
    assert column("slots", "tools", with_cell(markup, calculated=True)) == [1, slots]
