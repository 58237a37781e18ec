import pytest

from planning.rulebook.saying import Refused
from tests.bookings.floor import API, do, leave_for_the_night, replan_asked, states, work
from tests.shop import at, make_released, operation, plan_now


def test_a_night_that_went_well_is_confirmed_in_one_step_at_the_times_it_ran(cell, clock, api):
    loads = leave_for_the_night(cell, clock, 120)
    clock.move_to(at("2027-01-12 06:02"))

    assert api.post(f"{API}/bookings/confirm-night/").status_code == 201

    assert states(loads) == ["machined"] * 3
    ends = cell.bookings.filter(kind="end_load").order_by("at")
    assert [end.at for end in ends] == [at(f"2027-01-{time}") for time in ("11 23:35", "12 01:35", "12 03:35")]
    assert {(str(end.shift_day), end.shift_name) for end in ends} == {("2027-01-11", "night")}
    assert not replan_asked(cell)
    assert api.get(f"{API}/floor/").json()["morning"] is None


def test_a_load_that_runs_into_the_morning_stays_running(cell, clock):
    loads = leave_for_the_night(cell, clock, 200)
    clock.move_to(at("2027-01-12 06:00"))

    do(cell, "confirm-night")

    assert states(loads) == ["machined", "machined", "running"]
    assert cell.loads.get(state="running").running_until == at("2027-01-12 07:35")


def test_what_the_night_did_not_make_is_planned_again(cell, clock):
    loads = leave_for_the_night(cell, clock, 120)
    clock.move_to(at("2027-01-12 06:00"))

    booking = do(cell, "confirm-night", made=[loads[0].pk], reason="Alarm")

    assert states(loads) == ["machined", "clamped", "clamped"]
    assert (booking.deviation, replan_asked(cell)) == ("stopped", True)
    assert len(plan_now(cell).plan.loads) == 2


def test_a_plan_made_during_the_night_does_not_hide_what_it_made(cell, clock):
    loads = leave_for_the_night(cell, clock, 120)
    clock.move_to(at("2027-01-12 04:00"))
    plan_now(cell)
    clock.move_to(at("2027-01-12 06:00"))

    do(cell, "confirm-night")

    assert states(loads) == ["machined"] * 3
    assert replan_asked(cell)


def test_a_plan_made_during_the_night_goes_on_from_what_it_has_cut_so_far(cell, clock):
    loads = leave_for_the_night(cell, clock, 120)
    for time in ("02:00", "02:30"):
        clock.move_to(at(f"2027-01-12 {time}"))

        [planned] = plan_now(cell).plan.loads

        assert (planned.key.order, planned.end) == (loads[2].order.number, at("2027-01-12 03:35"))
    assert states(loads) == ["running", "clamped", "clamped"]


def test_nothing_is_taken_as_cut_while_somebody_stays_on_and_books(cell, clock):
    loads = leave_for_the_night(cell, clock, 120)
    clock.move_to(at("2027-01-11 23:35"))
    do(cell, "work", kind="end_load", load=loads[0].pk)
    clock.move_to(at("2027-01-12 02:00"))

    assert [load.start >= at("2027-01-12 02:00") for load in plan_now(cell).plan.loads] == [True, True]


def test_a_breakdown_in_the_night_holds_up_the_load_that_was_being_cut(cell, clock):
    loads = leave_for_the_night(cell, clock, 120)
    clock.move_to(at("2027-01-12 01:00"))
    do(cell, "machine-down", until=at("2027-01-12 08:00"))
    clock.move_to(at("2027-01-12 06:00"))

    do(cell, "confirm-night")

    assert states(loads) == ["machined", "running", "clamped"]
    assert cell.loads.get(state="running").running_until == at("2027-01-12 08:35")


def test_the_plan_ahead_of_the_first_shift_takes_the_night_as_made(cell, clock):
    loads = leave_for_the_night(cell, clock, 200)
    clock.move_to(at("2027-01-12 05:45"))

    [planned] = plan_now(cell).plan.loads

    assert (planned.key.order, planned.end) == (loads[2].order.number, at("2027-01-12 07:35"))
    assert states(loads) == ["running", "clamped", "clamped"]
    clock.move_to(at("2027-01-12 06:00"))
    do(cell, "confirm-night")
    assert not replan_asked(cell)


@pytest.mark.parametrize("listing", [("plans/current/", "tasks"), ("floor/steps/", "results")])
@pytest.mark.parametrize(("planned", "followed"), [("05:45", "06:00"), ("02:00", "06:00"), ("02:00", "02:01")])
def test_following_a_plan_books_what_it_took_as_cut(cell, clock, api, listing, planned, followed):
    loads = leave_for_the_night(cell, clock, 200)
    clock.move_to(at(f"2027-01-12 {planned}"))
    plan_now(cell)
    clock.move_to(at(f"2027-01-12 {followed}"))

    for task in api.get(f"{API}/{listing[0]}").json()[listing[1]]:
        assert api.post(f"{API}/bookings/", {"task": task["id"]}).status_code in (200, 201)

    assert states(loads) == ["done"] * 3


def test_starting_the_day_does_not_end_the_night(cell, clock):
    loads = leave_for_the_night(cell, clock, 120)
    do(cell, "work", kind="end_load", load=loads[0].pk)
    next_order = make_released(cell, "D", operations=[operation(fixture="B")])
    clock.move_to(at("2027-01-12 06:00"))
    work(next_order, "clamp")
    assert len(plan_now(cell).plan.loads) == 1

    work(next_order, "start_load")

    assert len(plan_now(cell).plan.loads) == 1

    do(cell, "confirm-night")
    assert states([*loads, next_order.loads.get()]) == ["machined"] * 3 + ["running"]


def test_fridays_night_is_confirmed_on_monday(cell, clock):
    loads = leave_for_the_night(cell, clock, 120, "2027-01-15")
    clock.move_to(at("2027-01-18 06:00"))

    do(cell, "confirm-night")

    assert states(loads) == ["machined"] * 3


def test_a_night_cannot_be_confirmed_before_it_is_over_or_with_other_loads(cell, clock):
    leave_for_the_night(cell, clock, 120)
    with pytest.raises(Refused, match="no night to confirm"):
        do(cell, "confirm-night")

    clock.move_to(at("2027-01-12 06:00"))
    with pytest.raises(Refused, match="only loads that were left for the night"):
        do(cell, "confirm-night", made=[make_released(cell, "X").loads.get().pk])
