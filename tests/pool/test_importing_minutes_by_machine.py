import json

import pytest

from planning.models import Operation
from tests.imports.files import field_sample, imported, lines, refusal, rows
from tests.shop import add_machine, make_cell

TWO_MODELS = field_sample("routings-two-models.csv")
HEADER = "item,operation,fixture,minutes,tools,machines"


def stored(cell):
    steps = Operation.objects.filter(item__cell=cell)
    return list(steps.values_list("minutes", "machines", "machine_minutes"))


def test_a_row_for_each_set_of_machines(cell):
    add_machine(cell, "M3")
    imported(cell, "routings", TWO_MODELS)
    assert stored(cell) == [(105, ["M1", "M2", "M3"], {"M3": 142}), (72, [], {})]
    assert imported(cell, "routings", TWO_MODELS).summary == "1 unchanged."
    header, first, second, third = TWO_MODELS.decode().splitlines()
    assert imported(cell, "routings", lines(header, second, first, third)).summary == "1 unchanged."


@pytest.mark.parametrize(
    "written",
    [
        ("P,10,A,30,T1 T2,", "P,10,A,40,T1 T2,M2"),
        ("P,10,A,40,T2 T1,M2", "P,10,A,30,T1 T2,"),
        ("P,10,A,30,T1,", ",,,,T2,", ",10,,40,T1,M2", ",,,,T2,"),
        ("P,10,A,30,T1 T2,", ",,,40,T1 T2,M2"),
        ("P,10,A,30,T1 T2,", ",,,40,,M2"),
    ],
)
def test_a_row_without_machines_is_for_all_the_others(cell, written):
    imported(cell, "routings", lines(HEADER, *written))
    assert stored(cell) == [(30, [], {"M2": 40})]
    assert sorted(Operation.objects.get().tools) == ["T1", "T2"]


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ("P,10,B,40,T1,M2", "differs from row 2"),
        ("P,10,A,40,T1 T2,M2", "other minutes and other tools in row 2"),
        ("P,10,A,40,T1,M2 M1", "row 2 has other minutes for operation"),
    ],
)
def test_rows_may_differ_only_in_minutes_and_machines(second, cause):
    assert cause in str(refusal("routings", lines(HEADER, "P,10,A,30,T1,M1", second)))


def test_other_minutes_need_other_machines():
    assert "name them in a column" in str(refusal("routings", lines(HEADER, "P,10,A,30,T1,", "P,10,A,40,T1,")))


def test_each_machines_time_for_a_piece_is_multiplied(cell):
    header = "item,operation,fixture,minutes per piece,parts_per_load,tools,machines"
    for size in (2, 4):
        imported(cell, "routings", lines(header, f"P,10,A,6,{size},T1,M1", f"P,10,A,8,{size},T1,M2"))
        assert stored(cell) == [(6 * size, ["M1", "M2"], {"M2": 8 * size})]


def test_a_file_without_machines_leaves_each_as_much_slower_as_it_was(cell):
    imported(cell, "routings", lines(HEADER, "P,10,A,30,T1,", "P,10,A,40,T1,M2"))
    header = "item,operation,fixture,minutes,tools,parts_per_load"
    assert imported(cell, "routings", lines(header, "P,10,A,30,T1,1")).summary == "1 unchanged."
    imported(cell, "routings", lines(header, "P,10,A,60,T1,2"))
    assert stored(cell) == [(60, [], {"M2": 80})]


@pytest.mark.parametrize(
    "written",
    [
        ("job,item,qty,due,tools,minutes,machine", "J1,P,4,2027-01-29,T1,30,M1", "J2,P,2,2027-01-29,T1,40,M2"),
        ("job,item,qty,due,tools,minutes,machine", "J1,P,4,2027-01-29,T1,30,M1", "J1,P,4,2027-01-29,T1,40,M2"),
        ("job,item,qty,due,tools,minutes,machine", "J1,P,4,2027-01-29,T1,30,M1", ",,,,T1,40,M2"),
        (
            "job,item,qty,due,operation,tools,minutes per lot,machine",
            *("J1,P,4,2027-01-29,10,T1,124,M1", "J1,P,4,2027-01-29,10,T1,164,M2"),
            *("J2,P,2,2027-01-29,10,T1,56,M1", "J2,P,2,2027-01-29,10,T1,76,M2"),
        ),
    ],
)
def test_a_job_list_carries_them(cell, written):
    imported(cell, "jobs", lines(*written))
    assert stored(cell) == [(30, ["M1", "M2"], {"M2": 40})]
    assert cell.orders.get(number="J1").quantity == 4


@pytest.mark.parametrize(
    ("machines", "others"), [([], {"M2": 40}), (["M2", "M1"], {"M2": 10}), (["M1", "M2"], {"M1": 20, "M2": 40})]
)
def test_an_export_reads_back_the_same(cell, api, signed_in, machines, others):
    step = {"code": "10", "minutes": 30, "fixture": "A", "tools": ["T1", "T2"], "tool_minutes": {"T1": 25}}
    body = {"code": "P", "operations": [step | {"machines": machines, "machine_minutes": others}]}
    assert api.post("/api/v1/cells/C1/items/", body, format="json").status_code == 201
    exported = signed_in("planner").get("/cells/C1/exports/routings.csv").getvalue()
    assert imported(cell, "routings", exported).summary == "1 unchanged."
    imported(other := make_cell("C2"), "routings", exported)
    copy = Operation.objects.get(item__cell=other)
    assert [copy.minutes_on(code) for code in ("M1", "M2")] == [others.get(code, 30) for code in ("M1", "M2")]


def test_the_rows_that_are_printed_import_again():
    printed = rows("routings", TWO_MODELS)
    assert [(row["minutes"], row.get("machines")) for row in printed] == [
        (105, ["M1", "M2"]),
        (142, ["M3"]),
        (72, None),
    ]
    assert rows("routings", json.dumps(printed).encode()) == printed
