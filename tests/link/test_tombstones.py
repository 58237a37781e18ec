"""A pallet with several faces, under each way in which a control may tell of them."""

from itertools import permutations

import pytest
from django.utils import timezone

from planning.rulebook.saying import Refused
from shopfloor.floor.agenda import open_steps
from shopfloor.link.alerts.reports import report_of
from shopfloor.link.measuring import measured_minutes
from tests.bookings.floor import API, do, load_of, replan_asked, states, undo_last
from tests.bookings.tombstone import clamp_all, cut_times, life, on, plan_trips, three_loads
from tests.link.machine import Machine, answer, booked, clamped, questions
from tests.link.test_schedulers import DIALECTS, every_dialect
from tests.shop import add_machine, at, make_released, operation, plan_now

OWN, SHARED, NONE = ("O1001", "O1002", "O1003"), ("O1000",) * 3, ("",) * 3
MINUTES = dict(zip(OWN, (30, 60, 90), strict=True))
MADE = ["machined"] * 3
BY_MINUTES = [("X", "08:00", "08:30"), ("Y", "08:30", "09:30"), ("Z", "09:30", "11:00")]
with_and_without_pallet = pytest.mark.parametrize("pallet", [1, None])


@pytest.fixture
def faces(tombstones):
    def name(programs, clamp=True):
        loads = three_loads(tombstones)
        for load, program in zip(loads, programs, strict=True):
            load.order.operations.update(program=program)
        if clamp:
            clamp_all(loads)
        return loads

    return name


def cut(machine, *programs, pallet=1, pause=0):
    for program in programs:
        machine.cut(MINUTES[program], program, pallet)
        machine.say(Execution="READY")
        machine.wait(pause)


def listed(api):
    return [entry["expected"] for entry in api.get(f"{API}/floor/").json()["morning"]["loads"]]


def learnt(cell):
    return sorted(one for own in measured_minutes(cell, timezone.now()).values() for one in own[1])


def next_pallet(cell, machine):
    """Pallet 3 is cut. Clamp it first."""
    machine.cut(60, "O2000", 3)
    assert cell.loads.get(order__number="N").state == "machined"


@pytest.fixture
def other(tombstones):
    order = make_released(tombstones, "N", operations=[operation(fixture="B", tools=["T2"])])
    order.operations.update(program="O2000")
    on(load_of(order), "clamp", pallet=3)


@pytest.mark.parametrize(
    ("programs", "named", "pallet"),
    [
        (SHARED, "O1000", 1),
        (SHARED, "O1000", None),
        (OWN, "O5001", 1),
        (NONE, "O5001", 1),
        (("O1001", "", ""), "O5001", 1),
        (OWN, "", 1),
    ],
)
def test_one_program_for_the_whole_pallet(cell, machine, faces, programs, named, pallet):
    loads = faces(programs)
    machine.start(named, pallet)
    machine.wait(100)
    assert (states(loads), life(cell)) == (["running"] * 3, 70)
    machine.cut(80, named, pallet)
    assert (cut_times(cell), questions(cell), learnt(cell)) == (BY_MINUTES, [], [])


@with_and_without_pallet
@pytest.mark.parametrize("order", list(permutations(OWN))[::2])
def test_a_program_for_each_face_in_any_order(cell, machine, faces, order, pallet):
    loads = dict(zip(OWN, faces(OWN), strict=True))
    for done, program in enumerate(order, 1):
        cut(machine, program, pallet=pallet, pause=1)
        assert states([loads[one] for one in order]) == ["machined"] * done + ["running"] * (3 - done)
        assert questions(cell) == []
    spans = [(load.ended_at - load.started_at).seconds / 60 for load in cell.loads.order_by("pk")]
    assert (spans, learnt(cell), life(cell), len(booked(cell))) == ([30, 60, 90], [30, 60, 90], 70, 6)


