import pytest

from planning.imports.applying import export_response
from planning.imports.importing import Mode, offer
from planning.models import Operation
from planning.reader.read import read
from planning.reader.refusal import Refusal
from planning.reader.values.layout import StatedLayout

HEAD = "item,operation,minutes,fixture,tools"


def test_both_columns_are_kept_cleared_and_exported(cell):
    def stored_after(text):
        assert offer(cell, "planner", "routings", text.encode(), Mode.CONFIRMED).outcome == "imported"
        return list(Operation.objects.values_list("inspect_minutes", "material"))

    rows = "P,10,30,A,T1,0.5,=Bar 40\n,,,,T2,,=Bar 40\n,20,30,A,T1,0,\n,30,30,A,T1,,\n"
    both = [(30, "=Bar 40"), (0, ""), (None, "")]
    assert stored_after(f"{HEAD},First article (h),Material\n{rows}") == both
    assert stored_after(export_response(cell, "routings", "csv").content.decode()) == both
    assert stored_after(f"{HEAD}\nP,10,31,A,T1\n") == both[:1]
    assert stored_after(f"{HEAD},inspect_minutes,material\nP,10,31,A,T1,,\n") == [(None, "")]


@pytest.mark.standalone
@pytest.mark.parametrize(
    ("text", "material", "note"),
    [
        ("Material,Material description,operation,minutes,tools\nP,Pump,10,30,T1\n", None, "not read"),
        ("Material,Material description,operation,minutes,tools,Raw material\nP,Pump,10,30,T1,Bar\n", "Bar", ""),
        ("Material Number,Material,operation,minutes,tools\nP,Pump,10,30,T1\n", None, "calls its items"),
        (f"{HEAD},Material\nP,10,30,A,T1,Carbide\nP,10,30,A,T2,HSS\n", None, "row 3"),
        (f"{HEAD},Material,Inspection time (h)\nP,10,30,A,T1,Bar,1\n,,,,,Washer,\n", "Bar", "Inspection time"),
    ],
)
def test_a_column_that_means_something_else_is_left_alone(text, material, note):
    reading = read("routings", text.encode())
    assert [(row.item, row.material, row.inspect_minutes) for row in reading.rows] == [("P", material, None)]
    assert note in " ".join(reading.notes)


@pytest.mark.standalone
def test_jobs_must_agree_on_a_material_that_is_mapped():
    text = b"order,item,minutes,tools,Stock\n1,P,30,T1,Bar\n2,P,30,T1,Casting\n"
    with pytest.raises(Refusal) as refusal:
        read("jobs", text, StatedLayout({"material": "Stock"}))
    assert [(fault.row, fault.column) for fault in refusal.value.faults] == [(3, "Stock")]
