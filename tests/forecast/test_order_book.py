"""A live cell as the forecast takes it."""

from datetime import date

import pytest
from django.db.models import F
from django.utils import timezone

from planning.models import Cell
from planning.release.daily_list import DailyList
from planning.release.releasing import Choice, Part, release
from planning.rulebook.forecast.book import Expectation, Pace
from shopfloor.forecast import order_book
from shopfloor.forecast.renewing import renew
from tests.shop import MONDAY, add_machine, at, make_order, make_released, operation, plan_now


def book(cell):
    return order_book.book_of(DailyList(cell, timezone.now()), Pace())


def test_work_goes_only_to_the_machines_that_are_fit_for_it(cell):
    add_machine(cell, magazine_slots=2)
    make_order(cell, "waiting", operations=[operation(tools=["W"])])
    make_released(cell, "released", operations=[operation(tools=["W"])])
    found = book(cell)
    assert [order.operations[0].machines for order in (*found.waiting, *found.cell.orders)] == [("M1",), ("M1",)]


def test_material_that_comes_in_half_a_year_gives_a_date(cell):
    make_order(cell, "coming", ready_at=at("2027-07-14 08:00"))
    make_order(cell, "held too", ready_at=at("2027-07-14 08:00"), held=True)
    make_order(cell, "never", ready_at=at("2040-01-01 08:00"))
    coming, held, never = (renew(cell).forecast.orders[key] for key in ("coming", "held too", "never"))
    assert date(2027, 7, 14) <= coming.day < date(2027, 8, 1)
    assert coming.reason == "Its material comes on Wed 14 Jul"
    assert (held.day, held.reason) == (None, "On hold")
    assert (never.day, never.reason.key) == (None, "forecast.beyond")


@pytest.mark.parametrize(
    ("quantity", "steps"),
    [(1, [operation(), operation("20", wait_minutes=80 * 24 * 60)]), (6000, [operation(minutes=0.5)])],
    ids=["outside", "clamping"],
)
def test_what_takes_months_beside_its_cutting_is_inside_the_horizon(cell, quantity, steps):
    make_order(cell, "1", quantity, steps)
    assert renew(cell).forecast.orders["1"].day > date(2027, 3, 15)


def test_what_cannot_be_made_has_its_reason_and_no_date(cell):
    make_order(cell, "no routing", operations=[])
    make_released(cell, "no tool", operations=[operation(tools=["T5"])])
    cell.tools.filter(code="T5").update(out_of_service=True)
    found = renew(cell).forecast.orders
    assert found["no routing"] == Expectation(reason="The item has no routing")
    assert (found["no tool"].day, found["no tool"].reason) == (None, "Tool T5 is out of service")


def test_what_the_plan_lists_as_unplanned_has_no_date_until_a_new_plan_is_asked_for(cell):
    make_released(cell, "1")
    run = plan_now(cell)
    run.plan_file["unplanned"] = [{"order": "1", "operation": "", "reason": "It does not fit"}]
    run.save()
    assert renew(cell).forecast.orders["1"].reason == "It does not fit"
    cell.plan_runs.create(reason="Test")
    assert renew(cell).forecast.orders["1"].day


@pytest.mark.parametrize("state", ["machined", "done"])
def test_an_order_with_everything_cut_is_expected_today_even_on_hold(cell, state):
    order = make_released(cell, "1", held=True)
    on_pallet = {"pallet": 1} if state == "machined" else {}
    order.loads.update(state=state, machine=1, started_at=timezone.now(), ended_at=timezone.now(), **on_pallet)
    assert renew(cell).forecast.orders["1"].day == MONDAY


def test_the_plan_counts_only_for_orders_that_it_has_all_of_and_that_are_not_behind_it(cell, clock):
    make_released(cell, "whole")
    make_order(cell, "in parts", 4)
    release(cell, "planner", Choice({"in parts": None}, parts={"in parts": Part(1)}))
    plan_now(cell)
    assert book(cell).planned.keys() == {"whole", "in parts"}
    release(cell, "planner", Choice({"in parts": None}, parts={"in parts": Part(1)}))
    assert book(cell).planned.keys() == {"whole"}
    clock.move_to(at("2027-01-12 08:00"))
    assert not book(cell).planned


def test_a_cell_without_orders_or_shifts_has_an_empty_forecast(cell):
    assert renew(cell).forecast.orders == {}
    make_order(cell, "1")
    cell.shift_patterns.all().delete()
    assert renew(cell).forecast.orders == {}


def test_the_floor_is_read_again_when_a_booking_comes_between(cell, monkeypatch):
    make_released(cell, "1")
    read = order_book.snapshot

    def disturbed(*arguments):
        monkeypatch.setattr(order_book, "snapshot", read)
        Cell.objects.update(revision=F("revision") + 1)
        raise KeyError("A load that has just left its pallet")

    monkeypatch.setattr(order_book, "snapshot", disturbed)
    monkeypatch.setattr(order_book, "locked", None)
    assert [order.id for order in book(cell).cell.orders] == ["1"]


def test_more_orders_take_no_more_queries(cell, django_assert_max_num_queries):
    for number in range(60):
        make_order(cell, str(number))
    renew(cell)
    with django_assert_max_num_queries(60):
        renew(cell)
