import pytest

from planning.rulebook.saying import Refused
from shopfloor.bookings.routine.scans import operation_code
from shopfloor.floor.agenda import open_steps, sequence
from tests.bookings.floor import API, do, states, step, undo_last, work
from tests.link.machine import Machine, answer, booked, clamped, questions
from tests.shop import add_machine, at, plan_now

TERMINAL = "/cells/C1/terminal/"


def listed(api):
    morning = api.get(f"{API}/floor/").json()["morning"]
    return [entry["expected"] for entry in morning["loads"]] if morning else []


def four_for_the_night(cell, clock, machine):
    """Of an hour each, from 22:00, in the order in which they are to be cut."""
    clock.move_to(at("2027-01-11 21:59"))
    for number, fixture in zip("ABCD", "AABB", strict=True):
        clamped(cell, number, f"P{number}", fixture=fixture)
    plan_now(cell, "due-date")
    machine.wait(1)
    return [start.load for start in sequence(cell)]


def begin(machine, load, by_pallet=True):
    machine.start(load.operation.program, load.pallet if by_pallet else None)


def cut(machine, load, minutes=60, by_pallet=True):
    machine.cut(minutes, load.operation.program, load.pallet if by_pallet else None)


def away(machine, minutes, **meanwhile):
    """The agent starts afresh, and knows only how things stand."""
    values = machine.agent.values | meanwhile
    machine.agent.instead = (503, b"")
    machine.wait(minutes)
    machine.agent.instead = None
    machine.agent.restart()
    if machine.link.cause == "alarm":
        machine.agent.condition("Fault", "401", "Servo")
    machine.agent.say(**values)
    machine.poll()


def morning(*machines):
    machines[0].clock.move_to(at("2027-01-12 06:00"))
    for machine in machines:
        machine.poll()


def test_a_gap_in_a_standing_alarm_makes_no_load(cell, clock, machine, api):
    loads = four_for_the_night(cell, clock, machine)
    cut(machine, loads[0])
    begin(machine, loads[1])
    machine.wait(30)
    machine.alarm()
    machine.wait(60)
    away(machine, 8)
    morning(machine)

    assert listed(api) == ["stopped halfway", "not run", "not run"]


def test_what_a_long_gap_may_have_held_is_asked_and_has_no_big_button(cell, clock, machine, api, signed_in):
    loads = four_for_the_night(cell, clock, machine)
    cut(machine, loads[0])
    away(machine, 100)
    morning(machine)

    operator = signed_in("operator")
    assert (listed(api), "All as listed" in operator.get(TERMINAL).text) == (["unknown"] * 3, False)
    assert "checked" not in operator.get(f"{TERMINAL}dialogs/morning/").text
    assert api.post(f"{API}/bookings/confirm-night/").json()["code"] == "needs_answer"


@pytest.mark.parametrize("by_pallet", [True, False])
def test_the_night_books_on_after_a_gap_across_a_change_of_pallets(cell, clock, machine, api, by_pallet):
    first, second, third, fourth = loads = four_for_the_night(cell, clock, machine)
    begin(machine, first, by_pallet)
    machine.wait(58)
    away(machine, 4, PalletId=str(second.pallet * by_pallet), Program=second.operation.program)
    cut(machine, second, 58, by_pallet)
    cut(machine, third, 60, by_pallet)
    begin(machine, fourth, by_pallet)
    machine.wait(15)
    machine.alarm()
    morning(machine)
    assert (states(loads)[1:3], listed(api)) == (["machined"] * 2, ["unknown", "stopped halfway"])

    do(cell, "confirm-night", made=[first.pk], stopped=[fourth.pk])
    machine.wait(1)
    first.refresh_from_db()
    fourth.refresh_from_db()
    assert (first.ended_at, fourth.state, fourth.minutes_left) == (at("2027-01-11 23:00"), "clamped", 45)
    assert (questions(cell), listed(api)) == ([], [])


def test_a_machine_that_goes_on_by_itself_ends_no_other_machines_night(cell, clock, machine, api, signed_in):
    add_machine(cell, tools=["T1"])
    loads = four_for_the_night(cell, clock, machine)
    own = [start.load for start in sequence(cell, 1)]
    cut(machine, own[0])
    morning(machine)
    machine.wait(3)
    begin(machine, own[1])
    machine.wait(2)

    assert (listed(api), "not seen by the link" in signed_in("operator").get(TERMINAL).text) == (["made"] * 2, False)
    assert len(plan_now(cell).plan.loads) == 1
    do(cell, "confirm-night")
    assert sorted(states(loads)) == ["machined"] * 3 + ["running"]


