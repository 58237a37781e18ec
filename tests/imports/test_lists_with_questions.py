"""What a cell makes of lists with bad rows, unknown words and other spellings, by page, command and API."""

from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection

from planning.imports.forms import status_field_name
from planning.imports.importing import Mode, offer
from planning.models import Operation
from planning.orders.decisions import decide
from tests.imports.files import ORDER_HEADER, daily_list, field_sample, imported, lines
from tests.imports.test_importing_a_shops_own_lists import answer, upload
from tests.shop import make_order, make_released, operation

SKIP = {"stated": {"skip_bad_rows": True}}
ORDERS = "/api/v1/cells/C1/imports/orders/"
DAY = "2027-02-01"
WITH_STATUS = f"{ORDER_HEADER},status"


@pytest.fixture
def planner(cell, signed_in):
    return signed_in("planner")


def send(api, content, query="", address=ORDERS):
    return api.post(address + query, content, content_type="text/csv")


def open_orders(cell):
    return dict(cell.orders.filter(status="open").values_list("number", "quantity"))


def test_the_rest_of_a_list_comes_in_only_where_that_is_asked(cell, api, planner):
    daily_list(cell, *(f"{number},P2,1,{DAY}" for number in ("J1", "J2", "J4", "J5", "GONE")))
    content = field_sample("orders-odd-rows.csv")
    assert send(api, content).status_code == 400
    report = send(api, content, "?skip_bad_rows=1").data
    assert (report["skipped"], [fault["row"] for fault in report["faults"]]) == (["J4"], [6])
    assert open_orders(cell) == {"J1": 4, "J3": 2500, "J4": 1, "J5": 3}
    assert "Order J4 stays as before" in planner.get("/cells/C1/release/").text
    daily_list(cell, f"J1,P1,4,{DAY}")
    assert "had bad rows" not in planner.get("/cells/C1/release/").text


def test_the_page_offers_the_rest(cell, planner):
    report = upload(planner, "orders", field_sample("orders-odd-rows.csv"))
    assert "Preview without the bad rows" in planner.get(report).text
    assert "Order J4 stays as before" in planner.post(report, {"skip_bad_rows": ""}, follow=True).text
    assert not open_orders(cell)
    planner.post(report)
    assert list(open_orders(cell)) == ["J1", "J3", "J5"]


@pytest.mark.parametrize("row", [f",P,1,{DAY}", f"#REF!,P,1,{DAY}", f'"B,P,1,{DAY}'])
def test_a_row_whose_order_cannot_be_read_keeps_every_order_from_being_closed(cell, row):
    daily_list(cell, f"A,P,1,{DAY}", f"B,P,1,{DAY}", f"C,P,1,{DAY}")
    run = daily_list(cell, f"A,P,2,{DAY}", f"C,P,0,{DAY}", row, **SKIP)
    assert open_orders(cell) == {"A": 2, "B": 1}
    assert "no order is closed for being absent" in run.summary


def test_a_released_order_in_a_bad_row_is_not_flagged(cell):
    make_released(cell, "B")
    daily_list(cell, f"A,P,2,{DAY}", f"B,I-B,1,{DAY},stray", **SKIP)
    assert cell.orders.get(number="B").flag == ""


def test_a_list_that_is_mostly_bad_is_refused_all_the_same(cell):
    content = lines(ORDER_HEADER, "A,P,1,soon", "B,P,1,soon", f"C,P,1,{DAY}")
    assert offer(cell, "erp", "orders", content, **SKIP).outcome == "refused"


def test_a_bad_job_takes_neither_the_others_nor_its_items_routing_with_it(cell):
    header = "Job,Item,Due,Op,Minutes,Tools"
    imported(cell, "jobs", lines(header, f"J1,P,{DAY},10,5,T1", ",,,20,6,T1"))
    jobs = [f"J1,P,{DAY},10,5,T1", ",,,20,soon,T1", f"J2,P,{DAY},10,5,T1", f"J3,Q,{DAY},10,7,T1", f"J4,Q,{DAY},10,8,T1"]
    assert imported(cell, "jobs", lines(header, *jobs), **SKIP).skipped == ["J1", "J4"]
    assert list(open_orders(cell)) == ["J1", "J2", "J3"]
    assert sorted(Operation.objects.values_list("item__code", "minutes")) == [("P", 5), ("P", 6), ("Q", 7)]


def test_a_hold_in_the_erp_is_the_reason_shown_and_ends_with_it(cell):
    order = make_released(cell, "A", material_ready=True)
    for word, blocks in (("Stopped", ["The ERP has it as Stopped"]), ("In Process", [])):
        daily_list(cell, f"A,I-A,1,{DAY},{word}", header=WITH_STATUS)
        order.refresh_from_db()
        assert order.blocks == blocks


def test_the_hold_of_a_released_order_that_the_erp_drops_becomes_the_planners(cell):
    order = make_released(cell, "A", erp_hold="Stopped")
    daily_list(cell)
    order.refresh_from_db()
    assert order.blocks == ["On hold"]


def test_an_unknown_word_is_asked_about_once_for_orders_and_jobs(cell, planner):
    report = upload(planner, "orders", lines(WITH_STATUS, f"A,P,1,{DAY},Awaiting paint"))
    assert "Awaiting paint&quot; means" in planner.get(report).text
    answer(cell, planner, **{status_field_name("Awaiting paint"): "complete"})
    planner.post(report)
    imported(cell, "jobs", lines("Job,Item,Minutes,Tools,Status", "B,P,5,T1,AWAITING PAINT"))
    assert not cell.orders.exists()


