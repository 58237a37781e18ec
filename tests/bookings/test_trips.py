"""Several faces of one pallet, by day."""

import pytest
from django.utils import timezone

from planning.orders.rerouting import take_routing
from planning.release.withdrawing import withdraw
from planning.rulebook.saying import Refused
from shopfloor.bookings.book import book
from shopfloor.bookings.routine.as_seen import start_as_seen
from shopfloor.bookings.routine.scans import operation_code
from shopfloor.floor.agenda import open_steps, sequence
from shopfloor.floor.ahead import going_as_they_are
from shopfloor.floor.floor import Floor
from shopfloor.runs.snapshot import load_key, snapshot
from tests.bookings.floor import API, do, follow_the_plan, load_of, replan_asked, states, step, stored_state, undo_last
from tests.bookings.tombstone import clamp_all, cut_times, life, on, plan_trips, three_loads
from tests.shop import add_machine, at, make_released, mount, operation, plan_now


@pytest.fixture
def loads(tombstones):
    return three_loads(tombstones)


@pytest.fixture
def running(loads):
    clamp_all(loads)
    on(loads[1], "start_load")
    return loads


def tasks(cell, *kinds, **filters):
    return [one.pk for one in open_steps(cell).filter(kind__in=kinds, **filters)]


def test_any_load_starts_and_ends_its_trip_and_each_gets_its_share_of_the_time(cell, running, clock):
    assert (states(running), life(cell)) == (["running"] * 3, 70)
    assert Floor(cell).running.running_until == at("2027-01-11 11:00")
    assert cell.bookings.filter(within=None).first().text == "Started X, Y, Z · pallet 1 · 3 faces"

    clock.move_to(at("2027-01-11 12:00"))
    on(running[2], "end_load")

    assert cut_times(cell) == [("X", "08:00", "08:40"), ("Y", "08:40", "10:00"), ("Z", "10:00", "12:00")]


def test_each_face_books_to_its_own_order(cell, running):
    on(running[0], "end_load")
    assert on(running[1], "unclamp").text.startswith("Unclamped Y · op 10 · 2 × I-Y from pallet 1, face B")

    assert dict(cell.orders.values_list("number", "good")) == {"X": 0, "Y": 2, "Z": 0}
    told = cell.events.get(kind="load_done")
    assert (told.order, told.details["minutes"], told.details["quantity"]) == ("Y", 60, 2)


def test_nothing_goes_on_or_comes_off_a_pallet_in_a_machine(cell, loads):
    first, second, third = loads
    clamp_all([first])
    on(first, "start_load")
    on(first, "end_load")
    on(second, "clamp", pallet=1)
    on(second, "start_load")

    for attempt in (lambda: on(first, "unclamp"), lambda: on(third, "clamp", pallet=1)):
        with pytest.raises(Refused, match="Pallet 1 is in a machine"):
            attempt()
    assert "on pallet 2, face C" in on(third, "clamp").text


def test_places_count_pallets(cell, loads):
    cell.pallet_places = 1
    cell.save()
    on(loads[0], "clamp", pallet=2)
    with pytest.raises(Refused, match="Every pallet place is taken"):
        on(loads[1], "clamp", pallet=1)
    assert ["pallet 2" in on(load, "clamp").text for load in loads[1:]] == [True, True]


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ({"pallet": 1, "face": "A"}, "Face A of pallet 1 is not free"),
        ({"pallet": 1, "face": "C"}, "carries fixture B, not A"),
        ({"pallet": 3, "face": "A"}, "Pallet 3 has no face A"),
        ({"pallet": 2, "face": "B"}, "Face B of pallet 2 is out of service"),
        ({"face": "B"}, "Say which pallet"),
        ({"quantity": 3}, "room for 1 to 2 parts"),
    ],
)
def test_a_clamp_that_cannot_be_says_why(cell, loads, api, where, cause):
    clamp_all(loads[:1])
    do(cell, "fixtures-out", fixture="A", pallet=2, face="B")
    reply = api.post(f"{API}/bookings/work/", {"kind": "clamp", "load": loads[1].pk, **where}, format="json")
    assert (reply.status_code, cause in reply.json()["detail"]) == (409, True)


