import csv
import io

import openpyxl
import pytest

from planning.imports.applying import FILE_TYPES, export_response, handler_for, template_response
from planning.imports.layouts import save_layout
from planning.models import Cell, ErpListing, Operation
from planning.reader.kinds import KINDS
from shopfloor.models import ResidentTool
from tests.imports.files import MAPICS_HEADER, daily_list, imported, lines, sample
from tests.shop import make_cell, make_order, make_released, operation

TRICKY = ["=1+1", "+31", "-5", "@SUM(A1)", "'=already", '="007"', "a,b;c", 'say "hi"', "0010"]
FURTHER = [
    ("tools", "tool,life_uses,sister_numbers", "S,12,S 2;", "U,,U2 U3"),
    ("magazine", "tool,pocket,uses_left", "S,17,5", "S 2,19,12", "U3,18,"),
    ("fixtures", "fixture,pallets", "Cube,21 23", "Rail,30 31 31:90 32:-Y", 'Jaw,"33:""Side 1"""'),
    ("routings", "item,operation,minutes,fixture,tools,setups,setup_minutes,wait_minutes", "Q,10,5,A,S,2,7.5,90"),
    (
        "routings",
        "item,operation,minutes,fixture,tool_set,program",
        "R,10,5,A,Roughing,",
        "R,20,5,A,Later,",
        "R,30,5,A,,O8",
    ),
    ("tool-sets", "Odd,EM 10,D8;5", "Empty"),
    ("orders", "order,item,quantity,due,ready_at", "COMES,Q,1,2027-01-29,2027-01-12 10:00"),
]
IN_ORDER = ("tools", "fixtures", "routings", "orders", "magazine", "capacity", "programs", "tool-sets")
EXPORTED = [kind for kind in KINDS if handler_for(kind).export]


@pytest.fixture
def filled(cell):
    """Every kind of data, with awkward text and with orders that the ERP disagrees about."""
    cell.magazine_slots = 20
    cell.save()
    cell.magazine.all().delete()
    for kind in IN_ORDER:
        imported(cell, kind, sample(kind))
    for text in TRICKY:
        cell.tools.create(code=text, description=text, life_minutes=1.125)
    steps = [operation("20", 1 / 3, tools=TRICKY, tool_minutes={"-5": 0.125}), operation("10", tools=())]
    make_order(cell, "=A", operations=steps, description="@home", entered_by_hand=True)
    for number in ("GONE", "MORE", "FEWER"):
        make_released(cell, number, quantity=5, good=3)
    daily_list(cell, "MORE,I-MORE,9,0,1,1270129,40", "FEWER,I-FEWER,4,0,0,1270129,40", header=MAPICS_HEADER)
    daily_list(cell, "NEW,001234,9,0,1,1270129,40", header=MAPICS_HEADER, partial=True)
    for kind, *rows in FURTHER:
        imported(cell, kind, lines(*rows), partial=True)
    return cell


def everything(cell):
    own = (cell.orders, cell.items, cell.tools, cell.fixtures, cell.outlook_weeks, cell.tool_sets, cell.programs)
    others = (Operation.objects, ResidentTool.objects, ErpListing.objects)
    cell.refresh_from_db()
    return [cell.revision, *(list(rows.order_by("pk").values()) for rows in (*own, *others))]


def test_an_export_has_further_columns_only_where_the_cell_uses_them(filled):
    def headings(cell):
        return {name for kind in EXPORTED for name in export_response(cell, kind, "csv").text.split()[0].split(",")}

    further = "life_uses sister_numbers uses_left copy sister_group pallets setups setup_minutes wait_minutes ready_at"
    assert headings(filled) - headings(make_cell("C2")) == {*further.split(), "faces", "tool_set", "entered_by_hand"}


@pytest.mark.parametrize("file_type", FILE_TYPES)
def test_every_export_imports_again_unchanged_whatever_the_settings(filled, file_type):
    before = everything(filled)
    for kind in EXPORTED:
        save_layout(filled, "planner", kind, {"decimal_mark": ",", "date_order": "mdy", "encoding": "273"})
        run = imported(filled, kind, export_response(filled, kind, file_type).content)
        assert (kind, run.changes, run.question) == (kind, [], "")
        assert run.counts["unchanged"] > 0
    assert everything(filled) == before


def test_the_same_file_twice_changes_nothing(filled):
    for kind in IN_ORDER:
        imported(filled, kind, sample(kind))
        before = everything(filled)
        assert imported(filled, kind, sample(kind)).changes == []
        assert everything(filled) == before


def test_exports_set_up_another_cell_with_the_same_zeros(filled):
    other = make_cell("C2")
    imported(other, "routings", export_response(filled, "routings", "csv").content)
    assert [step.code for step in other.items.get(code="001234").operations.all()] == ["0010", "0020"]


def test_no_exported_text_is_a_formula(filled):
    text = export_response(filled, "tools", "csv").content.decode("utf-8-sig")
    cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    sheet = openpyxl.load_workbook(io.BytesIO(export_response(filled, "tools", "xlsx").content)).active
    assert {cell.data_type for cell in sheet["A"]} == {"s"}


@pytest.mark.parametrize("file_type", FILE_TYPES)
def test_the_templates_import_as_they_are(db, file_type):
    cell = Cell.objects.create(code="NEW", name="A new site")
    for kind in IN_ORDER:
        assert imported(cell, kind, template_response(kind, file_type).content).changes
    assert cell.orders.get().item.operations.count() == 2