def test_the_api_takes_meanings_and_the_cell_keeps_them(cell, api):
    content = lines(WITH_STATUS, f"A,P,1,{DAY},R", f"B,P,1,{DAY},H")
    assert send(api, content, "?status=R=maybe").status_code == 400
    assert send(api, content, "?status=R=open&status=H=hold&check").status_code == 200
    assert send(api, content).status_code == 400
    send(api, content, "?status=R=open&status=H=hold")
    assert api.put(f"{ORDERS}mapping/", {}).data["statuses"] == {"R": "open", "H": "hold"}
    assert send(api, content).data["summary"] == "2 unchanged."


def test_a_word_from_the_nightly_list_is_explained_on_the_mapping_page(cell, api, planner):
    content = lines(WITH_STATUS, f"A,P,1,{DAY},Open", f"B,P,1,{DAY},Rework")
    assert send(api, content, "?skip_bad_rows").data["unknown_statuses"] == ["Rework"]
    planner.post("/cells/C1/imports/orders/mapping/", {status_field_name("Rework"): "open"})
    assert send(api, content).data["summary"] == "1 added, 1 unchanged."


@pytest.mark.parametrize(("holds", "left"), [("made", 4), ("-", 10)])
def test_a_column_in_doubt_is_read_or_ignored_as_the_planner_says(cell, planner, holds, left):
    content = lines(f"{ORDER_HEADER},Qty Shipped", f"A,P,10,{DAY},6")
    report = upload(planner, "orders", content)
    assert planner.get(report).context["form"].asked == ["holds_0"]
    answer(cell, planner, holds_0=holds, remember="on")
    planner.post(report)
    assert open_orders(cell) == {"A": left}
    assert imported(cell, "orders", content).summary == "1 unchanged."


@pytest.mark.parametrize("heading", ["Hours", "TE (h)"])
def test_the_page_asks_what_a_time_is_for_and_can_remember_it(cell, planner, heading):
    content = lines(f"Job,Item,Qty,Due,Tools,{heading}", f"J,P,20,{DAY},T1,5")
    report = upload(planner, "jobs", content)
    if heading != "Hours":
        answer(cell, planner, column_minutes=5)
    assert planner.get(report).context["form"].asked == ["time_per"]
    answer(cell, planner, time_per="lot", remember="on")
    imported(cell, "jobs", content)
    assert Operation.objects.get().minutes == 15


def test_parts_that_the_cell_booked_and_the_erp_then_received_count_once(cell):
    header = "Order,Item,Qty,Qty Complete,Due"
    order = make_released(cell, "A", 10)
    cell.orders.update(good=6)
    daily_list(cell, f"A,I-A,10,6,{DAY}", header=header)
    order.refresh_from_db()
    assert (order.quantity, order.flag, order.listing.total) == (10, "", 10)


@pytest.mark.parametrize(
    ("make", "after"), [(make_order, ("closed", "")), (make_released, ("released", "No longer on the ERP's list"))]
)
def test_an_order_entered_by_hand_is_the_erps_once_its_list_has_named_it(cell, make, after):
    order = make(cell, "R1", entered_by_hand=True, priority=5)
    make_order(cell, "R2", entered_by_hand=True)
    decide(cell, "planner", order, {"note": "For Friday"})
    daily_list(cell, f"R1,I-R1,1,{DAY}")
    daily_list(cell)
    order.refresh_from_db()
    assert (order.status, order.flag, order.priority, order.note) == (*after, 5, "For Friday")
    assert list(open_orders(cell)) == ["R2"]


def test_our_own_export_does_not_hand_an_order_to_the_erp(cell, api):
    make_order(cell, "R1", entered_by_hand=True)
    make_order(cell, "A", erp_hold="Draft")
    assert imported(cell, "orders", api.get("/api/v1/cells/C1/exports/orders/").content).summary == "2 unchanged."


@pytest.mark.parametrize("written", ["10.0", "0010", "OP10"])
def test_an_operation_in_another_spelling_keeps_its_own_and_all_that_it_has(cell, written):
    step = operation(fixture="B", parts_per_load=4, tool_minutes={"T1": 2})
    before = make_order(cell, "A", operations=[step]).item.operations.get()
    imported(cell, "routings", lines("Item,Operation,Minutes per piece,Tools", f"I-A,{written},6,T1"))
    after = Operation.objects.values_list("pk", "code", "fixture", "minutes", "tool_minutes").get()
    assert after == (before.pk, "10", "B", 24, {"T1": 2})


def test_where_an_item_has_both_spellings_the_exact_one_counts(cell):
    make_order(cell, "A", operations=[operation("10"), operation("010")])
    header = "Item,Operation,Minutes,Tools"
    imported(cell, "routings", lines(header, "I-A,10.0,5,T1", "I-A,010,6,T1"))
    assert list(Operation.objects.values_list("code", "minutes")) == [("10", 5), ("010", 6)]
    (fault,) = offer(cell, "erp", "routings", lines(header, "I-A,0010,5,T1"), Mode.CHECK).faults
    assert "could be 10 or 010" in fault["cause"]


def test_a_site_whose_nightly_job_list_predates_the_question_is_not_asked(cell):
    content = lines("Job,Item,Qty,Due,Tools,Hours", f"J,P,20,{DAY},T1,5")
    imported(cell, "jobs", content, stated={"time_per": "load"})
    upgrade = import_module("planning.migrations.0013_erp_lists")
    upgrade.keep_times_per_load(apps, connection.schema_editor())
    assert imported(cell, "jobs", content).summary == "2 unchanged."