def test_a_face_that_is_made_waits_for_the_rest_of_its_trip(cell, machine, faces, api):
    faces(OWN)
    cut(machine, "O1003")
    machine.start("O1001", 1)
    machine.wait(10)
    plan = plan_now(cell).plan
    assert (len(plan.loads), min(task.start for task in plan.tasks)) == (2, at("2027-01-11 11:00"))
    assert api.get(f"{API}/results/").json()["total"]["spindle_hours"] == pytest.approx(100 / 60, abs=0.001)


def test_faces_in_another_order_than_the_plan_ask_for_no_new_one(cell, machine, faces):
    plan_trips(cell, (1, faces(OWN)))
    cut(machine, *reversed(OWN))
    assert (len(cut_times(cell)), replan_asked(cell)) == (3, False)


@with_and_without_pallet
def test_two_faces_with_one_program_are_made_once_it_has_run_for_both(cell, machine, faces, pallet):
    loads = faces(("O1001", "O1001", "O1003"))
    cell.loads.get(order__number="Y").order.operations.update(minutes=30)
    cut(machine, "O1001", "O1003", pallet=pallet, pause=1)
    assert (states(loads), questions(cell)) == (["running"] * 3, [])
    cut(machine, "O1001", pallet=pallet)
    assert cut_times(cell) == [("X", "08:00", "08:30"), ("Z", "08:31", "10:01"), ("Y", "10:02", "10:32")]
    assert learnt(cell) == [90]


def test_a_face_that_is_begun_again_does_not_pass_for_two(cell, tombstones, machine):
    order = make_released(cell, "A", 2, [operation(minutes=30, setups=2)])
    loads = list(order.loads.all())
    clamp_all(loads)
    machine.cut(27, "O1001", 1, until="STOPPED")
    cut(machine, "O1001")
    assert states(loads) == ["running"] * 2
    cut(machine, "O1001")
    assert (states(loads), learnt(cell)) == (["machined"] * 2, [])


def test_a_trip_of_one_operation_teaches_its_minutes(cell, tombstones, machine):
    clamp_all(list(make_released(cell, "A", 2, [operation(minutes=30, setups=2)]).loads.all()))
    machine.cut(70, "O1", 1)
    assert learnt(cell) == [35]


@every_dialect
@pytest.mark.parametrize("returns", [True, False])
def test_a_main_program_that_calls_each_face(cell, machine, faces, dialect, returns):
    faces(OWN)
    machine.say(PalletId="1", **DIALECTS[dialect]("5001", "5001"))
    machine.say(Execution="ACTIVE")
    for program in OWN:
        machine.say(**DIALECTS[dialect]("5001", program[1:]))
        machine.wait(MINUTES[program])
        if returns or program == OWN[-1]:
            machine.say(**DIALECTS[dialect]("5001", "5001"))
    machine.say(Execution="PROGRAM_COMPLETED")
    assert (cut_times(cell), questions(cell)) == (BY_MINUTES, [])


@pytest.mark.parametrize("then", ["stands", "goes on"])
def test_a_face_whose_program_never_ran_stays_clamped(cell, other, machine, faces, then):
    loads = faces(OWN)
    cut(machine, "O1001")
    machine.cut(0.1, "O1002", 1)
    cut(machine, "O1003")
    machine.wait(3) if then == "stands" else next_pallet(cell, machine)
    assert (states(loads), life(cell), questions(cell)) == (["machined", "clamped", "machined"], 80, [])
    assert not cell.loads.get(pk=loads[1].pk).is_set_aside
    cut(machine, "O1002")
    assert (states(loads), life(cell)) == (MADE, 70)


