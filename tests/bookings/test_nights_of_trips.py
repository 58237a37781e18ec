"""Pallet 1 is running when the operator leaves, and pallet 2 stands ready with two faces."""

import pytest
from django.utils import timezone

from planning.rulebook.saying import Refused
from shopfloor.bookings.routine.scans import operation_code
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.unanswered import unconfirmed_now
from shopfloor.runs.snapshot import snapshot
from tests.bookings.floor import do, load_of, states, step, stored_state, undo_last
from tests.bookings.tombstone import clamp_all, cut_times, life, on, plan_trips, three_loads
from tests.shop import at, make_released, operation


@pytest.fixture
def left(tombstones, clock):
    clock.move_to(at("2027-01-11 22:00"))
    first = three_loads(tombstones)
    second = [load_of(make_released(tombstones, number, 1, [operation(tool_minutes={"T1": 5})])) for number in "VW"]
    clamp_all(first)
    clamp_all(second, 2)
    plan_trips(tombstones, (1, first), (2, second))
    on(first[0], "start_load")
    clock.move_to(at("2027-01-12 06:00"))
    return [*first, *second]


def ids(loads):
    return [load.pk for load in loads]


def test_the_list_and_its_answer_go_by_trip(cell, left):
    listed = [(one.trip.pallet, len(one.trip), one.expected) for one in unconfirmed_now(Floor(cell)).trips]
    assert listed == [(1, 3, "made"), (2, 2, "made")]

    do(cell, "confirm-night")

    ends = ["22:00", "22:30", "23:30", "01:00", "02:03", "03:03"]
    assert [(number, end) for number, _, end in cut_times(cell)] == list(zip("XYZVW", ends[1:], strict=False))
    assert (life(cell), unconfirmed_now(Floor(cell))) == (60, None)


def test_a_plan_presumes_all_faces_of_a_trip_alike(cell, left, clock):
    clock.move_to(at("2027-01-12 01:30"))
    problem = snapshot(cell, timezone.now())
    presumed = {order.id: order.loads[0].state for order in problem.orders}
    assert [presumed[number] for number in "XYZVW"] == ["machined"] * 3 + ["running"] * 2
    assert problem.all_machines[0].tools["T1"].life_left == 60


def test_a_trip_that_stopped_has_one_face_made_one_stopped_and_one_not_begun(cell, left):
    before = stored_state(cell)
    do(cell, "confirm-night", made=ids(left[:1]), stopped=ids(left[1:2]))

    assert (states(left), life(cell)) == (["machined"] + ["clamped"] * 4, 90)
    assert cut_times(cell) == [("X", "22:00", "22:30")]
    stopped = Floor(cell).stopped
    assert [(load, load.minutes_left, load.stopped_at) for load in stopped] == [(left[1], 30, at("2027-01-11 23:00"))]
    assert unconfirmed_now(Floor(cell)) is None
    undo_last(cell)
    assert stored_state(cell) == before


def test_a_trip_that_began_in_the_night_may_have_stopped_in_its_second_face(cell, left):
    do(cell, "confirm-night", made=ids(left[:4]), stopped=ids(left[4:]))
    assert (states(left), life(cell)) == (["machined"] * 4 + ["clamped"], 65)
    assert Floor(cell).stopped.lead.stopped_at == at("2027-01-12 02:33")


def test_one_face_that_is_still_running_says_so_of_its_trip(cell, left):
    do(cell, "confirm-night", made=ids(left[:4]), running=left[4].pk)
    assert states(left) == ["machined"] * 3 + ["running"] * 2


@pytest.mark.parametrize("confirmed", [False, True])
def test_a_scan_of_one_face_does_not_count_the_others_as_made(cell, left, confirmed):
    with pytest.raises(Refused, match="Pallet 1 is on the list with several faces"):
        do(cell, "scan", code=operation_code(left[0].operation), confirmed=confirmed)
    assert states(left) == ["running"] * 3 + ["clamped"] * 2


def test_an_unclamp_answers_for_its_own_trip_only(cell, left):
    do(cell, "task", task=step(cell, "unclamp", load=left[0]).pk)
    assert states(left) == ["done", "machined", "machined", "clamped", "clamped"]
    assert [one.load for one in unconfirmed_now(Floor(cell)).loads] == left[3:]


def test_a_face_that_was_clamped_in_the_morning_is_not_made_with_the_night(cell, left):
    fresh = load_of(make_released(cell, "N", 1, [operation(fixture="B")]))
    on(fresh, "clamp", pallet=2)
    do(cell, "confirm-night")
    assert states([*left, fresh]) == ["machined"] * 5 + ["clamped"]