def test_a_visit_is_one_booking_and_one_undo(cell, loads, clock):
    later = load_of(make_released(cell, "W"))
    plan_trips(cell, (1, loads), (1, [later]))
    kinds = [one.kind for one in open_steps(cell).filter(trip=1)]
    assert kinds == [kind for kind in ("clamp", "start_load", "end_load", "unclamp") for _ in loads]
    clock.move_to(at("2027-01-11 08:03"))
    do(cell, "task", tasks=tasks(cell, "clamp", "start_load", trip=1))
    assert (states(loads), replan_asked(cell)) == (["running"] * 3, False)

    clock.move_to(at("2027-01-11 11:07"))
    before = stored_state(cell)
    do(cell, "task", tasks=tasks(cell, "end_load", "unclamp", trip=1) + tasks(cell, "clamp"), strict=True)
    assert (states([*loads, later]), replan_asked(cell)) == (["done"] * 3 + ["clamped"], False)
    assert cut_times(cell)[-1] == ("Z", "09:33", "11:03")

    undo_last(cell)
    assert stored_state(cell) == before


def test_an_unclamp_implies_the_cut_of_its_own_trip_and_not_of_what_was_clamped_for_the_next(cell, loads, clock):
    clamp_all(loads[:2])
    plan_trips(cell, (1, loads[:2]), (1, [load_of(make_released(cell, number)) for number in "VW"] + loads[2:]))
    clock.move_to(at("2027-01-11 09:30"))
    do(cell, "task", task=step(cell, "clamp", load=loads[2]).pk)
    do(cell, "task", task=step(cell, "unclamp", load=loads[1]).pk)
    assert states(loads) == ["machined", "done", "clamped"]
    assert cut_times(cell) == [("X", "08:00", "08:30"), ("Y", "08:30", "09:30")]


def test_a_plan_with_shared_trips_can_be_booked_step_by_step(tombstones, clock):
    routing = [operation("10", 40, setups=2, parts_per_load=2), operation("20", 25, "B", ["T3"], parts_per_load=2)]
    clock.move_to(at("2027-01-11 20:30"))
    for number in "PQ":
        make_released(tombstones, number, 4, routing)
    plan = plan_now(tombstones).plan
    assert len({one.trip for one in open_steps(tombstones)}) < len(plan.loads)

    follow_the_plan(tombstones, clock)

    assert [order.good for order in tombstones.orders.all()] == [4, 4]
    booked = {load_key(load): (load.started_at, load.ended_at) for load in tombstones.loads.all()}
    assert booked == {load.key: (load.start, load.end) for load in plan.loads}


def test_a_trip_goes_without_a_face_that_was_left_empty(cell, loads):
    plan_trips(cell, (1, loads))
    do(cell, "task", tasks=tasks(cell, "clamp")[1:] + tasks(cell, "start_load"))
    assert (states(loads), life(cell), replan_asked(cell)) == (["waiting", "running", "running"], 80, True)


def test_a_face_is_left_empty_for_one_trip_although_that_began_before_it_was_said(cell, loads, clock):
    plan_trips(cell, (1, loads))
    clock.move_to(at("2027-01-11 08:05"))
    do(cell, "task", tasks=tasks(cell, "clamp"), quantities={str(loads[2].pk): 0})
    assert going_as_they_are(cell) == {1}
    book(cell, "operator", start_as_seen, load=loads[0].pk, number=1, at=at("2027-01-11 08:03"), is_over=False)
    on(loads[0], "end_load")
    on(loads[2], "clamp", pallet=1)
    assert going_as_they_are(cell) == set()


def test_a_start_in_the_night_is_not_dated_before_its_last_face_was_clamped(cell, loads, clock):
    first = load_of(make_released(cell, "W"))
    clock.move_to(at("2027-01-12 04:00"))
    clamp_all([first], 2)
    clamp_all(loads[:1])
    plan_trips(cell, (2, [first]), (1, loads[:2]))
    on(first, "start_load")
    clock.move_to(at("2027-01-12 05:30"))
    on(loads[1], "clamp")
    do(cell, "task", tasks=tasks(cell, "end_load", trip=1) + tasks(cell, "start_load"))
    assert Floor(cell).running.started_at == at("2027-01-12 05:30")


@pytest.mark.parametrize("when", ["start", "cut", "end"])
def test_a_skipped_face_stays_clamped_with_no_wear_and_no_count(cell, loads, clock, when):
    clamp_all(loads)
    plan_trips(cell, (1, loads))
    skip = [loads[1].pk]
    do(cell, "task", tasks=tasks(cell, "start_load"), skip=skip if when == "start" else [])
    if when == "cut":
        do(cell, "skip", load=loads[1].pk)
        assert Floor(cell).running.running_until == at("2027-01-11 10:00")
    clock.move_to(at("2027-01-11 10:00"))
    do(cell, "task", tasks=tasks(cell, "end_load"), skip=skip if when == "end" else [])

    assert (states(loads), life(cell), replan_asked(cell)) == (["machined", "clamped", "machined"], 80, True)
    assert cut_times(cell) == [("X", "08:00", "08:30"), ("Z", "08:30", "10:00")]
    assert cell.bookings.get(kind="interrupt").text == "Skipped Y · op 10 · 2 × I-Y, which stays on pallet 1, face B"
    with pytest.raises(Refused, match="has not started"):
        do(cell, "task", task=step(cell, "unclamp", load=loads[1]).pk)