@pytest.mark.parametrize(("before", "after", "state"), [(90, 90, "machined"), (30, 60, "clamped")])
def test_a_pallet_that_is_started_again_at_once_for_its_skipped_face(cell, machine, faces, before, after, state):
    """Or whose end was only tapped too soon."""
    loads = faces(SHARED)
    machine.say(PalletId="1", Program="O9000", ActiveProgram="O1000", Execution="ACTIVE")
    machine.wait(before)
    on(loads[0], "end_load", skip=[loads[2].pk], anyway=True)
    machine.say(ActiveProgram="O9000")
    machine.say(ActiveProgram="O1000")
    machine.wait(after)
    machine.say(Execution="PROGRAM_COMPLETED")
    assert (states(loads), questions(cell)) == (["machined", "machined", state], [])
    assert cut_times(cell)[2:] == BY_MINUTES[2:] * (state == "machined")


def test_a_face_that_the_operator_skips_leaves_the_run_to_the_others(cell, machine, faces):
    loads = faces(SHARED)
    machine.start("O1000", 1)
    machine.wait(5)
    do(cell, "skip", load=loads[0].pk)
    machine.cut(145, "O1000", 1)
    assert (states(loads), questions(cell)) == (["clamped", "machined", "machined"], [])


def test_a_face_that_is_scrapped_leaves_the_run_to_the_others(cell, machine, faces):
    loads = faces(SHARED)
    machine.start("O1000", 1)
    machine.wait(5)
    for part in (1, 2):
        do(cell, "scrap", order="X", part=part)
    machine.cut(175, "O1000", 1)
    assert (states(loads), questions(cell)) == (MADE, [])


@pytest.mark.parametrize("decision", ["made", "scrap"])
def test_a_run_that_was_held_goes_on_without_the_face_that_it_had_passed(cell, machine, faces, decision):
    x, y, z = loads = faces(SHARED)
    machine.start("O1000", 1)
    machine.wait(60)
    machine.say(Execution="FEED_HOLD")
    do(cell, "tool-broken", tool="T2")
    do(cell, "stopped-load", load=x.pk, decision=decision, others={y.pk: "resume", z.pk: "resume"})
    do(cell, "put-tool", tool="T2")
    machine.wait(5)
    machine.cut(120, "O1000", 1)
    assert (states(loads), questions(cell)) == (MADE, [])


@pytest.mark.parametrize(
    ("programs", "seen", "running"), [(SHARED, "O1000", {"X": 2, "Y": 2}), (OWN, "O1003", {"Z": 2})]
)
def test_a_pallet_with_a_skipped_face_is_seen_in_one_machine_only(
    cell, faces, clock, new_agent, programs, seen, running
):
    add_machine(cell, tools=["T1", "T2"])
    x, _, z = faces(programs)
    on(x, "start_load", machine="M1", skip=[z.pk])
    second = Machine(cell, clock, new_agent(name="M2"), number=2)
    second.start(seen, 1)
    second.wait(5)
    assert dict(cell.loads.filter(state="running").values_list("order__number", "machine")) == running


@pytest.mark.parametrize("kind", ["start_load", "end_load"])
def test_a_skip_that_the_machine_has_overtaken_is_not_lost(cell, machine, faces, kind):
    x, y, _ = faces(SHARED)
    machine.start("O1000", 1)
    machine.wait(5) if kind == "start_load" else machine.cut(180, "O1000", 1)
    with pytest.raises(Refused, match="was booked with its trip meanwhile"):
        on(x, kind, skip=[y.pk])


@pytest.mark.parametrize(("minutes", "doubt"), [(150, "something may have been left out"), (240, "more or other work")])
def test_a_time_that_does_not_fit_the_faces_is_asked_about(cell, machine, faces, signed_in, minutes, doubt):
    loads = faces(SHARED)
    machine.cut(minutes, "O1000", 1)
    machine.wait(3)
    page = signed_in("operator").get("/cells/C1/terminal/").text
    assert (states(loads), doubt in page, "Is X, Y, Z · pallet 1 · 3 faces finished?" in page) == (
        ["running"] * 3,
        True,
        True,
    )
    answer(cell, "load")
    assert (states(loads), questions(cell)) == (MADE, [])


