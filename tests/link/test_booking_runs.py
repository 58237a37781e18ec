import pytest

from planning.rulebook.saying import Refused
from planning.rulebook.spellings import program_key
from shopfloor.bookings.routine.scans import operation_code
from shopfloor.floor.agenda import sequence
from tests.bookings.floor import API, do, load_of, replan_asked, states, step, undo_last, work
from tests.link.machine import Machine, answer, booked, clamped, questions
from tests.shop import add_machine, make_released, plan_now


def test_a_start_and_an_end_book_themselves_at_the_machines_times(cell, machine):
    load = clamped(cell, "A", "O100")
    plan_now(cell, "due-date")
    machine.start("100")
    machine.wait(seconds=50)
    assert booked(cell) == []
    machine.wait(seconds=15)
    assert booked(cell) == ["start A 08:00"]
    machine.wait(57)
    machine.agent.say(Execution="PROGRAM_COMPLETED")
    machine.agent.say(Execution="READY")
    machine.wait(3)
    assert booked(cell) == ["start A 08:00", "end A 08:58"]
    assert (states([load]), step(cell, "end_load"), questions(cell)) == (["machined"], None, [])
    assert not replan_asked(cell)


@pytest.mark.parametrize(
    ("reported", "routed"),
    [("TNC:\\parts\\Flange.H", "flange"), ("//CNC_MEM/USER/O0100", "100"), ("78.000000", "O78"), ("A-1.MIN", "a-1.nc")],
)
def test_a_program_is_known_without_its_folder_and_extension(reported, routed):
    assert program_key(reported) == program_key(routed) != program_key(routed + "0000")


def test_the_pallet_goes_before_the_program_and_that_before_the_plan(cell, machine):
    loads = [clamped(cell, number, "P1", fixture=fixture) for number, fixture in zip("ABC", "AAB", strict=True)]
    clamped(cell, "D", "P2", fixture="B")
    plan_now(cell, "due-date")
    machine.cut(60, "P1", loads[2].pallet)
    machine.cut(60, "P2")
    machine.cut(60, "P1")
    machine.cut(60)
    assert [line[4] for line in booked(cell) if line.startswith("end")] == ["C", "D", "A", "B"]


def test_a_control_that_stays_active_over_a_change_of_pallets_starts_a_run_for_each(cell, machine):
    first, second = clamped(cell, "A"), clamped(cell, "B")
    machine.start(pallet=first.pallet)
    machine.wait(60)
    machine.say(PalletId=str(second.pallet))
    machine.wait(2)
    assert [run.load for run in cell.machine_runs.all()] == [first, second]
    assert (booked(cell), questions(cell)) == (["start A 08:00", "end A 09:00", "start B 09:00"], [])


def test_a_change_of_pallets_as_the_programs_last_step_is_no_run(cell, machine):
    first, second = clamped(cell, "A"), clamped(cell, "B")
    machine.start(pallet=first.pallet)
    machine.wait(60)
    machine.say(PalletId=str(second.pallet))
    machine.wait(seconds=20)
    machine.say(Execution="PROGRAM_COMPLETED")
    assert (booked(cell), questions(cell)) == (["start A 08:00", "end A 09:00"], [])


def test_each_machine_books_its_own(cell, machine, clock, new_agent):
    add_machine(cell, tools=["T1"])
    second = Machine(cell, clock, new_agent(name="M2"), number=2)
    clamped(cell, "A", "P1")
    clamped(cell, "B", "P2")
    machine.start("P1")
    second.cut(60, "P2")
    machine.poll()
    assert list(cell.loads.values_list("state", "machine")) == [("running", 1), ("machined", 2)]


def test_a_false_start_is_asked_about_until_the_real_one_comes(cell, machine):
    clamped(cell, "A", "P1")
    machine.cut(0.1, "P1", until="PROGRAM_STOPPED")
    assert (booked(cell), questions(cell)) == ([], ["It may have been a false start."])
    machine.wait(2)
    machine.cut(60, "P1")
    assert (booked(cell), questions(cell)) == (["start A 08:02", "end A 09:02"], [])


def test_an_abort_is_asked_about_and_the_resumed_run_ends_the_same_load(cell, machine):
    loads = [clamped(cell, number, "P1") for number in "AB"]
    plan_now(cell, "due-date")
    machine.cut(20, "P1", until="STOPPED")
    assert questions(cell) == ["It stopped after 20 min of its 1 h, and the control did not say that it had completed."]
    machine.wait(15)
    machine.cut(40, "P1")
    assert (booked(cell), questions(cell)) == (["start A 08:00", "end A 09:15"], [])
    assert states(loads) == ["machined", "clamped"]


