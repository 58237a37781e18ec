"""The answer to "can we take it?", through the API."""

from datetime import date

import pytest
from rest_framework.test import APIClient

from planning.access.tokens import issue_token
from planning.capacity import turns
from shopfloor.demo.furnish import add_item
from tests.forms.test_every_form import rows
from tests.inquiries.book import FRIDAY, NEXT_WEDNESDAY, ask, crowd, dates, least_refused
from tests.release.morning import API, X
from tests.shop import operation

pytestmark = pytest.mark.usefixtures("item")


def test_a_viewer_may_ask_and_nothing_is_stored(cell, users):
    viewer = APIClient(HTTP_AUTHORIZATION=f"Token {issue_token(users['viewer'], 'Sales')}")
    viewer.get(f"{API}orders/")  # The token notes its use.
    before, answer = rows(), ask(viewer, 2, FRIDAY)
    assert (answer["verdict"], answer["answer"]) == ("yes", "Yes, we can make it by Fri 15 Jan 2027.")
    assert (answer["earliest"], answer["expected"], answer["priority"]) == (str(X), str(X), 1)
    assert (answer["slipping"], answer["remedy"], answer["no_remedy"], answer["hours"]) == ([], None, "", 2)
    assert rows() == before


def test_unreleased_orders_that_would_miss_their_date_are_named(cell, api):
    crowd(cell)
    before, answer = dates(cell), ask(api, 14, NEXT_WEDNESDAY)
    assert (answer["verdict"], answer["can_meet"]) == ("others_slip", True)
    assert answer["earliest"] > str(NEXT_WEDNESDAY) >= answer["expected"]
    assert answer["slipping"]
    for slip in answer["slipping"]:
        assert (slip["customer"], slip["expected_before"]) == ("Acme", str(before[slip["order"]]))
        assert slip["expected_before"] <= slip["due"] < slip["expected_after"]


def test_a_date_that_cannot_be_met_gets_the_earliest_and_no_false_hope(api):
    answer = ask(api, 300, FRIDAY)
    assert (answer["verdict"], answer["can_meet"], answer["expected"], answer["slipping"]) == ("no", False, None, [])
    assert "No, not by Fri 15 Jan 2027. The earliest is" in answer["answer"]
    assert (answer["remedy"], answer["no_remedy"][:34]) == (None, "No extra shift would close the gap")
    earliest = date.fromisoformat(answer["earliest"])
    assert ask(api, 300, earliest)["verdict"] == "yes"
    assert ask(api, 300, date.fromordinal(earliest.toordinal() - 1))["verdict"] == "no"


def test_a_saturday_is_offered_first_and_does_close_the_gap(cell, api):
    too_many = least_refused(cell, NEXT_WEDNESDAY)
    (shift,) = ask(api, too_many, NEXT_WEDNESDAY)["remedy"]["shifts"]
    assert (shift["name"], shift["start"][:16]) == ("weekend", "2027-01-16T06:00")
    assert api.post(f"{API}extra-shifts/", shift).status_code == 201
    assert ask(api, too_many, NEXT_WEDNESDAY)["verdict"] == "yes"


@pytest.mark.parametrize(
    ("operations", "cause"),
    [([], "routing"), ([operation(tools=["T99"])], "T99"), ([operation(fixture="Z")], "ixture Z")],
)
def test_an_item_that_cannot_be_made_here_gets_the_cause_and_no_date(cell, api, operations, cause):
    add_item(cell, "ODD", "", operations)
    answer = ask(api, 1, FRIDAY, "ODD")
    assert (answer["verdict"], answer["earliest"], answer["slipping"]) == ("cannot_be_made", None, [])
    assert cause in answer["answer"]


@pytest.mark.parametrize(
    ("quantity", "due", "verdict", "words"),
    [
        (1, date(2027, 1, 8), "no", "no working time left before Fri 8 Jan 2027. The earliest is Mon 11 Jan"),
        (1, date.min, "no", "no working time left"),
        (1, date(2027, 1, 17), "yes", "Sun 17 Jan is a day off, so the order must be done by Fri 15 Jan."),
        (1, date.max, "yes", "by Fri 31 Dec 9999"),
        (100_000, FRIDAY, "no", "Its 100,000 h of machining find no room before"),
    ],
)
def test_odd_dates_and_quantities_get_an_answer(api, quantity, due, verdict, words):
    answer = ask(api, quantity, due)
    assert answer["verdict"] == verdict
    assert words in answer["answer"] + answer["note"]


def test_what_is_no_question_is_refused(api):
    assert ask(api, 1, FRIDAY, "NONE")["code"] == "unknown_item"
    assert [error["field"] for error in ask(api, 100_001, "soon")["errors"]] == ["quantity", "due"]


def test_further_askers_are_turned_away_and_the_page_asks_again(api, signed_in, monkeypatch):
    monkeypatch.setattr(turns, "PLACES", turns.BoundedSemaphore(0))
    assert ask(api, 1, FRIDAY)["code"] == "busy"
    waiting = signed_in("viewer").get(f"/cells/C1/capacity/inquiry/answer/?item=NEW&quantity=1&due={FRIDAY}").text
    assert f"answer/?item=NEW&amp;quantity=1&amp;due={FRIDAY}" in waiting