def test_what_is_said_of_a_load_outside_the_booking_is_refused_rather_than_lost(cell, loads):
    clamp_all(loads[:1])
    on(loads[1], "clamp", pallet=2)
    with pytest.raises(Refused, match="is not on that trip"):
        on(loads[0], "start_load", skip=[loads[1].pk])
    with pytest.raises(Refused, match="was clamped before"):
        on(loads[0], "start_load", quantity=1)


def test_what_a_colleague_has_booked_otherwise_does_not_count_as_the_same(cell, loads, clock):
    plan_trips(cell, (1, loads))
    clamps, starts = tasks(cell, "clamp"), tasks(cell, "start_load")
    first = do(cell, "task", tasks=clamps + starts)
    do(cell, "scrap", order="X", part=1)

    assert do(cell, "task", tasks=clamps, quantities={str(loads[0].pk): 2}) == first
    with pytest.raises(Refused, match="was clamped before"):
        do(cell, "task", tasks=clamps, quantities={str(loads[1].pk): 1})
    with pytest.raises(Refused, match="was booked with its trip meanwhile"):
        do(cell, "task", tasks=starts, skip=[loads[1].pk])


def test_parts_that_stay_behind_are_not_counted_onto_the_next_face_of_that_visit(tombstones):
    order = make_released(tombstones, "P", 6, [operation(parts_per_load=4, setups=2)])
    plan_trips(tombstones, (1, list(order.loads.all())))
    do(tombstones, "task", tasks=tasks(tombstones, "clamp"), quantities={str(load_of(order).pk): 3})
    assert list(order.loads.values_list("face", "parts")) == [("A", [1, 2, 3]), ("B", [5, 6]), ("", [4])]


def test_one_face_holds_up_its_pallet_until_it_is_taken_off(cell, loads):
    clamp_all(loads)
    do(cell, "remove-tool", tool="T2")
    with pytest.raises(Refused, match=r"Face C holds up pallet 1\. Tool T2 is not in the magazine"):
        on(loads[0], "start_load")
    do(cell, "take-off", load=loads[2].pk)
    on(loads[0], "start_load")
    assert states(loads) == ["running", "running", "waiting"]


def test_a_pallet_with_a_skipped_face_is_in_one_machine_only(cell, running):
    add_machine(cell, tools=["T1"])
    do(cell, "skip", load=running[0].pk)
    for name, more in (("work", {"kind": "start_load", "machine": "M2"}), ("take-off", {})):
        with pytest.raises(Refused, match="Pallet 1 is in a machine"):
            do(cell, name, load=running[0].pk, **more)


def parts_of(order):
    loads = order.loads.order_by("operation__position", "pk")
    return [(load.operation.code, load.parts) for load in loads]


def test_parts_that_stay_behind_do_not_hold_up_the_next_operation(tombstones):
    order = make_released(tombstones, "P", 6, [operation(code, parts_per_load=4) for code in ("10", "20")])
    before = stored_state(tombstones)
    on(load_of(order), "clamp", quantity=3)
    assert parts_of(order) == [(code, parts) for code in ("10", "20") for parts in ([1, 2, 3], [5, 6, 4])]
    undo_last(tombstones)
    assert stored_state(tombstones) == before

    on(load_of(order), "clamp", quantity=1)
    assert [parts for code, parts in parts_of(order) if code == "20"] == [[1], [5, 6], [2, 3, 4]]
    for part in (1, 5, 2):
        for code in ("10", "20"):
            load = load_of(order, code, part)
            for kind in ("clamp", "start_load", "end_load", "unclamp")[load.state == "clamped" :]:
                on(load, kind)
    order.refresh_from_db()
    assert (order.status, order.good) == ("finished", 6)


def test_a_partly_filled_face_is_undone_after_a_plan_and_told_to_the_erp_part_by_part(tombstones, clock):
    order = make_released(tombstones, "P", 4, [operation(code, 20, parts_per_load=4) for code in ("10", "20")])
    before = stored_state(tombstones)
    on(load_of(order), "clamp", quantity=3)
    assert len(plan_now(tombstones).plan.loads) == 4
    undo_last(tombstones)
    assert stored_state(tombstones) == before

    on(load_of(order), "clamp", quantity=2)
    do(tombstones, "scrap", order="P", part=3)
    plan_now(tombstones)
    follow_the_plan(tombstones, clock)
    told = [event.details for event in tombstones.events.filter(kind="load_done")]
    assert sorted((one["operation"], one["parts"]) for one in told) == [
        (code, parts) for code in ("10", "20") for parts in ([1, 2], [4])
    ]


