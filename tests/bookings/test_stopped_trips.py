"""The time of a stopped trip goes to the faces that the operator names. They take 30, 60 and 90 minutes."""

from itertools import permutations

import pytest

from shopfloor.floor.floor import Floor
from tests.bookings.floor import do, states, stored_state, undo_last
from tests.bookings.tombstone import clamp_all, cut_times, life, on, plan_trips, three_loads
from tests.shop import at


@pytest.fixture
def loads(tombstones):
    clamp_all(loads := three_loads(tombstones))
    return loads


def stop_at(loads, clock, time):
    on(loads[0], "start_load")
    clock.move_to(at(f"2027-01-11 {time}"))
    do(loads[0].cell, "tool-broken", tool="T2")


def by_id(loads, said):
    return {str(load.pk): decision for load, decision in zip(loads, said.split(), strict=True)}


def decide(loads, said):
    do(loads[0].cell, "stopped-load", load=loads[0].pk, decision=said.split()[0], others=by_id(loads, said))


def left(cell):
    return list(cell.loads.order_by("face").values_list("minutes_left", flat=True))


def spindle_minutes(api):
    return round(60 * api.get("/api/v1/cells/C1/results/").json()["total"]["spindle_hours"])


@pytest.mark.parametrize(
    ("time", "said", "minutes", "cuts"),
    [
        ("08:45", "made resume not-begun", [None, 45, None], [("X", "08:00", "08:30")]),
        ("09:10", "resume made not-begun", [20, None, None], [("Y", "08:00", "09:00")]),
        ("09:40", "not-begun resume made", [None, 50, None], [("Z", "08:00", "09:30")]),
        ("08:20", "not-begun not-begun resume", [None, None, 70], []),
        ("09:00", "resume resume resume", [20, 40, 60], []),
        ("08:50", "resume made not-begun", [30, None, None], [("Y", "08:00", "08:50")]),
    ],
)
def test_a_resumed_face_has_what_the_made_ones_leave_of_the_time(cell, loads, clock, api, time, said, minutes, cuts):
    stop_at(loads, clock, time)
    spent, before = spindle_minutes(api), stored_state(cell)
    decide(loads, said)

    assert (left(cell), cut_times(cell), spindle_minutes(api)) == (minutes, cuts, spent)
    undo_last(cell)
    assert stored_state(cell) == before


def test_a_face_that_the_clock_has_through_still_has_some_minutes_to_resume(cell, loads, clock):
    stop_at(loads, clock, "08:40")
    decide(loads, "resume not-begun not-begun")
    assert left(cell) == [5, None, None]


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_the_answers_may_come_one_by_one_in_any_order(cell, loads, clock, order):
    stop_at(loads, clock, "09:10")
    for place in order:
        do(cell, "stopped-load", load=loads[place].pk, decision=("resume", "made", "not-begun")[place])
    assert left(cell) == [20, None, None]


@pytest.mark.parametrize(
    ("said", "minutes", "spent"),
    [("made resume not-begun", [None, 30, None], 60), ("resume not-begun made", [15, None, None], 105)],
)
def test_a_face_that_stopped_unseen_in_the_night_is_half_cut(cell, loads, clock, api, said, minutes, spent):
    clock.move_to(at("2027-01-11 22:00"))
    plan_trips(cell, (1, loads))
    on(loads[0], "start_load")
    clock.move_to(at("2027-01-12 06:00"))
    do(cell, "confirm-night", stopped=[load.pk for load in loads])
    decide(loads, said)
    assert (left(cell), spindle_minutes(api)) == (minutes, spent)


def test_a_trip_is_broken_off_face_by_face_in_one_booking(cell, loads, clock, api):
    on(loads[0], "start_load")
    clock.move_to(at("2027-01-11 09:10"))
    before = stored_state(cell)
    do(cell, "interrupt", load=loads[0].pk, faces=by_id(loads, "resume made not-begun"), reason="Chatter")

    assert (states(loads), left(cell), life(cell)) == (["clamped", "machined", "clamped"], [20, None, None], 90)
    assert (Floor(cell).running, Floor(cell).stopped) == (None, None)
    counted = api.get("/api/v1/cells/C1/results/").json()["deviations"]
    assert {"what": "Load broken off", "reason": "Chatter", "count": 1} in counted
    undo_last(cell)
    assert stored_state(cell) == before
