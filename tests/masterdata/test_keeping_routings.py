import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st

from planning.setup.typed_lists import read_tool_list, write_tool_list
from shopfloor.demo.furnish import add_item
from shopfloor.runs.snapshot import snapshot
from tests.masterdata.calls import API, SETUP, last_action, replans
from tests.shop import make_order, make_released, operation

STEP = {"code": "0010", "minutes": 30, "fixture": "A", "tools": ["T1", "T2"], "tool_minutes": {"T2": 4.5}}


def routing_form(code, kept, *steps):
    """What a browser sends for an item whose first `kept` operations were on the page already."""
    form = {"code": code, "form-TOTAL_FORMS": len(steps), "form-INITIAL_FORMS": kept}
    for index, step in enumerate(steps):
        fields = {"parts_per_load": 1, "unattended": "on", **step}
        form |= {f"form-{index}-{name}": value for name, value in fields.items()}
    return form


def typed(code, **more):
    return {"code": code, "minutes": 30, "fixture": "A", "tool_list": "T1, T2 = 4.5", **more}


def test_page_and_api_store_the_same_routing(cell, api, signed_in):
    signed_in("planner").post(f"{SETUP}items/new/", routing_form("001234", 0, typed("0010"), {}))
    reply = api.post(f"{API}items/", {"code": "B", "operations": [STEP]}).json()
    assert api.get(f"{API}items/001234/").json() == reply | {"code": "001234"}
    assert STEP.items() <= reply["operations"][0].items()


def test_operations_are_added_moved_and_removed_in_one_save(cell, signed_in):
    item = add_item(cell, "I", "", [operation("10"), operation("20")])
    steps = typed("10", ORDER=2), typed("20", ORDER=3, DELETE="on"), typed("05", ORDER=1)
    signed_in("planner").post(f"{SETUP}items/{item.pk}/", routing_form("I", 2, *steps))
    assert [step.code for step in item.operations.all()] == ["05", "10"]
    assert "operation 05 added" in last_action(cell)[1]
    assert "operation 20 removed" in last_action(cell)[1]


def test_a_copy_starts_from_the_routing_and_leaves_it_alone(cell, signed_in):
    item, planner = add_item(cell, "I", "", [operation(tools=["T7", "T8"])]), signed_in("planner")
    assert "T7, T8" in planner.get(f"{SETUP}items/{item.pk}/copy/").text
    planner.post(f"{SETUP}items/{item.pk}/copy/", routing_form("J", 1, typed("10")))
    assert [row.operations.get().tools for row in cell.items.all()] == [["T7", "T8"], ["T1", "T2"]]


def test_changing_a_routing_leaves_orders_in_progress_alone(cell, api):
    order = make_released(cell, "A", 2, [operation("10"), operation("20", fixture="B")])
    order.loads.filter(operation__code="10", part=1).update(state="clamped", pallet=1)
    before = snapshot(cell, timezone.now())
    assert api.patch(f"{API}items/I-A/", {"operations": [STEP]}).status_code == 200
    assert [step.code for step in order.item.operations.all()] == ["0010"]
    assert snapshot(cell, timezone.now()) == before
    assert replans(cell) == []


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ([STEP, STEP], "0010 is there twice"),
        ([STEP | {"tools": ["T2", "T2"]}], "T2 is listed twice"),
        ([STEP | {"tools": ["T1"]}], "not among the tools"),
        ([STEP | {"tool_minutes": {"T2": 31}}], "between 0 and the load's 30"),
        ([STEP | {"tool_minutes": {"T2": "nan"}}], "operations"),
        ([STEP | {"minutes": "nan"}], "minutes"),
        ([{"code": "10", "fixture": "A"}], "minutes"),
        ([{}], "fixture"),
    ],
)
def test_a_bad_routing_names_its_fault_and_changes_nothing(cell, api, steps, cause):
    item = add_item(cell, "I", "", [operation()])
    reply = api.patch(f"{API}items/I/", {"description": "New", "operations": steps})
    assert reply.status_code == 400
    assert cause in reply.json()["detail"]
    assert (cell.items.get().description, item.operations.get().code) == ("", "10")


def test_a_refused_page_keeps_what_was_typed(cell, signed_in):
    page = signed_in("planner").post(f"{SETUP}items/new/", routing_form("I", 0, typed("10", tool_list="T1 = inf")))
    assert "tool T1 must cut between" in page.text
    assert "T1 = inf" in page.text
    assert not cell.items.exists()


def test_an_item_with_orders_cannot_be_deleted_or_renamed(cell, api):
    make_order(cell, "A")
    assert "it is on order A" in api.delete(f"{API}items/I-A/").json()["detail"]
    assert api.patch(f"{API}items/I-A/", {"code": "X"}).status_code == 409


def test_items_are_found_by_what_they_use(cell, api):
    add_item(cell, "I", "", [operation(tools=["T1"]), operation("20", tools=["T1"])])
    add_item(cell, "J", "", [operation(fixture="B", tools=["T11"])])
    add_item(cell, "K", "", [])
    for query, code in (("tool=T1", "I"), ("fixture=B", "J"), ("without_routing=true", "K")):
        assert [item["code"] for item in api.get(f"{API}items/?{query}").json()["results"]] == [code]


@pytest.mark.parametrize("page", ["", "items/", "tools/", "fixtures/"])
def test_more_items_take_no_more_queries(cell, signed_in, page):
    planner, counts = signed_in("planner"), []
    for numbers in (range(1), range(1, 60)):
        for number in numbers:
            add_item(cell, f"I{number}", "", [operation()])
        with CaptureQueriesContext(connection) as queries:
            assert planner.get(SETUP + page).status_code == 200
        counts.append(len(queries))
    assert counts[0] == counts[1]


@settings(max_examples=100, deadline=None)
@given(st.dictionaries(st.text('T01 ,"=/.', min_size=1).map(str.strip).filter(bool), st.none() | st.floats(0, 1e4)))
def test_a_tool_list_reads_back_as_it_was_written(tools):
    minutes = {code: value for code, value in tools.items() if value is not None}
    assert read_tool_list(write_tool_list(tools, minutes)) == (list(tools), minutes)


def test_two_columns_of_a_spreadsheet_can_be_pasted():
    assert read_tool_list("T1\t4.5\r\nT2\t\r\n") == (["T1", "T2"], {"T1": 4.5})


@pytest.mark.parametrize("text", ["T1 = 4,5", "T1\t4,5", "T1 = four"])
def test_unclear_cutting_minutes_are_not_guessed(text):
    with pytest.raises(ValidationError, match="cutting minutes"):
        read_tool_list(text)