def test_a_face_is_partly_filled_with_the_parts_that_are_through(tombstones):
    order = make_released(tombstones, "P", 4, [operation("10", parts_per_load=2), operation("20", parts_per_load=4)])
    for kind in ("clamp", "start_load", "end_load", "unclamp"):
        on(load_of(order, part=3), kind)
    second = load_of(order, "20")
    with pytest.raises(Refused, match="must be cut and unclamped first"):
        on(second, "clamp", quantity=3)
    on(second, "clamp", quantity=2)
    assert parts_of(order)[2:] == [("20", [3, 4]), ("20", [1, 2])]


def test_the_trip_goes_on_when_one_face_is_scrapped(cell, running, clock):
    clock.move_to(at("2027-01-11 08:20"))
    for part in (1, 2):
        do(cell, "scrap", order="X", part=part)
    do(cell, "scrap", order="Y", part=1)
    assert Floor(cell).running.running_until == at("2027-01-11 11:00")

    clock.move_to(at("2027-01-11 10:30"))
    on(running[1], "end_load")
    for load in running:
        on(load, "unclamp")
    assert cut_times(cell) == [("X", "08:00", "08:00"), ("Y", "08:00", "09:00"), ("Z", "09:00", "10:30")]
    assert list(cell.orders.values_list("good", "scrapped")) == [(0, 2), (1, 1), (2, 0)]


def test_a_stopped_trip_is_decided_face_by_face(cell, running, clock, api):
    clock.move_to(at("2027-01-11 09:00"))
    do(cell, "tool-broken", tool="T2")
    assert [(load.state, round(load.minutes_left)) for load in Floor(cell).stopped] == [
        ("clamped", left) for left in (0, 30, 90)
    ]
    before = stored_state(cell)

    said = {"load": running[1].pk, "decision": "scrap", "others": {running[0].pk: "made", running[2].pk: "not-begun"}}
    assert api.post(f"{API}/disturbances/stopped-load/", said, format="json").status_code == 201

    assert (states(running), life(cell), Floor(cell).stopped) == (["machined", "machined", "clamped"], 85, None)
    assert cut_times(cell) == [("X", "08:00", "08:30")]
    assert list(cell.orders.values_list("scrapped", flat=True)) == [0, 2, 0]
    undo_last(cell)
    assert stored_state(cell) == before


@pytest.mark.parametrize("name", ["running-late", "machine-down"])
def test_a_delay_holds_up_the_whole_trip(cell, running, name):
    do(cell, name, minutes=20, **({"load": running[2].pk} if name == "running-late" else {}))
    assert {load.running_until for load in cell.loads.all()} == {at("2027-01-11 11:20")}


@pytest.mark.parametrize(("time", "left"), [("08:00", 90), ("08:30", 90), ("08:31", 80), ("12:00", 70)])
def test_a_trip_that_is_broken_off_is_cut_again_whole_and_has_worn_for_what_it_began(cell, running, clock, time, left):
    clock.move_to(at(f"2027-01-11 {time}"))
    do(cell, "interrupt", load=running[2].pk)
    assert (states(running), Floor(cell).running, life(cell)) == (["clamped"] * 3, None, left)


def test_faces_that_were_made_share_the_time_in_whatever_order_that_is_said(cell, running, clock):
    clock.move_to(at("2027-01-11 09:00"))
    do(cell, "tool-broken", tool="T2")
    for load in (running[1], running[0]):
        do(cell, "stopped-load", load=load.pk, decision="made")
    assert cut_times(cell) == [("X", "08:00", "08:30"), ("Y", "08:30", "09:00")]


def test_a_trip_that_is_resumed_past_its_first_face_ends_in_time(cell, running, clock):
    clock.move_to(at("2027-01-11 09:00"))
    do(cell, "tool-broken", tool="T2")
    assert len(plan_now(cell).plan.loads) == 3
    do(cell, "put-tool", tool="T2")
    on(running[0], "start_load")
    assert Floor(cell).running.running_until.replace(second=0, microsecond=0) == at("2027-01-11 11:00")


def test_finishing_one_order_takes_no_other_face_for_made(cell, running):
    do(cell, "finish-order", order="Y", unbooked=True)
    assert states(running) == ["clamped", "done", "clamped"]
    with pytest.raises(Refused, match="Say what became of X, Z"):
        do(cell, "confirm-night")


