"""The pages: preview, confirm, history and column mapping."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.imports.files import ORDER_HEADER, daily_list, lines, sample
from tests.shop import at, make_cell

PAGE = "/cells/C1/imports/"


@pytest.fixture
def planner(cell, signed_in):
    return signed_in("planner")


def upload(client, content, kind="orders", name="list.csv"):
    """The address of the report."""
    return client.post(PAGE, {"kind": kind, "file": SimpleUploadedFile(name, content)}).url


def test_the_preview_shows_what_would_be_added_changed_and_closed_and_keeps_nothing(cell, planner):
    daily_list(cell, "M001230,001234,9,2027-01-14", "OLD,001234,1,2027-01-14")
    before = list(cell.orders.values())
    text = planner.get(upload(planner, sample("orders"))).text
    for shown in ("quantity 9 → 4", "no longer on the list", "12 of 004711, due 2027-02-03", "Confirm import"):
        assert shown in text
    assert list(cell.orders.values()) == before


def test_confirming_imports_once_and_records_who_did(cell, planner):
    report = upload(planner, sample("orders"))
    planner.post(report)
    planner.post(report)
    assert cell.orders.count() == 4
    assert list(cell.actions.values_list("who", "text")) == [("planner", "Imported orders: 4 added.")]
    assert not cell.imports.get().content


def test_a_preview_that_no_longer_holds_is_shown_again_before_anything_is_kept(cell, planner):
    report = upload(planner, sample("orders"))
    daily_list(cell, "NEW,A,1,2027-01-14", partial=True)
    assert "The cell changed in the meantime" in planner.post(report, follow=True).text
    assert cell.orders.get().status == "open"
    planner.post(report)
    assert cell.orders.get(number="NEW").status == "closed"


@pytest.mark.parametrize("event", ["discarded", "a newer list", "two days"])
def test_an_outdated_file_cannot_be_confirmed(cell, planner, clock, event):
    report = upload(planner, sample("orders"))
    if event == "discarded":
        planner.post(report, {"discard": ""})
    elif event == "a newer list":
        daily_list(cell)
    else:
        clock.move_to(at("2027-01-13 08:00"))
    planner.post(report)
    assert not cell.orders.exists()


def test_a_refusal_names_the_rows_and_shows_their_text_as_text(planner):
    text = planner.get(upload(planner, lines(ORDER_HEADER, "M1,A,<b>,2027-01-14"))).text
    assert "&lt;b&gt;&quot; is not a number" in text


def test_the_history_shows_each_outcome(cell, planner):
    planner.post(upload(planner, sample("fixtures"), "fixtures", "good.csv"))
    upload(planner, b"", name="empty.csv")
    upload(planner, sample("orders"), name="open.csv")
    text = planner.get(PAGE).text
    for shown in ("good.csv", "3 added.", "empty.csv", "The file is empty.", "open.csv", "Waits for confirmation"):
        assert shown in text


def test_another_cells_import_is_not_found(planner):
    assert planner.get(f"{PAGE}{daily_list(make_cell('C2')).pk}/").status_code == 404


def test_an_operator_may_not_import(cell, signed_in):
    assert signed_in("operator").post(PAGE).status_code == 403


def test_a_saved_mapping_is_tried_on_a_sample_and_used_from_then_on(cell, planner):
    content = lines("Vice      2")
    form = {"column_fixture": "1-10", "column_count": "11-11", "sample": SimpleUploadedFile("f.txt", content)}
    assert "The sample gives 1 row" in planner.post(f"{PAGE}fixtures/mapping/", form).text
    assert not cell.fixtures.filter(code="Vice").exists()
    planner.post(upload(planner, content, "fixtures"))
    assert cell.fixtures.get(code="Vice").count == 2


def test_a_mapping_that_cannot_work_is_not_saved(cell, planner):
    assert "where to find: count" in planner.post(f"{PAGE}fixtures/mapping/", {"column_fixture": "1"}).text
    assert not cell.file_layouts.exists()


def test_the_cells_date_order_settles_dates(cell):
    cell.date_order = "month-first"
    cell.save()
    daily_list(cell, "M1,A,1,03/02/2027")
    assert cell.orders.get().due.isoformat() == "2027-03-02"
