"""A trip of 30, 60 and 90 minutes that starts at 08:00."""

import pytest

from tests.bookings.floor import do
from tests.bookings.tombstone import clamp_all, on, three_loads
from tests.shop import at


@pytest.fixture
def running(tombstones):
    clamp_all(loads := three_loads(tombstones))
    on(loads[0], "start_load")
    return loads


def results(api, query=""):
    return api.get(f"/api/v1/cells/C1/results/{query}").json()


@pytest.mark.parametrize(("now", "hours"), [("08:15", 0.25), ("10:00", 2), ("13:00", 3)])
def test_a_running_trip_counts_once(running, clock, api, now, hours):
    clock.move_to(at(f"2027-01-11 {now}"))
    assert results(api)["total"]["spindle_hours"] == hours


@pytest.mark.parametrize("end", ["2027-01-11 11:00", "2027-01-11 21:00", "2027-01-18 08:00"])
def test_a_trip_counts_from_its_start_however_late_its_end_is_booked(running, clock, api, end):
    clock.move_to(at(end))
    on(running[0], "end_load", at=at(end))
    assert results(api, "?first=2027-01-11&last=2027-01-11")["total"]["hours_by_shift"] == {"first": 3}


def test_a_stopped_trip_counts_what_it_had_cut(cell, running, clock, api):
    clock.move_to(at("2027-01-11 09:00"))
    do(cell, "tool-broken", tool="T1")
    clock.move_to(at("2027-01-11 12:00"))
    assert results(api)["total"]["spindle_hours"] == pytest.approx(1, abs=0.001)


def test_a_trip_that_is_broken_off_is_one_disturbance(cell, running, api):
    do(cell, "interrupt", load=running[0].pk, reason="Chatter")
    broken_off = [one for one in results(api)["deviations"] if "order" not in one["what"]]
    assert [(one["reason"], one["count"]) for one in broken_off] == [("Chatter", 1)]


def test_a_skipped_face_is_no_break_off(cell, running, api):
    for load in running[:2]:
        do(cell, "skip", load=load.pk)
    counted = [(one["what"], one["count"]) for one in results(api)["deviations"] if "order" not in one["what"]]
    assert counted == [("Face skipped", 2)]
