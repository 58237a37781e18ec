"""Job lists, the offer to add what is lacking, and saying how to read a file."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from planning.imports.answers import AnswersForm
from planning.imports.importing import Mode, offer
from planning.models import Operation
from tests.imports.files import ORDER_HEADER, daily_list, imported, lines, refusal, sheets
from tests.shop import at

PAGE = "/cells/C1/imports/"
JOBS = lines("Job,Item,Minutes,Tools", "1,X,30,T1 T90", "2,X,30,T1 T90", "3,Y,45,T2")
DUE = {"due": "2027-01-20"}


@pytest.fixture
def planner(cell, signed_in):
    return signed_in("planner")


def upload(client, kind, content):
    return client.post(PAGE, {"kind": kind, "file": SimpleUploadedFile("list", content)}).url


def answer(cell, client, **answers):
    """Sends the form as the page has filled it in, with these changes."""
    run = cell.imports.first()
    shown = {field.name: field.value() for field in AnswersForm(run) if field.value() is not None}
    return client.post(f"{PAGE}{run.pk}/answers/", shown | answers, follow=True)


def test_a_job_list_gives_items_and_orders(cell):
    imported(cell, "jobs", JOBS, stated=DUE)
    assert list(cell.orders.values_list("number", "item__code", "quantity", "due")) == [
        (number, item, 1, date(2027, 1, 20)) for number, item in ("1X", "2X", "3Y")
    ]
    assert list(Operation.objects.order_by("minutes").values_list("code", "minutes", "fixture", "tools")) == [
        ("10", 30, "Default", ["T1", "T90"]),
        ("10", 45, "Default", ["T2"]),
    ]


def test_a_job_may_take_a_row_for_each_operation_and_tool(cell):
    header = "Job,Item,Qty,Due,Op,Minutes,Fixture,Tool"
    rows = ["J1,X,4,2027-01-14,20,5,A,T3", "J1,X,4,2027-01-14,10,30,A,T1", ",,,,,,,T2"]
    imported(cell, "jobs", lines(header, *rows))
    assert list(cell.orders.get().item.operations.values_list("code", "tools")) == [
        ("10", ["T1", "T2"]),
        ("20", ["T3"]),
    ]


def test_the_stated_date_is_only_for_new_jobs_and_the_list_closes_the_others(cell):
    assert "no due date: 1, 2, 3" in offer(cell, "planner", "jobs", JOBS).summary
    imported(cell, "jobs", JOBS, stated=DUE)
    assert imported(cell, "jobs", JOBS).changes == []
    imported(cell, "jobs", JOBS.replace(b"3,Y", b"4,Y"), stated={"due": "2027-02-01"})
    assert dict(cell.orders.filter(status="open").values_list("number", "due__day")) == {"1": 20, "2": 20, "4": 1}


def test_jobs_that_disagree_about_their_item_are_refused():
    assert "Row 3, column Minutes: differs from row 2" in str(refusal("jobs", JOBS.replace(b"2,X,30", b"2,X,35")))


def test_the_default_fixture_is_only_for_operations_that_have_none(cell):
    header = "item,operation,minutes,fixture,tools"
    assert "column fixture: is empty" in str(refusal("routings", lines(header, "X,10,5,,T1")))
    imported(cell, "routings", lines(header, "X,10,5,,T1", "X,20,5,A,T1"), stated={"default_fixture": "Vice"})
    imported(cell, "routings", lines("item,operation,minutes,tools", "X,10,5,T1", "X,20,5,T1", "X,30,5,T1"))
    assert list(Operation.objects.values_list("fixture", flat=True)) == ["Vice", "A", "Default"]


@pytest.mark.parametrize("ticked", [{}, {"create_missing": "on"}])
def test_lacking_tools_and_fixtures_are_added_only_when_the_offer_is_taken(cell, planner, ticked):
    report = upload(planner, "routings", lines("item,operation,minutes,tools", "X,10,5,T1 T80 T90"))
    assert "Also add 2 tools and 1 fixture that the cell lacks" in planner.get(report).text
    planner.post(report, ticked)
    assert cell.tools.filter(code__in=["T80", "T90"]).count() == (2 if ticked else 0)
    assert ("Add 2 tools and 1 fixture" in planner.get("/cells/C1/setup/").text) != bool(ticked)
    planner.post("/cells/C1/setup/lacking/")
    assert cell.tools.filter(code__in=["T80", "T90"]).count() == 2
    assert cell.fixtures.get(code="Default").count == cell.pallet_places


def test_a_check_names_what_is_lacking_and_adds_nothing(cell):
    assert offer(cell, "erp", "jobs", JOBS, Mode.CHECK, stated=DUE).lacking == {
        "tools": ["T90"],
        "fixtures": ["Default"],
    }
    run = offer(cell, "erp", "jobs", JOBS, Mode.CHECK, stated=DUE | {"create_missing": True})
    assert "tool T90" in [change["name"] for change in run.changes]
    assert not cell.tools.filter(code="T90").exists()


def test_rows_are_not_called_wrong_until_their_unit_is_known(cell, planner):
    page = planner.get(upload(planner, "jobs", lines("Job,Item,Tools,Run time", "1,X,T1,68", "2,Y,T1,soon"))).text
    assert "Answer the questions below" in page
    assert "wrong" not in page
    page = answer(cell, planner, time_unit="minutes", **DUE).text
    assert "1 row is wrong" in page
    assert "Answer the questions below" not in page


def test_every_open_question_is_asked_at_once(cell, planner):
    table = [["Job", "Item", "Tools", "Processing Time"], [1, "X", "T1", 1.5]]
    report = upload(planner, "jobs", sheets(North=table, South=[table[0], [2, "Y", "T2", 2]]))
    assert planner.get(report).context["form"].asked == ["sheet", "time_unit", "due"]
    assert answer(cell, planner).status_code == 422
    assert "Confirm import" in answer(cell, planner, sheet="South", time_unit="hours", **DUE).text
    planner.post(report)
    assert Operation.objects.get(item__orders__number="2").minutes == 120
    assert cell.imports.values_list("outcome", "glance").get() == ("imported", {})


COLUMNS = {"column_order": 1, "column_item": 0, "column_quantity": 3, "column_due": 2}


@pytest.mark.parametrize(
    ("top", "saved"),
    [
        (["Week 2", "Ding;Bon;Klaar;<b>"], {"order": "Bon", "item": "Ding", "quantity": "<b>", "due": "Klaar"}),
        ([], {"order": "2", "item": "1", "quantity": "4", "due": "3"}),
        (["Nr;Nr;Klaar;Stuks"], {"order": "2", "item": "1", "quantity": "4", "due": "3"}),
    ],
)
def test_columns_are_chosen_over_the_top_of_the_file_and_can_be_remembered(cell, planner, top, saved):
    content = lines(*top, "X;M1;2027-01-14;4", "X;M2;2027-01-15;2")
    report = upload(planner, "orders", content)
    assert "<b>" not in planner.get(report).text.partition("The top of the file")[2]
    answer(cell, planner, **COLUMNS, remember="on")
    planner.post(report)
    assert list(cell.orders.values_list("number", "quantity")) == [("M1", 4), ("M2", 2)]
    assert cell.file_layouts.get().columns == saved
    assert imported(cell, "orders", content).summary == "2 unchanged."


def test_a_column_that_was_found_can_be_left_out_for_one_file(cell, planner):
    report = upload(planner, "orders", lines(f"{ORDER_HEADER},status", "M1,X,1,2027-01-14,urgent"))
    assert "Column A is chosen twice" in answer(cell, planner, column_status=0).text
    answer(cell, planner, column_status="")
    planner.post(report)
    assert (cell.orders.count(), cell.file_layouts.count()) == (1, 0)


@pytest.mark.parametrize("event", ["a newer list", "another refusal", "two days"])
def test_a_refused_upload_is_not_kept_for_ever(cell, planner, clock, event):
    report = upload(planner, "orders", lines("X;M1;2027-01-14;4"))
    if event == "a newer list":
        daily_list(cell)
    elif event == "another refusal":
        upload(planner, "orders", b"nothing")
    else:
        clock.move_to(at("2027-01-13 08:00"))
    planner.post(f"{report}answers/", COLUMNS | {"header": "none"})
    assert cell.imports.last().outcome == "refused"
    assert bool(cell.imports.last().content) == (event == "two days")