@pytest.mark.parametrize("execution", ["INTERRUPTED", "STOPPED"])
def test_no_card_ends_a_load_that_the_machine_has_stopped_in(cell, machine, signed_in, api, execution):
    first, _ = (clamped(cell, number, "P1") for number in "AB")
    plan_now(cell, "due-date")
    machine.start("P1")
    machine.wait(15)
    machine.agent.condition("Fault", "401", "Servo")
    machine.say(Execution=execution)

    for minutes in (1, 60):
        machine.wait(minutes)
        page = signed_in("operator").get(TERMINAL).text
        assert f"has stopped in order {first.name}, after 15 min of its 1 h" in page
        untrue = ("Cutting finished", "is still cutting", "is being cut", "Nothing is needed", 'id="card"')
        assert not [words for words in untrue if words in page]
    assert api.post(f"{API}/bookings/", {"task": step(cell, "end_load").pk}).status_code == 409

    do(cell, "work", kind="end_load", load=first.pk, anyway=True)
    assert states([first]) == ["machined"]


def test_a_start_is_refused_with_what_the_machine_reports_of_its_load(cell, machine):
    _, second = (clamped(cell, number, f"P{number}") for number in "AB")
    machine.start("PA")
    machine.wait(15)
    with pytest.raises(Refused, match="is still cutting order A"):
        do(cell, "work", kind="start_load", load=second.pk)

    machine.alarm()
    with pytest.raises(Refused, match=r"has stopped in order A .*, after 15 min of its 1 h"):
        do(cell, "work", kind="start_load", load=second.pk)


def test_no_tap_ends_a_load_that_the_machine_never_began(cell, machine):
    load = clamped(cell, "A", "P1")
    work(load.order, "start_load")
    machine.wait(60)

    with pytest.raises(Refused, match="has not begun"):
        work(load.order, "end_load")


def test_a_resumed_load_that_stops_again_is_not_through(cell, machine):
    load = clamped(cell, "A", "P1")
    machine.cut(35, "P1", until="FEED_HOLD")
    do(cell, "tool-broken", tool="T1")
    do(cell, "put-tool", tool="T1")
    machine.wait(2)
    machine.cut(5, "P1", until="STOPPED")

    assert questions(cell)[0].startswith("It stopped after 5 min of its 25 min")
    with pytest.raises(Refused, match="has stopped in"):
        work(load.order, "end_load")


@pytest.mark.parametrize("by_pallet", [True, False])
def test_a_start_moves_to_the_machine_that_the_pool_took_it_to(cell, clock, machine, new_agent, by_pallet):
    cell.tools.filter(code="T1").update(life_minutes=100)
    add_machine(cell, tools=["T1"])
    second = Machine(cell, clock, new_agent(name="M2"), number=2)
    load = clamped(cell, "A", "P1", tool_minutes={"T1": 30})
    do(cell, "work", kind="start_load", load=load.pk, machine="M1")
    begin(second, load, by_pallet)
    second.wait(2)
    plan_now(cell)
    second.wait(20)
    machine.poll()

    assert list(cell.loads.values_list("state", "machine")) == [("running", 2)]
    assert list(cell.magazine.filter(tool__code="T1").values_list("life_left", flat=True)) == [100, 70]
    assert (questions(cell), cell.alerts.count()) == ([], 0)


def test_a_late_tap_for_tools_and_start_books_the_cut_at_the_machines_times(cell, machine):
    load = clamped(cell, "A", "P1", tools=["T3"])
    plan_now(cell, "due-date")
    machine.wait(10)
    machine.cut(60, "P1")
    machine.wait(20)

    do(cell, "task", tasks=[one.pk for one in open_steps(cell).exclude(kind__in=["end_load", "unclamp"])], strict=True)
    machine.poll()
    assert (booked(cell, "operator"), booked(cell)) == (["start A 08:10"], ["end A 09:10"])
    assert (states([load]), questions(cell)) == (["machined"], [])


def test_an_answer_is_taken_although_the_books_lack_the_tool(cell, machine):
    load, later = clamped(cell, "A", "P1", tools=["T3"]), clamped(cell, "B", "P2")
    machine.cut(60, "P1")
    machine.start("P2")
    machine.wait(5)

    answer(cell, "load", load=load.pk)
    assert (states([load, later]), booked(cell, "operator")) == (
        ["machined", "running"],
        ["start A 08:00", "end A 09:00"],
    )


def test_a_run_can_be_answered_as_a_load_that_was_begun_and_not_finished(cell, machine):
    load = clamped(cell, "A", "P1")
    machine.cut(20, "P1-NEW", until="STOPPED")

    answer(cell, "unfinished", load=load.pk)
    load.refresh_from_db()
    assert (load.state, load.minutes_left, questions(cell)) == ("clamped", 40, [])