def test_the_answer_may_be_given_face_by_face(cell, machine, faces):
    x, y, z = faces(SHARED)
    machine.cut(150, "O1000", 1)
    machine.wait(3)
    answer(cell, "unfinished", load=x.pk)
    do(cell, "stopped-load", load=x.pk, decision="not-begun", others={str(y.pk): "made", str(z.pk): "made"})
    machine.wait(1)
    assert (states([x, y, z]), questions(cell), life(cell)) == (["clamped", "machined", "machined"], [], 80)


@pytest.mark.parametrize("minutes", [150, 240])
def test_a_trip_in_doubt_does_not_hold_up_the_next(cell, other, machine, faces, api, minutes):
    faces(SHARED)
    machine.cut(minutes, "O1000", 1)
    next_pallet(cell, machine)
    assert listed(api) == ["unknown"] * 3


@pytest.fixture
def alarmed(cell, other, machine, faces):
    """In its second face, which is Z."""
    loads = faces(OWN)
    cut(machine, "O1001")
    machine.start("O1003", 1)
    machine.wait(40)
    machine.alarm()
    machine.say(Execution="STOPPED")
    machine.wait(15)
    assert states(loads) == ["machined", "running", "running"]
    return loads


@pytest.mark.parametrize("minutes", [50, 90], ids=["resumed", "restarted"])
def test_after_an_alarm_the_trip_goes_on(cell, machine, alarmed, minutes):
    assert questions(cell) == [
        "Face C: It stopped after 40 min of its 1 h 30 min, and the control did not say that it had completed."
    ]
    with pytest.raises(Refused, match="has stopped"):
        on(alarmed[1], "end_load")
    machine.agent.condition("Normal")
    machine.cut(minutes, "O1003", 1)
    cut(machine, "O1002")
    assert (states(alarmed), questions(cell), life(cell), learnt(cell)) == (MADE, [], 70, [30, 60])


def test_after_an_alarm_the_pallet_is_given_up(cell, machine, alarmed, api):
    machine.agent.condition("Normal")
    next_pallet(cell, machine)
    assert listed(api) == ["not run", "stopped halfway"]
    do(cell, "confirm-night")
    left = dict(cell.loads.filter(state="clamped", started_at=None).values_list("order__number", "minutes_left"))
    assert left == {"Y": None, "Z": 50}


@pytest.mark.parametrize("has_gone_on", [False, True])
def test_cut_again_keeps_the_wear_of_the_faces_that_the_control_began(cell, machine, alarmed, has_gone_on):
    if has_gone_on:
        machine.agent.condition("Normal")
        next_pallet(cell, machine)
    do(cell, "interrupt", load=alarmed[1].pk)
    assert (states(alarmed), life(cell)) == (["machined", "clamped", "clamped"], 80)


def test_a_stopped_trip_has_its_faces_in_the_order_of_the_control(cell, machine, faces):
    x, y, z = faces(OWN)
    for program in ("O1003", "O1001"):
        machine.cut(90 if program == "O1003" else 10, program, 1, until="READY")
    do(cell, "tool-broken", tool="T2")
    do(cell, "stopped-load", load=x.pk, decision="cut-again", others={y.pk: "not-begun", z.pk: "made"})
    assert cut_times(cell) == [("Z", "08:00", "09:30")]


def test_an_end_that_is_tapped_gives_each_face_the_time_of_its_own_run(cell, machine, faces):
    loads = faces(OWN)
    for program, minutes in (("O1002", 66), ("O1003", 84), ("O1001", 30)):
        machine.cut(minutes, program, 1, until="READY")
    on(loads[0], "end_load", anyway=True)
    assert cut_times(cell) == [("Y", "08:00", "09:06"), ("Z", "09:06", "10:30"), ("X", "10:30", "11:00")]


@pytest.mark.parametrize("programs", [OWN, NONE])
def test_one_completed_face_does_not_finish_the_order_of_another(cell, machine, faces, programs):
    faces(programs)
    cut(machine, "O1003", pause=1)
    with pytest.raises(Refused, match="not known to be cut"):
        do(cell, "finish-order", order="Y")


