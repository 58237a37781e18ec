from datetime import date, timedelta

import pytest

from planning.models import Order
from tests.release.morning import SCREEN, X1, X2, X, in_cell, offer_on, order_of, press, tick
from tests.shop import at


@pytest.fixture
def planner(signed_in):
    return signed_in("planner")


@pytest.fixture
def orders(cell):
    """The first two fill the limit."""
    return [order_of(cell, name, 20, due=date(2027, 1, 20 + day)) for day, name in enumerate("abc")]


def ticked(client, query=""):
    return list(client.get(SCREEN + query).context["draft"].orders)


def test_the_gauges_follow_each_tick(orders, planner):
    assert "20 of 40 h" in tick(planner, orders[0]).text
    tick(planner, orders[0], tick="on")
    panel = tick(planner, orders[2], tick="on").text
    assert all(words in panel for words in ("60 of 40 h", "20 h over", "3 of 20", "past the limit"))


def test_ticks_survive_search_filters_and_paging_among_2000_orders(cell, orders, planner):
    Order.objects.bulk_create(
        Order(cell=cell, number=f"M{n:04}", item=orders[0].item, quantity=1, due=date(2027, 6, 1) + timedelta(days=n))
        for n in range(2000)
    )
    tick(planner, orders[0])
    tick(planner, cell.orders.get(number="M1999"), due=X1)
    for query in ("?page=7", "?search=M19", "?show=not-ready", "?page=x&show=x"):
        assert ticked(planner, query) == ["b", "M1999"]
    press(planner, SCREEN, offer_on(planner.get(f"{SCREEN}?search=nothing+like+it")))
    assert in_cell(cell) == {"b": X2, "M1999": X1}


def test_ticks_are_the_planners_own_and_last_for_the_day(orders, planner, signed_in, clock):
    tick(planner, orders[0])
    assert (ticked(planner), ticked(signed_in("admin"))) == (["b"], ["a", "b"])
    clock.move_to(at("2027-01-12 07:00"))
    assert ticked(planner) == ["a", "b"]


def test_the_planner_can_clear_the_ticks_and_return_to_the_proposal(orders, planner):
    press(planner, f"{SCREEN}ticks/reset/", {"none": ""})
    assert ticked(planner) == []
    press(planner, f"{SCREEN}ticks/reset/")
    assert ticked(planner) == ["a", "b"]


def test_an_order_that_was_left_out_is_not_ticked_again_after_the_release(orders, planner):
    press(planner, SCREEN, offer_on(tick(planner, orders[0])))
    assert ticked(planner) == []


def test_an_order_that_is_no_longer_ready_loses_its_tick(cell, orders, planner):
    tick(planner, orders[0], due=X)
    cell.orders.filter(number="a").update(held=True)
    assert ticked(planner) == ["b"]
    assert tick(planner, orders[0], tick="on").status_code == 409


def test_a_click_releases_what_was_on_screen_and_only_once(cell, orders, planner):
    offer = offer_on(planner.get(SCREEN))
    order_of(cell, "newer", 1, due=X)
    press(planner, SCREEN, offer)
    assert "in the cell already" in press(planner, SCREEN, offer).text
    assert (set(in_cell(cell)), cell.loads.count()) == ({"a", "b"}, 40)


def test_a_confirmation_covers_only_the_workload_that_was_shown(cell, orders, planner):
    offer = offer_on(tick(planner, orders[2], tick="on"))
    assert "Confirm to release past the limit" in press(planner, SCREEN, offer).text
    order_of(cell, "meanwhile", 5, X)
    page = press(planner, SCREEN, offer | {"past_limit": ""})
    assert "That would make 65.0 h" in page.text
    press(planner, SCREEN, offer_on(page) | {"past_limit": ""})
    assert len(in_cell(cell)) == 4


def test_a_damaged_form_releases_nothing(cell, orders, planner):
    assert "nothing was released" in press(planner, SCREEN, {"offer": "x"}).text
    assert tick(planner, orders[0], due="soon").status_code == 409


def test_a_viewer_sees_the_proposal_and_cannot_release_it(cell, orders, planner, signed_in):
    viewer = signed_in("viewer")
    assert ticked(viewer) == ["a", "b"]
    assert "Release 2 orders" not in viewer.get(SCREEN).text
    assert viewer.post(SCREEN, offer_on(planner.get(SCREEN))).status_code == 403


def test_an_empty_list_says_what_to_do_first(cell, planner):
    assert "Import orders" in planner.get(SCREEN).text
