from datetime import date

from tests.release.morning import API, X1, order_of
from tests.shop import at, plan_now

PAGE = "/cells/C1/capacity/"


def capacity(api):
    return api.get(f"{API}capacity/").json()


def column(api, name):
    return [day[name] for day in capacity(api)["days"]]


def test_the_night_counts_for_the_next_day_and_only_as_far_as_the_pallets_reach(cell, api):
    order_of(cell, "1", 1)
    assert column(api, "available_hours") == [14, 20, 20, 20, 20]
    cell.fixtures.filter(code="B").update(out_of_service=2)
    assert column(api, "available_hours") == [14, 18, 18, 18, 18]


def test_holidays_and_downtime_take_their_hours_away(cell, api):
    cell.holidays.create(day=X1)
    cell.downtimes.create(start=at("2027-01-11 07:00"), end=at("2027-01-11 11:00"))
    assert column(api, "day")[:2] == ["2027-01-11", "2027-01-13"]
    assert column(api, "available_hours") == [11, 16, 16, 16, 16]


def test_orders_count_on_the_day_that_they_are_needed(cell, api):
    order_of(cell, "behind", 1, date(2027, 1, 8))
    order_of(cell, "released", 2, X1)
    order_of(cell, "overdue", 3, due=date(2027, 1, 4))
    order_of(cell, "sunday", 4, due=date(2027, 1, 17), held=True)
    order_of(cell, "later", 5, due=date(2027, 1, 18))
    assert column(api, "needed_hours") == [1, 2, 3, 0, 4]
    assert column(api, "not_ready_hours") == [0, 0, 0, 0, 4]


def test_a_shift_added_here_is_used_by_the_plan(cell, signed_in, clock):
    clock.move_to(at("2027-01-16 05:00"))
    order_of(cell, "1", 1, date(2027, 1, 18))
    shift = {"start": "2027-01-16T06:00", "end": "2027-01-16T12:00", "operators": 1, "name": "weekend"}
    assert "Added the extra shift" in signed_in("planner").post(PAGE, shift, follow=True).text
    assert plan_now(cell, "due-date").plan.loads[0].start == at("2027-01-16 06:10")
    assert cell.actions.get().who == "planner"


def test_a_shift_that_ends_before_it_starts_is_refused(cell, signed_in):
    shift = {"start": "2027-01-16T12:00", "end": "2027-01-16T06:00", "operators": 1, "name": "weekend"}
    assert "must end after it starts" in signed_in("planner").post(PAGE, shift).text
    assert not cell.extra_shifts.exists()


def test_a_shift_that_overlaps_another_stays_in_the_form(cell, signed_in):
    planner = signed_in("planner")
    shift = {"start": "2027-01-16T06:00", "end": "2027-01-16T12:00", "operators": 1, "name": "weekend"}
    planner.post(PAGE, shift)
    page = planner.post(PAGE, shift | {"name": "stocktaking"})
    assert (page.status_code, cell.extra_shifts.count()) == (422, 1)
    assert "overlaps the extra shift" in page.text
    assert 'value="stocktaking"' in page.text