def test_finished_is_not_said_of_a_face_that_was_not_begun(cell, machine, alarmed, signed_in):
    assert f"Is {alarmed[2].name} finished?" in signed_in("operator").get("/cells/C1/terminal/").text
    answer(cell, "load")
    assert states(alarmed) == ["machined", "running", "machined"]


def test_an_alert_names_the_pallet(cell, machine, alarmed):
    alert = cell.alerts.get()
    report = report_of(alert.messages.model(alert=alert))
    assert (report["pallet"], "has stopped with an alarm: 401 Servo (pallet 1)." in report["text"]) == (1, True)


def gap(machine, minutes, **then):
    machine.say(Execution="UNAVAILABLE")
    machine.wait(minutes)
    machine.say(Execution="ACTIVE", **then)


def test_a_gap_inside_a_face_changes_nothing(cell, machine, faces):
    faces(OWN)
    cut(machine, "O1001")
    machine.start("O1002", 1)
    machine.wait(10)
    gap(machine, 30)
    machine.cut(20, "O1002", 1)
    cut(machine, "O1003")
    assert (cut_times(cell), questions(cell), learnt(cell)) == (BY_MINUTES, [], [30, 90])


def test_a_gap_that_hides_the_end_of_a_face_is_asked_about(cell, machine, faces):
    loads = faces(OWN)
    machine.start("O1001", 1)
    machine.wait(20)
    gap(machine, 80, Program="O1003")
    machine.cut(80, "O1003", 1)
    machine.wait(3)
    assert states(loads) == ["running"] * 3
    assert questions(cell) == ["Face A: The link broke after 20 min of its 30 min, and its end was not seen."]
    answer(cell, "load")
    assert cut_times(cell) == BY_MINUTES


def test_a_face_that_a_gap_may_hide_is_not_taken_for_skipped(cell, other, machine, faces, api):
    faces(OWN)
    gap(machine, 40, Program="O1002", PalletId="1")
    machine.cut(50, "O1002", 1)
    cut(machine, "O1003", pause=5)
    next_pallet(cell, machine)
    assert listed(api) == ["unknown"]


@pytest.mark.parametrize("is_behind", [False, True])
def test_taps_and_the_machine_count_once(cell, machine, faces, is_behind):
    loads = faces(OWN)
    on(loads[0], "start_load")
    machine.is_read = not is_behind
    cut(machine, "O1003", "O1002")
    machine.start("O1001", 1)
    machine.wait(29)
    on(loads[0], "end_load", anyway=True)
    machine.cut(1, "O1001", 1)
    machine.is_read = True
    machine.wait(5)
    assert (states(loads), questions(cell), life(cell)) == (MADE, [], 70)
    assert len(booked(cell)) + len(booked(cell, "operator")) == 6
    assert not cell.machine_runs.filter(load=None).exists()


def test_an_end_that_is_undone_is_not_booked_again(cell, machine, faces):
    loads = faces(OWN)
    cut(machine, "O1001")
    undo_last(cell)
    cut(machine, "O1002", "O1003")
    assert (states(loads), questions(cell)) == (["running"] * 3, [f"The end of {loads[0].name} was taken back."])


def test_clamps_that_are_booked_late_all_join_the_trip(cell, machine, faces):
    loads = faces(SHARED, clamp=False)
    machine.start("O1000", 1)
    machine.wait(10)
    assert questions(cell) == ["That pallet is not booked as holding a load to cut."]
    for load, face in zip(loads, "ABC", strict=True):
        on(load, "clamp", pallet=1, face=face)
        machine.wait(1)
    machine.cut(167, "O1000", 1)
    assert cut_times(cell) == BY_MINUTES


