"""Before a long night, a weekend or a holiday, the proposal releases for the pallets and the limit rises."""

from datetime import date

import pytest

from planning.masterdata.shifts import DAY_AND_WEEKEND, add_extra_shift, add_holidays, fill_week
from planning.models import Cell
from shopfloor.proposal import urgency
from tests.release.morning import API, SCREEN, daily_list, offer_on, press
from tests.shop import add_machine, at, make_order, mount, operation, plan_now

RELEASE = f"{API}release/"
FIXTURES = "ABCDEFGHIJKL"


@pytest.fixture
def shop(cell, clock):
    """Friday morning. Six tombstones hold 18 h, in a lot of 40 loads and two operations each."""
    clock.move_to(at("2027-01-15 07:00"))
    cell.shift_patterns.all().delete()
    fill_week(cell, DAY_AND_WEEKEND)
    Cell.objects.update(clamp_minutes=4, unclamp_minutes=2, workload_limit_hours=24, search_seconds=0.5)
    cell.refresh_from_db()
    pallets = {number: FIXTURES[2 * number - 2 : 2 * number] for number in range(1, 7)}
    mount(cell, pallets)
    for number, (first, second) in pallets.items():
        steps = [operation("10", 120, first, parts_per_load=4), operation("20", 60, second, parts_per_load=4)]
        make_order(cell, f"W{number}", 160, steps, due=date(2027, 3, 26))
    return cell


def parts(answer):
    return {pick["order"]: pick.get("quantity") for pick in answer["proposed"]}


def test_every_fixture_gets_a_portion_and_the_weekend_is_nearly_full(shop, api):
    answer = api.get(RELEASE).json()
    assert (answer["limit_hours"], answer["raised_hours"]) == (42, 18)
    assert len(parts(answer)) == 6
    first, *others = parts(answer)
    assert all(8 <= parts(answer)[order] < parts(answer)[first] for order in others)
    assert all("would stand empty" in answer["reasons"][order] for order in others)
    after = api.post(RELEASE, {"orders": list(parts(answer))}).json()
    assert (after["limit_hours"], after["released_hours"], after["released_places"]) == (42, 42, 6)
    assert plan_now(shop).plan.figures.first_night_minutes >= 15 * 60


def test_the_screen_says_why_the_limit_is_higher_and_releases_up_to_it_unasked(shop, signed_in):
    planner = signed_in("planner")
    daily_list(shop).work_out_proposal()
    page = planner.get(SCREEN)
    assert "The usual 24 h, raised by the 18 h that can be cut unattended until Mon 18 Jan 07:00." in page.text
    assert "Released 6 orders, 42.0 h." in press(planner, SCREEN, offer_on(page)).text


def test_the_case_studys_rule_keeps_its_limit(shop, api):
    answer = api.get(RELEASE + "?release=rule").json()
    assert (answer["limit_hours"], answer["proposed"], "raised_hours" in answer) == (24, [], False)


def test_the_limit_rises_by_the_nights_length_or_by_what_the_pallets_hold(shop, clock):
    clock.move_to(at("2027-01-12 07:00"))
    assert daily_list(shop).limit.hours == 24 + 15
    add_holidays(shop, "planner", date(2027, 1, 13))
    assert daily_list(shop).limit.hours == 24 + 18
    shop.orders.filter(number__in=["W1", "W2", "W3"]).update(held=True)
    assert daily_list(shop).limit.hours == 24 + 9


def test_an_extra_shift_parts_the_weekend_and_the_longer_piece_counts(shop):
    add_extra_shift(shop, "planner", at("2027-01-16 07:00"), at("2027-01-16 12:00"))
    assert daily_list(shop).morning.stretch[:2] == (at("2027-01-18 07:00"), 43)


def test_each_machine_gets_its_share_of_the_rise(shop):
    add_machine(shop, workload_limit_hours=10)
    limit = daily_list(shop).limit
    assert (limit.hours, sorted(limit.confined.values())) == (52, [19, 33])


def test_a_night_of_one_shift_raises_nothing(cell, api):
    make_order(cell, "1", 100)
    assert "raised_hours" not in api.get(RELEASE).json()


def test_floor_places_hold_and_an_order_that_must_go_goes_whole(shop, api):
    Cell.objects.update(floor_places=3)
    shop.orders.filter(number="W6").update(quantity=24, due=date(2027, 1, 19))
    chosen = parts(api.get(RELEASE).json())
    assert (len(chosen), chosen["W6"]) == (3, None)


def test_an_order_far_down_the_list_is_found_for_its_empty_fixture(shop, api, monkeypatch):
    monkeypatch.setattr(urgency, "MOST_ORDERS", 2)
    assert len(parts(api.get(RELEASE).json())) == 6