def test_a_scan_asks_before_it_starts_a_pallet_that_is_not_full_yet(cell, loads, clock):
    plan_trips(cell, (1, loads))
    do(cell, "scan", code=operation_code(loads[0].operation))
    clock.shift(60)
    with pytest.raises(Refused, match="would go without Y"):
        do(cell, "scan", code=operation_code(loads[0].operation))


def test_an_unclamp_is_not_undone_onto_a_face_that_has_another_fixture_now(cell, running):
    on(running[0], "end_load")
    on(running[0], "unclamp")
    mount(cell, {1: "BAB", 2: "AAB"})
    with pytest.raises(Refused, match="the cell has changed since"):
        undo_last(cell)


def test_the_next_plan_is_told_the_faces_and_the_trips(cell, loads, clock):
    later = [load_of(make_released(cell, number)) for number in "VW"]
    plan = plan_trips(cell, (1, loads), (2, later[:1]), (2, later[1:]))
    do(cell, "task", tasks=tasks(cell, "clamp", "start_load", trip=1))

    problem = snapshot(cell, timezone.now(), plan)

    assert (problem.pallets["B"], problem.faces["B"]) == ((1, 2, 3), ("C", "C", ""))
    assert [(one.pallet, one.new_trip) for one in problem.previous] == [(2, False), (2, True)]
    starts = [order.loads[0].started for order in problem.orders if order.id in "XYZ"]
    assert (starts, problem.machine_free_at) == (sorted(set(starts)), at("2027-01-11 11:00"))


def test_a_trip_that_was_ended_too_late_gives_way_to_the_next_with_all_its_faces(cell, running, clock):
    following = load_of(make_released(cell, "W"))
    on(following, "clamp", pallet=2)
    clock.move_to(at("2027-01-11 14:00"))
    on(running[0], "end_load")

    book(cell, "operator", start_as_seen, load=following.pk, number=1, at=at("2027-01-11 11:00"), is_over=False)

    assert cut_times(cell) == [("X", "08:00", "08:30"), ("Y", "08:30", "09:30"), ("Z", "09:30", "11:00")]
    assert Floor(cell).running.started_at == at("2027-01-11 11:00")


def test_a_trip_takes_the_minutes_of_its_machine(cell, loads, clock):
    add_machine(cell, tools=["T1", "T2"])
    loads[0].order.operations.update(machine_minutes={"M2": 90})
    clamp_all(loads)
    on(loads[2], "start_load", machine="M2")
    assert Floor(cell, 2).running.running_until == at("2027-01-11 12:00")

    clock.move_to(at("2027-01-11 12:00"))
    on(loads[2], "end_load")
    on(loads[0], "unclamp")
    assert (cut_times(cell)[0], cell.events.get(kind="load_done").details["minutes"]) == (("X", "08:00", "09:30"), 90)


def test_a_stopped_trip_is_planned_next_and_resumed_for_the_time_it_had_left(cell, running, clock):
    make_released(cell, "W", operations=[operation(tools=["T1"])], priority=10)
    clock.move_to(at("2027-01-11 08:20"))
    do(cell, "tool-broken", tool="T2")
    do(cell, "stopped-load", load=running[0].pk, decision="resume", others={one.pk: "resume" for one in running[1:]})

    assert plan_now(cell).plan.notes == ()
    assert {one.load for one in sequence(cell)[:3]} == set(running)
    do(cell, "put-tool", tool="T2")
    assert on(running[1], "start_load").text.startswith("Resumed")
    assert (Floor(cell).running.running_until, life(cell)) == (at("2027-01-11 11:00"), 70)


def test_a_choice_about_one_face_replaces_that_about_another(cell, loads):
    clamp_all(loads)
    plan_now(cell)
    do(cell, "pin", load=loads[2].pk, place=1)
    do(cell, "refuse", load=loads[0].pk, reason="Chips")

    plan = plan_now(cell).plan
    assert (plan.notes, min(load.start for load in plan.loads)) == ((), at("2027-01-11 14:00"))


def test_a_trip_goes_on_when_one_of_its_orders_is_withdrawn_and_another_rerouted(cell, loads):
    plan_trips(cell, (1, loads))
    withdraw(cell, "planner", loads[2].order)
    do(cell, "task", tasks=tasks(cell, "clamp", "start_load"))
    loads[0].order.item.operations.update(minutes=5)
    take_routing(cell, "planner", loads[0].order)

    assert [load.end for load in plan_now(cell).plan.loads] == [at("2027-01-11 08:30"), at("2027-01-11 09:30")]