@pytest.mark.parametrize("tap", ["in the trip", "after it", "never"])
def test_a_visit_is_booked_late_beside_a_face_that_was_clamped_before(cell, machine, faces, tap):
    loads = faces(SHARED, clamp=False)
    clamp_all(loads[:1])
    plan_trips(cell, (1, loads))
    card = list(open_steps(cell).filter(kind="clamp").values_list("pk", flat=True))
    machine.start("O1000", 1)
    machine.wait(10)
    assert "has faces of pallet 1 to clamp first" in questions(cell)[0]
    if tap == "in the trip":
        do(cell, "task", tasks=card)
    machine.cut(20 if tap == "never" else 170, "O1000", 1)
    if tap == "after it":
        machine.wait(1)
        do(cell, "task", tasks=card)
        machine.wait(1)
    if tap != "in the trip":
        answer(cell, "load", load=loads[0].pk)
    assert (cut_times(cell), questions(cell)) == (BY_MINUTES[: 1 if tap == "never" else 3], [])


def test_a_card_that_unloads_and_starts_is_booked_after_the_link_has_seen_the_start(cell, machine, faces):
    loads = faces(OWN)
    cut(machine, "O1001", pause=10)
    plan_now(cell, "due-date")
    off, start = open_steps(cell).filter(kind__in=["unclamp", "start_load"])[:2]
    machine.start("O1002", 1)
    machine.wait(5)
    with pytest.raises(Refused, match="Pallet 1 is in a machine"):
        do(cell, "task", tasks=[off.pk], strict=True)

    do(cell, "task", tasks=[off.pk, start.pk])

    assert states(loads) == ["done", "running", "running"]


def test_a_pallet_that_ran_unbooked_is_chosen_once(cell, machine, faces, signed_in):
    loads = faces(OWN, clamp=False)
    cut(machine, "O1002", "O1001", "O1003", pause=1)
    clamp_all(loads)
    machine.wait(1)
    assert states(loads) == ["clamped"] * 3
    dialog = signed_in("operator").get(f"/cells/C1/terminal/dialogs/machine_run/{cell.machine_runs.first().pk}/")
    assert dialog.text.count("<b>Pallet 1:</b>") == 1
    answer(cell, "load", load=loads[0].pk)
    machine.wait(1)
    assert cut_times(cell) == [("Y", "08:00", "09:00"), ("X", "09:01", "09:31"), ("Z", "09:32", "11:02")]


def test_the_program_of_other_work_is_no_master_program(cell, other, machine, faces):
    loads = faces(OWN)
    machine.cut(180, "O2000", 1)
    assert (states(loads), "with the programs O1001, O1002, O1003" in questions(cell)[0]) == (["clamped"] * 3, True)


def test_a_control_that_never_says_completed_is_asked_once_for_the_trip(cell, machine, faces):
    faces(OWN)
    for program in OWN:
        assert questions(cell) == []
        machine.cut(MINUTES[program], program, 1, until="READY")
    assert len(questions(cell)) == 1
    answer(cell, "load")
    assert (cut_times(cell), learnt(cell)) == (BY_MINUTES, [30, 60, 90])


def test_a_trip_is_held_to_the_minutes_of_its_own_machine(cell, faces, clock, new_agent):
    add_machine(cell, tools=["T1", "T2"])
    loads = faces(SHARED)
    for load in loads:
        load.order.operations.update(machine_minutes={"M2": load.minutes * 1.5})
    slow = Machine(cell, clock, new_agent(name="M2"), number=2)
    slow.cut(270, "O1000", 1)
    assert (states(loads), cut_times(cell)[1]) == (MADE, ("Y", "08:45", "10:15"))


def test_a_start_is_proven_by_the_minutes_of_its_own_machine(cell, clock, new_agent):
    add_machine(cell, tools=["T1"])
    load = clamped(cell, "A", minutes=60, machine_minutes={"M2": 0.8})
    fast = Machine(cell, clock, new_agent(name="M2"), number=2)
    fast.cut(0.8, pallet=load.pallet)
    assert states([load]) == ["machined"]