def test_moves_by_hand_and_feed_holds_are_no_runs(cell, machine):
    clamped(cell, "A")
    plan_now(cell, "due-date")
    machine.say(ControllerMode="MANUAL")
    machine.cut(30, until="READY")
    machine.say(ControllerMode="AUTOMATIC")
    for state in ("FEED_HOLD", "BANANA", "INTERRUPTED", "PROGRAM_COMPLETED"):
        machine.cut(15, until=state)
        machine.wait(seconds=1)
    assert (booked(cell), cell.machine_runs.count()) == (["start A 08:30", "end A 09:30"], 1)


def test_an_unknown_program_books_nothing_until_the_operator_names_its_load(cell, machine):
    load = clamped(cell, "A", "P1")
    plan_now(cell, "due-date")
    machine.cut(55, "P1-NEW")
    assert (booked(cell), questions(cell)) == ([], ["No load that is booked as clamped has that program."])
    machine.wait(30)
    answer(cell, "load", load=load.pk)
    assert (booked(cell, "operator"), questions(cell)) == (["start A 08:00", "end A 08:55"], [])
    undo_last(cell)
    machine.poll()
    assert (states([load]), len(questions(cell))) == (["clamped"], 1)


def test_a_warm_up_on_a_loaded_pallet_is_asked_about_once(cell, machine):
    load = clamped(cell, "A", "P1")
    machine.cut(20, "WARMUP.H", load.pallet)
    assert "whose program is P1" in questions(cell)[0]
    answer(cell, "never-a-load")
    machine.cut(20, "warmup", load.pallet)
    assert (booked(cell), questions(cell)) == ([], [])


def test_a_load_that_is_clamped_after_a_run_is_not_that_run(cell, machine):
    machine.cut(60, "P1")
    machine.wait(5)
    load = clamped(cell, "A", "P1")
    machine.poll()
    assert (states([load]), len(questions(cell))) == (["clamped"], 1)
    machine.cut(60, "P1")
    assert (booked(cell), len(questions(cell))) == (["start A 09:05", "end A 10:05"], 1)


def test_a_program_that_completes_very_soon_does_not_end_its_load(cell, machine):
    clamped(cell, "A", "P1")
    machine.cut(5, "P1")
    assert questions(cell) == ["It completed after 5 min of its 1 h, which is very soon."]
    answer(cell, "unfinished")
    machine.cut(60, "P1")
    assert booked(cell) == ["start A 08:00", "end A 09:05"]


def test_a_control_that_never_says_completed_has_each_end_asked(cell, machine):
    loads = [clamped(cell, number, "78") for number in "AB"]
    plan_now(cell, "due-date")
    machine.cut(58, "78", until="READY")
    machine.cut(61, "78", until="READY")
    assert (booked(cell), states(loads)) == (["start A 08:00"], ["running", "clamped"])
    for _ in loads:
        answer(cell, "load")
        machine.poll()
    assert booked(cell, "operator") == ["end A 08:58", "end B 09:59"]
    assert (booked(cell), questions(cell)) == (["start A 08:00", "start B 08:58"], [])


def test_what_the_books_forbid_is_booked_once_they_are_put_right(cell, machine):
    clamped(cell, "A", "P1", tools=["T3"])
    machine.start("P1")
    machine.wait(10)
    assert questions(cell) == ["Tool T3 is not in the magazine."]
    do(cell, "put-tool", tool="T3")
    machine.poll()
    assert (booked(cell), questions(cell)) == (["start A 08:00"], [])


def test_taps_ahead_of_the_machine_count_once(cell, machine):
    first, second = (clamped(cell, number, "P1") for number in "AB")
    plan_now(cell, "due-date")
    work(first.order, "start_load")
    machine.wait(2)
    machine.start("P1")
    machine.wait(59)
    work(first.order, "end_load")
    machine.wait(40)
    machine.say(Execution="PROGRAM_COMPLETED")
    assert (booked(cell), questions(cell), states([first, second])) == ([], [], ["machined", "clamped"])


