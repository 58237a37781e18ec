"""One rule says which tool or operation a name means, wherever it is written."""

import pytest

from planning.imports.importing import offer
from planning.masterdata.equipment import add_lacking
from planning.masterdata.instructions.sheets import save_sheet, sheet_for
from planning.models import Operation
from planning.orders.rerouting import routing_changes
from planning.rulebook.spellings import operation_key, tool_key, tool_likeness
from tests.bookings.floor import copies, do, magazine
from tests.imports.files import column, imported, lines
from tests.masterdata.calls import API
from tests.shop import make_order, make_released, operation

ROUTINGS = "item,operation,minutes,fixture,tools"
STEP = {"code": "10", "minutes": 30, "fixture": "A"}


@pytest.fixture
def cell(cell):
    cell.tools.filter(code="T7").update(description="Reamer_H7", copies=2, sister_numbers=["107"])
    return cell


def test_which_spellings_are_one():
    assert set(map(tool_key, ["T7", "7", "T007", "t7", "T 7", "7.0", "T=7", 'T="7"'])) == {"7"}
    assert set(map(tool_key, ['T="1.1"', "1.1", "T01.1"])) == {"1.1"}
    assert len(set(map(tool_key, ["1", "1.1", "1.10", "11", "10", "D1", "T-1", "TT1"]))) == 8
    assert len(set(map(tool_likeness, ["EM-10", "em 10", "EM10", "D8.5", "D85"]))) == 3
    assert set(map(operation_key, ["10", "0010", "10.0", "10,00", "OP10", "op 010"])) == {"10"}
    assert len(set(map(operation_key, ["10", "100", "10.1", "10A"]))) == 4


@pytest.mark.parametrize("name", ["7", "T007", "t7", "107", "T107", "reamer_h7", "T=7"])
def test_a_routing_means_the_same_by_file_and_by_api(cell, api, name):
    imported(cell, "routings", lines(f"{ROUTINGS},cutting_minutes", f"A,10,30,A,T1 {name},2 4"))
    api.post(
        f"{API}items/", {"code": "B", "operations": [STEP | {"tools": ["1", name], "tool_minutes": {"t1": 2, name: 4}}]}
    )
    assert list(Operation.objects.values_list("tools", "tool_minutes")) == [(["T1", "T7"], {"T1": 2, "T7": 4})] * 2
    assert len(api.get(f"{API}items/", {"tool": name}).json()["results"]) == 2
    assert [tool["code"] for tool in api.get(f"{API}tools/", {"search": name}).json()["results"]] == ["T7"]


@pytest.mark.parametrize(
    ("written", "tools"),
    [("T1 T3; T4", ["T1", "T3", "T4"]), ("EM 10; T4", ["EM 10", "T4"]), ('"T=""1.1"""', ['T="1.1"'])],
)
def test_blanks_between_tool_numbers_separate_them(written, tools):
    assert column("tools", "routings", lines(ROUTINGS, f"A,10,30,A,{written}")) == [tools]


def test_the_api_addresses_a_tool_in_any_spelling_and_adds_no_twin(cell, api):
    assert [api.get(f"{API}tools/{name}/").json()["code"] for name in ("007", "107")] == ["T7", "T7"]
    assert api.delete(f"{API}tools/107/").status_code == 404
    assert "exists already, as T7." in api.post(f"{API}tools/", {"code": "7"}).json()["detail"]
    assert "as a sister of T7." in api.post(f"{API}tools/", {"code": "T107"}).json()["detail"]
    assert api.patch(f"{API}machines/M1/", {"permanent_tools": ["2"]}).json()["permanent_tools"] == ["T2"]


def test_a_booking_finds_the_tool_and_its_sister(cell):
    do(cell, "put-tool", tool="7", pocket=3)
    do(cell, "remove-tool", tool="t0107")
    assert [copy.number for copy in copies(cell, "T7")] == ["T7"]
    assert do(cell, "tool-broken", tool="001").tool == "T1"
    assert magazine(cell) == {"T2": 2, "T7": 3}


def test_a_tool_list_updates_the_tool_and_leaves_its_id(cell):
    run = imported(cell, "tools", lines("tool,description", "003,Drill", "T3,Drill", "107,Reamer"))
    assert (run.summary, cell.tools.get(code="T3").description, cell.tools.count()) == ("1 changed.", "Drill", 9)
    assert run.notes == ["Rows of a sister's number, taken as copies of its tool: 107."]


def test_a_sister_with_its_own_number_is_in_the_magazine_only_where_the_file_says_so(cell):
    imported(cell, "tools", lines("tool,life_minutes,Sister", "T3,120,103"))
    imported(cell, "magazine", lines("tool,pocket,life_left", "1,1,", "3,4,90"))
    assert copies(cell, "T3") == [("T3", 4, 90)]


def test_one_tool_twice_with_other_values_is_refused(cell):
    run = offer(cell, "mapics", "tools", lines("tool,slots", "T20,1", "20,3"))
    assert run.faults[0]["cause"] == '"20" is the same tool as "T20" in row 2, with other values'


@pytest.mark.parametrize(
    ("kind", "content"),
    [("tools", ["tool", "T03"]), ("magazine", ["tool", "T03"]), ("routings", [ROUTINGS, "A,10,30,A,T03"])],
)
def test_a_name_that_fits_two_twins_adds_no_third(cell, kind, content):
    cell.tools.create(code="3")
    run = offer(cell, "mapics", kind, lines(*content), stated={"create_missing": True})
    assert (run.outcome, cell.tools.count()) == ("refused", 10)
    assert "T03 could be 3 or T3" in f"{run.summary} {run.faults}"


def test_a_lacking_tool_that_was_stored_in_another_spelling_is_found_and_not_added(cell):
    make_order(cell, "A", operations=[operation(tools=["3", "T20"]), operation("20", tools=["020"])])
    assert len(add_lacking(cell, "planner").tools) == 1
    assert list(Operation.objects.values_list("tools", flat=True)) == [["T3", "020"], ["020"]]


def test_an_operation_written_with_zeros_keeps_its_instructions_and_its_released_orders(cell, api):
    order = make_released(cell, "A", operations=[operation(minutes=30)])
    sheet = save_sheet(cell, "planner", order.item, "10", "Jaws 40")
    api.patch(f"{API}items/I-A/", {"operations": [STEP | {"code": "0010", "tools": ["T1"]}]})
    assert routing_changes(order) == []
    assert save_sheet(cell, "planner", order.item, "0010", "Jaws 50") == sheet
    order.operations.update(code="0010")
    assert sheet_for(order.loads.get()).text == "Jaws 50"
    assert do(cell, "first-run", order="A", operation="10").operation == "0010"


def test_a_routing_cannot_have_one_operation_in_two_spellings(cell, api):
    reply = api.post(f"{API}items/", {"code": "A", "operations": [STEP, STEP | {"code": "010"}]})
    assert "Operation 010 is there twice: it is the same as 10." in reply.text
