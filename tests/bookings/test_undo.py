import pytest

from planning.orders.decisions import decide
from planning.release.withdrawing import stop
from planning.rulebook.saying import Refused
from shopfloor.bookings.undo import undo
from tests.bookings.floor import API, do, feed, make, replan_asked, step, stored_state, undo_last, work
from tests.shop import make_released, operation, plan_now


def test_undo_takes_back_a_task_with_all_that_it_implied(cell):
    cell.tools.filter(code="T1").update(life_minutes=100)
    order = make_released(cell, "A", operations=[operation(tool_minutes={"T1": 30})])
    plan_now(cell)
    work(order, "clamp")
    before, unclamp = stored_state(cell), step(cell, "unclamp")
    do(cell, "task", task=unclamp.pk)

    undo_last(cell)

    assert stored_state(cell) == before
    assert step(cell, "start_load")
    assert cell.bookings.filter(undone_by="operator").count() == 3
    assert not replan_asked(cell)
    assert do(cell, "task", task=unclamp.pk).undone_at is None


def test_the_feed_is_told_which_events_no_longer_hold(cell):
    make(make_released(cell, "A"))

    undo_last(cell)

    assert feed(cell) == ["started", "load_done", "finished", "undone", "undone"]
    assert [event.details["undoes"] for event in cell.events.filter(kind="undone")] == [3, 2]
    assert cell.orders.get().status == "released"


def test_a_plan_that_was_made_on_the_booking_is_made_again(cell):
    work(make_released(cell, "A"), "clamp")
    plan_now(cell)

    undo_last(cell)

    assert replan_asked(cell)


def test_only_the_last_booking_can_be_undone_and_only_once(cell, api):
    order = make_released(cell, "A")
    first, last = work(order, "clamp"), work(order, "start_load")

    replies = [api.post(f"{API}/bookings/{booking.pk}/undo/").status_code for booking in (first, last, last)]

    assert replies == [409, 200, 200]
    assert cell.loads.get().state == "clamped"


def test_undo_never_overwrites_what_somebody_else_has_written_since(cell):
    make_released(cell, "A")
    booking = do(cell, "material", order="A")
    cell.orders.update(material_ready=True)

    with pytest.raises(Refused, match="the order has changed since"):
        undo(cell, "operator", booking)


@pytest.mark.parametrize("newcomers", [{"T3": 1}, {"W": 4, "T3": None, "T4": None}])
def test_undo_does_not_put_a_tool_back_where_an_import_has_left_no_room(cell, newcomers):
    booking = do(cell, "remove-tool", tool="T1")
    for code, pocket in newcomers.items():
        cell.magazine.create(tool=cell.tools.get(code=code), pocket=pocket)
    before = stored_state(cell)

    with pytest.raises(Refused):
        undo(cell, "operator", booking)

    assert stored_state(cell) == before


def test_an_unclamp_cannot_be_undone_once_the_planner_has_stopped_the_order(cell):
    order = make_released(cell, "A", 2)
    make(order)
    stop(cell, "planner", order)

    with pytest.raises(Refused, match="stopped the order"):
        undo_last(cell)

    assert list(order.loads.values_list("state", flat=True)) == ["done", "cancelled"]


def test_an_unclamp_cannot_be_undone_once_its_half_made_part_has_left_the_order(cell):
    order = make_released(cell, "A", 2, [operation(), operation("20")])
    make(order, part=1)
    make(order, part=2)
    decide(cell, "planner", order, {"quantity": 1})

    with pytest.raises(Refused, match="changed the order"):
        undo_last(cell)