def test_taps_and_scans_behind_the_machine_count_once(cell, machine, api):
    load = clamped(cell, "A", "P1")
    plan_now(cell, "due-date")
    start = sequence(cell)[0]
    machine.start("P1")
    machine.wait(2)
    assert api.post(f"{API}/bookings/", {"task": start.pk}).status_code == 200
    assert api.post(f"{API}/bookings/scan/", {"code": operation_code(load.operation)}).status_code == 200
    machine.cut(58, "P1")
    assert api.post(f"{API}/bookings/work/", {"kind": "end_load", "load": load.pk}).status_code == 200
    assert (len(booked(cell)), booked(cell, "mapics")) == (2, [])


def test_no_card_offers_the_end_of_a_load_that_the_machine_is_still_cutting(cell, machine, api):
    for number in "AB":
        clamped(cell, number, "P1")
    plan_now(cell, "due-date")
    machine.start("P1")
    machine.wait(70)
    assert api.get(f"{API}/floor/").json()["card"] is None
    machine.clock.shift(60)
    assert api.get(f"{API}/floor/").json()["card"]["title"] == "Change to the next load"


def test_what_is_undone_is_not_booked_again(cell, machine):
    wrong, right = clamped(cell, "A"), clamped(cell, "B")
    plan_now(cell, "due-date")
    machine.start()
    machine.wait(2)
    undo_last(cell)
    machine.wait(2)
    assert (booked(cell), questions(cell)) == ([], [f"The start of {wrong.name} was taken back."])
    answer(cell, "load", load=right.pk)
    machine.cut(56)
    assert booked(cell) == ["end B 09:00"]
    undo_last(cell)
    machine.wait(2)
    assert (states([wrong, right]), questions(cell)) == (["clamped", "running"], [])


def test_a_load_that_a_broken_tool_has_stopped_resumes_by_itself(cell, machine):
    load = clamped(cell, "A", "P1")
    machine.cut(20, "P1", until="FEED_HOLD")
    do(cell, "tool-broken", tool="T1")
    machine.wait(4)
    do(cell, "put-tool", tool="T1")
    do(cell, "stopped-load", load=load.pk, decision="resume")
    machine.poll()
    assert (states([load]), questions(cell)) == (["clamped"], [])
    machine.cut(40, "P1")
    assert booked(cell) == ["start A 08:00", "start A 08:24", "end A 09:04"]


def test_an_answer_that_cannot_be_is_refused_and_the_question_stays(cell, machine):
    waiting = load_of(make_released(cell, "A"))
    machine.cut(30, "X")
    for more, cause in (({}, "which load"), ({"load": waiting.pk}, "not clamped")):
        with pytest.raises(Refused, match=cause):
            answer(cell, "load", **more)
    assert len(questions(cell)) == 1


# The traps of a machining centre's real day: the minutes idle, the minutes cut, the program if it is new, and the end.
DAY = [
    (5, 20, "PLATE", "PROGRAM_COMPLETED"),
    (30, 24, "PLATE-2", "PROGRAM_COMPLETED"),
    (17, 6, "PLATE-3", "STOPPED"),
    (16, 10, None, "PROGRAM_COMPLETED"),
    (25, 15, None, "PROGRAM_COMPLETED"),
    (2, 0.1, None, "PROGRAM_STOPPED"),
    (1, 22, "PLATE-4", "PROGRAM_COMPLETED"),
]


@pytest.mark.parametrize("is_read", [True, False], ids=["as it happens", "afterwards"])
def test_a_day_with_false_starts_books_just_its_parts(cell, clock, new_agent, is_read):
    cell.fixtures.update(count=3)
    loads = [
        clamped(cell, number, minutes=20, fixture=fixture) for number, fixture in zip("ABCDEF", "AAABBB", strict=True)
    ]
    plan_now(cell, "due-date")
    machine = Machine(cell, clock, new_agent())
    machine.is_read = is_read
    for idle, minutes, program, end in DAY:
        machine.wait(idle)
        machine.say(Execution="ACTIVE", **({"Program": program} if program else {}))
        machine.wait(minutes / 2)
        machine.say(Execution="FEED_HOLD")
        machine.say(Execution="ACTIVE")
        machine.wait(minutes / 2)
        machine.say(Execution=end)
    machine.is_read = True
    machine.poll()
    assert [line[-5:] for line in booked(cell)[::2]] == ["08:05", "08:55", "09:36", "10:33", "10:51"]
    assert (states(loads), questions(cell)) == (["machined"] * 5 + ["clamped"], [])