def test_an_end_that_was_tapped_late_gives_way_to_the_next_start(cell, machine):
    first, second = clamped(cell, "A", "P1"), clamped(cell, "B", "P2")
    machine.start("P1")
    machine.wait(5)
    machine.is_read = False
    machine.cut(55, "P1", until="READY")
    machine.start("P2")
    machine.wait(10)
    work(first.order, "end_load")
    machine.is_read = True
    machine.poll()

    assert (booked(cell, "operator"), booked(cell)[1:]) == (["end A 09:00"], ["start B 09:00"])
    assert cell.loads.get(pk=first.pk).ended_at == cell.loads.get(pk=second.pk).started_at


def test_a_load_that_the_pool_parks_is_asked_about_by_day_and_can_go_on(cell, machine, api):
    first, second = clamped(cell, "A"), clamped(cell, "B")
    machine.cut(20, pallet=first.pallet, until="STOPPED")
    machine.start(pallet=second.pallet)
    machine.wait(2)
    assert (states([first, second]), listed(api)) == (["clamped", "running"], ["stopped halfway"])
    assert len(plan_now(cell).plan.loads) == 2

    machine.cut(58, pallet=second.pallet)
    machine.cut(40, pallet=first.pallet)
    assert booked(cell) == ["start A 08:00", "start B 08:20", "end B 09:20", "start A 09:20", "end A 10:00"]
    assert (listed(api), questions(cell)) == ([], [])


def test_a_start_that_has_set_a_load_aside_can_be_undone(cell, machine):
    first, second = clamped(cell, "A"), clamped(cell, "B")
    machine.cut(20, pallet=first.pallet, until="STOPPED")
    machine.start(pallet=second.pallet)
    machine.wait(2)
    undo_last(cell)
    machine.wait(1)

    assert states([first, second]) == ["running", "clamped"]


def test_a_load_that_its_machine_passed_over_is_listed_on_the_one_without_a_link(cell, clock, machine, api):
    add_machine(cell, tools=["T1"])
    clock.move_to(at("2027-01-11 21:59"))
    taken, own, other = clamped(cell, "A", "PA"), clamped(cell, "B", "PB"), clamped(cell, "C", fixture="B")
    do(cell, "work", kind="start_load", load=taken.pk, machine="M1")
    do(cell, "work", kind="start_load", load=other.pk, machine="M2")
    plan_now(cell)
    cut(machine, own)
    morning(machine)
    assert (sorted(listed(api)), len(plan_now(cell).plan.loads)) == (["made", "unknown"], 0)

    do(cell, "scan", code=operation_code(taken.operation), confirmed=True)
    taken.refresh_from_db()
    assert (taken.machine, taken.started_at, taken.ended_at) == (2, at("2027-01-11 22:59"), at("2027-01-11 23:59"))


def test_a_cut_whose_bookings_are_undone_is_asked_about_and_not_listed_as_not_run(cell, clock, machine, api):
    for load in four_for_the_night(cell, clock, machine):
        cut(machine, load)
    morning(machine)
    undo_last(cell)
    undo_last(cell)
    machine.wait(1)

    assert listed(api) == ["unknown"]


def gap_near_its_end(machine, program):
    machine.start(program)
    machine.wait(50)
    away(machine, 8)
    machine.wait(3)
    machine.say(Execution="PROGRAM_COMPLETED")
    machine.wait(1)


def test_a_load_goes_on_after_a_gap_near_its_end_where_no_other_has_its_program(cell, machine):
    clamped(cell, "A", "P1")
    gap_near_its_end(machine, "P1")

    assert (booked(cell), questions(cell)) == (["start A 08:00", "end A 09:01"], [])


def test_a_run_after_a_gap_can_be_the_rest_of_a_load_that_is_booked_as_cut(cell, machine, signed_in):
    load = clamped(cell, "A")
    plan_now(cell, "due-date")
    gap_near_its_end(machine, "")
    answer(cell, "load")
    machine.wait(1)
    run = cell.machine_runs.last()
    assert "The rest of" in signed_in("operator").get(f"{TERMINAL}dialogs/machine_run/{run.pk}/").text

    answer(cell, "load", load=load.pk)
    assert (booked(cell, "operator"), questions(cell)) == (["end A 09:01"], [])


def test_a_load_that_stands_after_too_short_a_gap_to_be_through_has_stopped(cell, machine):
    load = clamped(cell, "A", "P1")
    machine.start("P1")
    machine.wait(15)
    away(machine, 8, Execution="STOPPED")
    machine.wait(60)

    with pytest.raises(Refused, match="has stopped in order A"):
        do(cell, "work", kind="end_load", load=load.pk)


def test_a_silent_link_does_not_contradict_who_breaks_off_a_load(cell, machine):
    load = clamped(cell, "A", "P1")
    machine.start("P1")
    machine.wait(15)
    machine.agent.instead = (503, b"")
    machine.wait(5)
    do(cell, "interrupt", load=load.pk)
    machine.wait(1)

    assert questions(cell) == []
