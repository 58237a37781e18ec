"""The limit is on loads, so a lot of small parts is ordinary and any other goes in in parts."""

import pytest
from django.utils import timezone

from planning.models import Load
from planning.orders.decisions import decide
from planning.orders.rerouting import take_routing
from planning.release.daily_list import DailyList
from planning.release.draft import ReleaseDraft
from planning.release.releasing import ANY_WORKLOAD, Choice, Part, release
from planning.rulebook.saying import Refused
from tests.shop import make_order, make_released, operation


@pytest.fixture
def few_loads(monkeypatch):
    monkeypatch.setattr("planning.release.loads.MOST_LOADS", 10)


def small_parts(size=50):
    return [operation(minutes=6, parts_per_load=size)]


def row_of(cell):
    return DailyList(cell, timezone.now()).by_number["LOT"]


def test_a_rush_order_of_2500_small_parts_is_50_loads(cell, api):
    make_order(cell, "M1", operations=small_parts())
    body = {"order": "LOT", "item": "I-M1", "quantity": 2500, "due": "2027-01-13"}
    assert api.post(f"/api/v1/cells/{cell.code}/orders/", body, format="json").status_code == 201
    release(cell, "planner", Choice({"LOT": None}))
    assert [load.part_names for load in cell.loads.all()][::49] == ["parts 1–50", "parts 2451–2500"]


def test_an_order_with_too_many_loads_says_why_and_is_released_in_parts(cell, few_loads):
    order = make_order(cell, "LOT", 1200, small_parts())
    assert (row_of(cell).ready, row_of(cell).room) == (True, 500)
    with pytest.raises(Refused, match="10 loads of an operation at a time: release up to 500 parts now"):
        release(cell, "planner", Choice({"LOT": None}), ANY_WORKLOAD)
    release(cell, "planner", Choice({"LOT": None}, parts={"LOT": Part(500)}))
    assert row_of(cell).reasons == [
        "The cell takes 10 loads of an operation at a time: release more once some are made"
    ]
    order.loads.filter(part__lte=150).update(state=Load.State.DONE)
    assert (row_of(cell).quantity, row_of(cell).room) == (700, 150)


@pytest.mark.parametrize("method", ["rule", "optimised"])
def test_neither_the_proposal_nor_a_tick_holds_more_than_can_be_released(cell, few_loads, method):
    make_order(cell, "LOT", 1200, small_parts())
    daily = DailyList(cell, timezone.now(), method)
    assert all(pick.quantity <= 500 for pick in daily.work_out_proposal().picks.values())
    draft = ReleaseDraft({}, daily)
    draft.untick("LOT")
    draft.tick(daily.by_number["LOT"])
    assert draft.choice.parts == {"LOT": Part(500, 1200)}


def test_a_rise_past_the_limit_goes_on_the_list(cell, few_loads):
    order = make_released(cell, "LOT", 400, small_parts())
    (said,) = decide(cell, "planner", order, {"quantity": 2000})
    assert "the further 1600 are on the release list" in said
    order.refresh_from_db()
    assert (order.quantity, order.unreleased, order.loads.count()) == (2000, 1600, 8)


def test_a_new_routing_cannot_pass_the_limit_either(cell, few_loads):
    order = make_released(cell, "LOT", 400, small_parts())
    order.item.operations.update(parts_per_load=1)
    with pytest.raises(Refused, match="more than 10 loads"):
        take_routing(cell, "planner", order)
    assert order.loads.count() == 8
