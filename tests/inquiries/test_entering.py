"""One click enters the order, and the forecast then says what the answer said."""

from datetime import date

import pytest

from planning.rulebook.saying import Refused
from shopfloor.office.inquiries import entering
from tests.forms.paper import forms_in
from tests.inquiries.book import FRIDAY, NEXT_WEDNESDAY, crowd, dates, least_refused
from tests.release.morning import X2, order_of
from tests.shop import at, plan_now

PAGE = "/cells/C1/capacity/inquiry/"
pytestmark = pytest.mark.usefixtures("item")


@pytest.fixture
def planner(signed_in):
    return signed_in("planner")


def answer_to(client, quantity, due, **more):
    return client.get(f"{PAGE}answer/", {"item": "NEW", "quantity": quantity, "due": due, **more})


def click(client, answer, way):
    return client.post(PAGE, {"offer": answer.context[way].sealed}, follow=True)


def told(before, offer):
    """Of the new order, and of those that were named."""
    trial = offer.trial
    assert all(before[slip.order] == slip.before for slip in (*trial.slipping, *trial.later))
    return {"RUSH-1": trial.expected} | {slip.order: slip.after for slip in (*trial.slipping, *trial.later)}


def late(cell, days):
    return {order.number for order in cell.orders.all() if days[order.number] > order.due}


@pytest.mark.parametrize("way", ["asked", "earliest", "remedy"])
def test_the_forecast_then_gives_the_dates_that_were_told(cell, planner, way):
    order_of(cell, "in the cell", 6, X2)
    plan_now(cell, "due-date")
    crowd(cell)
    before, answer = dates(cell), answer_to(planner, 14, NEXT_WEDNESDAY, customer="<b>Bolt & Co")
    offer, late_before = answer.context[way].offer, late(cell, before)
    assert "&lt;b&gt;Bolt &amp; Co" in answer.text
    assert "Entered order RUSH-1" in click(planner, answer, way).text

    order, after = cell.orders.get(number="RUSH-1"), dates(cell)
    assert (order.due, order.priority, order.customer) == (offer.due, offer.trial.priority, "<b>Bolt & Co")
    assert told(before, offer).items() <= after.items()
    assert late(cell, after) - late_before == {slip.order for slip in offer.trial.slipping}
    assert (bool(offer.trial.slipping), cell.extra_shifts.exists()) == (way == "asked", way == "remedy")


@pytest.mark.parametrize("hours", [30, 60])
def test_that_holds_among_orders_of_the_same_date(cell, planner, hours):
    for number in "AZ":
        order_of(cell, number, 30, due=date(2027, 2, 26))
    answer = answer_to(planner, hours, date(2027, 2, 26))
    click(planner, answer, "asked")
    assert dates(cell)["RUSH-1"] == answer.context["asked"].offer.trial.expected


def test_that_holds_with_overtime_which_moves_the_end_of_a_day(cell, planner):
    order_of(cell, "1", 2, due=date(2027, 1, 14))
    answer = answer_to(planner, least_refused(cell, date(2027, 1, 14)), date(2027, 1, 14))
    offer = answer.context["remedy"].offer
    assert {shift.name for shift in offer.shifts} == {"overtime"}
    click(planner, answer, "remedy")
    after = dates(cell)
    assert (after["RUSH-1"], late(cell, after)) == (offer.trial.expected, set())


def test_a_second_click_enters_nothing_even_on_another_copy_of_the_answer(cell, planner):
    answer, other_tab = answer_to(planner, 1, FRIDAY), answer_to(planner, 1, FRIDAY)
    (form,) = forms_in(answer)
    assert form.send()["Location"] == form.send()["Location"]
    assert "order RUSH-1, for the same item" in click(planner, other_tab, "asked").text
    assert cell.orders.count() == 1
    click(planner, answer_to(planner, 1, FRIDAY, number="W7"), "asked")
    assert [order.number for order in cell.orders.all()] == ["RUSH-1", "W7"]


def test_a_colleagues_order_that_changes_the_answer_has_it_shown_anew(cell, planner):
    answer = answer_to(planner, 10, FRIDAY)
    order_of(cell, "theirs", 40, X2)
    page = click(planner, answer, "asked")
    assert "Nothing was entered: the answer has changed" in page.text
    assert "answer/?item=NEW&amp;quantity=10&amp;due=2027-01-15" in page.text
    assert cell.orders.count() == 1


def test_one_that_changes_nothing_is_no_obstacle(cell, planner):
    answer = answer_to(planner, 10, FRIDAY)
    order_of(cell, "theirs", 1, due=date(2027, 6, 1))
    assert "Entered order RUSH-1" in click(planner, answer, "asked").text


def test_shifts_and_order_are_entered_together_or_not_at_all(cell, planner, monkeypatch, clock):
    def refuse(*arguments, **values):
        raise Refused("Not now.")

    crowd(cell)
    answer = answer_to(planner, 14, NEXT_WEDNESDAY)
    with monkeypatch.context() as patch:
        patch.setattr(entering, "enter_rush_order", refuse)
        assert "Not now." in click(planner, answer, "remedy").text
    clock.move_to(at("2027-01-16 07:00"))
    assert "the answer has changed" in click(planner, answer, "remedy").text
    assert (cell.extra_shifts.count(), cell.actions.count(), cell.orders.count()) == (0, 0, 7)


def test_a_viewer_gets_the_answer_but_no_button(cell, planner, signed_in):
    viewer = signed_in("viewer")
    assert "<progress" in viewer.get(PAGE, {"item": "NEW", "quantity": 1, "due": FRIDAY}).text
    answer = answer_to(viewer, 1, FRIDAY)
    assert ("Yes, we can make it" in answer.text, "<button" in answer.text) == (True, False)
    assert click(viewer, answer, "asked").status_code == 403
    assert "ask again" in planner.post(PAGE, {"offer": "cut off"}, HTTP_REFERER=PAGE, follow=True).text
    assert not cell.orders.exists()


def test_the_form_names_an_unknown_item_and_a_number_that_is_taken(cell, planner):
    order_of(cell, "W1", 1)
    question = {"item": "NEW", "quantity": 1, "due": FRIDAY}
    assert "There is no item OLD" in planner.get(PAGE, question | {"item": "OLD"}).text
    assert "There is an order W1 already" in planner.get(PAGE, question | {"number": "W1"}).text
