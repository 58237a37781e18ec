from datetime import date

import pytest

from planning.models import Cell
from tests.release.morning import API, SCREEN, X, daily_list, in_cell, order_of

RUSH = f"{SCREEN}orders/rush/"
FORM = {"item": "I-a", "quantity": 10, "due": X, "priority": 5}


@pytest.fixture(autouse=True)
def orders(cell):
    return [order_of(cell, name, 20, due=date(2027, 1, 20 + day)) for day, name in enumerate("ab")]


@pytest.mark.parametrize(("method", "ticked", "hours"), [("rule", {"a"}, 30), ("best", {"a", "b"}, 40)])
def test_the_proposal_makes_room_for_a_rush_order(cell, signed_in, method, ticked, hours):
    Cell.objects.update(release_method=method)
    draft = signed_in("planner").post(RUSH, FORM, follow=True).context["draft"]
    assert (draft.orders.keys() - {"RUSH-1"}, draft.orders["RUSH-1"], draft.workload.hours) == (ticked, X, hours)
    assert (cell.actions.get().who, in_cell(cell)) == ("planner", {})


def test_it_goes_whole_before_the_share_of_an_overdue_order(cell, signed_in):
    cell.orders.update(due=date(2027, 1, 4))
    draft = signed_in("planner").post(RUSH, FORM | {"quantity": 36}, follow=True).context["draft"]
    assert ("RUSH-1" in draft.parts, "a" in draft.orders, draft.workload.hours) == (False, True, 40)


def test_it_keeps_its_day_when_released_through_the_api(cell, api):
    assert [api.post(f"{API}orders/", FORM).json()["order"] for _ in range(2)] == ["RUSH-1", "RUSH-2"]
    api.post(f"{API}release/", {"orders": ["RUSH-2"]})
    assert in_cell(cell) == {"RUSH-2": X}


def test_an_unknown_item_keeps_what_was_typed(cell, signed_in):
    page = signed_in("planner").post(RUSH, FORM | {"item": "nope", "note": "For the big customer"})
    assert "There is no item nope" in page.text
    assert "For the big customer" in page.text


def test_a_number_cannot_be_used_twice(api):
    assert api.post(f"{API}orders/", FORM | {"order": "a"}).json()["code"] == "order_exists"


def test_one_that_cannot_be_made_says_why_and_is_not_ticked(cell, signed_in):
    cell.items.create(code="new")
    page = signed_in("planner").post(RUSH, FORM | {"item": "new"}, follow=True)
    assert "not ready. The item has no routing" in page.text
    assert "RUSH-1" not in daily_list(cell).proposal


@pytest.mark.parametrize("number", ["A\n1", "A\r\n1", "A\t1", "A\u20281"])
def test_a_number_stands_on_one_line(cell, api, signed_in, number):
    assert api.post(f"{API}orders/", FORM | {"order": number}).json()["errors"][0]["field"] == "order"
    assert "on one line" in signed_in("planner").post(RUSH, FORM | {"number": number}).text
    assert cell.orders.count() == 2


def test_an_order_that_was_stored_with_a_line_break_can_be_reached(cell, api):
    cell.orders.filter(number="a").update(number="A\n1")
    assert api.patch(f"{API}orders/A%0A1/", {"note": "Found"}).json()["order"] == "A\n1"
    api.post(f"{API}release/", {"orders": ["A\n1"]})
    assert list(in_cell(cell)) == ["A\n1"]
    api.delete(f"{API}release/A%0A1/")
    assert in_cell(cell) == {}
