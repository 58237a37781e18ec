"""Instructions stay with their operation when it gets another number."""

import pytest
from django.core.exceptions import ValidationError

from planning.masterdata.instructions.sheets import save_sheet, sheet_for
from planning.masterdata.routings import OPERATION_FIELDS, save_item
from planning.release.loads import hand_to_cell
from tests.imports.files import imported, lines
from tests.instructions.files import picture, upload
from tests.shop import MONDAY, at, make_order, operation


@pytest.fixture
def order(cell):
    order = make_order(cell, "A", operations=[operation("10"), operation("20", fixture="B")])
    for code, text in (("10", "First side"), ("20", "Second side")):
        save_sheet(cell, "planner", order.item, code, text, upload(picture(), "photo.png"))
    return order


def renumber(item, *codes):
    """Those past the codes given are removed."""
    steps = [{name: getattr(step, name) for name in OPERATION_FIELDS} for step in item.operations.all()]
    save_item(
        item.cell, "planner", item, {"operations": [one | {"code": c} for one, c in zip(steps, codes, strict=False)]}
    )
    return {sheet.operation: (sheet.text, len(sheet.pictures)) for sheet in item.setup_sheets.all()}


def test_they_move_along_also_onto_each_others_numbers(order):
    assert renumber(order.item, "20", "30") == {"20": ("First side", 1), "30": ("Second side", 1)}


def test_those_of_a_removed_operation_make_way_and_are_kept(order):
    sheets = renumber(order.item, "20")
    assert (sheets.pop("20"), list(sheets.values())) == (("First side", 1), [("Second side", 1)])


def test_released_work_keeps_its_own(order):
    hand_to_cell(order, MONDAY, at("2027-01-11 08:00"))
    with pytest.raises(ValidationError, match="Released order A has another operation 20"):
        renumber(order.item, "20", "30")
    assert renumber(order.item, "15", "20")["15"] == ("First side", 1)
    assert [(sheet.text, len(sheet.pictures)) for sheet in map(sheet_for, order.loads.all())] == [
        ("First side", 1),
        ("Second side", 1),
    ]


def test_an_import_names_those_that_may_be_for_another_set_up_now(cell, order):
    header = "item,operation,minutes,fixture,tools,program"
    imported(cell, "routings", lines(header, "I-A,10,60,A,T1,O1", "I-A,20,60,B,T1,O2"))
    run = imported(cell, "routings", lines(header, "I-A,10,60,A,T1,0001", "I-A,20,60,B,T1,O3", "I-A,30,60,B,T1,O2"))
    assert run.notes[-1].endswith("may no longer fit: 20 of I-A.")
