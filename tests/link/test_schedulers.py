"""Controls that stay active all night, under a program that calls the parts' programs."""

import json
from dataclasses import asdict
from itertools import pairwise
from random import Random

import pytest

from planning.rulebook.spellings import program_key
from shopfloor.mtconnect.control import Control
from shopfloor.mtconnect.documents import ItemRole, Observation
from tests.bookings.floor import states
from tests.link.machine import booked, clamped, questions
from tests.shop import plan_now

# How each kind of control says that its main program is in a called one.
DIALECTS = {
    "two items": lambda main, active: {"Program": main, "ActiveProgram": active},
    "empty in main": lambda main, active: {"Program": main, "ActiveProgram": "" if active == main else active},
    "fanuc": lambda main, active: {"Program": f"{main}.{active}"},
    "one name": lambda main, active: {"Program": active},
}
ROLES = {"Program": ItemRole.PROGRAM, "ActiveProgram": ItemRole.ACTIVE_PROGRAM, "PalletId": ItemRole.PALLET}
every_dialect = pytest.mark.parametrize("dialect", DIALECTS)


def play(script, dialect="two items", main="9000", routed=("1001", "1002"), through_json=False):
    """Its words are a state, `p3` for a pallet, `o1001` for the active program, `!` and `ok` for an alarm, `gap`, or
    the seconds that pass. Gives each run as its program, pallet, minutes and ending, after `?` if its start is unseen.
    """
    control, at, runs = Control(routed=list(routed)), 1e9, []
    for word in f"READY o{main} {script}".split():
        if through_json:
            ended, control = control.ended, Control.of(json.loads(json.dumps(asdict(control))))
            control.ended = ended
        if word.isdigit():
            at += int(word)
            control.advance(at)
        elif word == "gap":
            control.lose(at)
        elif word in ("!", "ok"):
            control.hear(Observation(1, at, ItemRole.CONDITION, "FAULT" if word == "!" else "NORMAL"), at)
        elif word.isupper():
            control.hear(Observation(1, at, ItemRole.EXECUTION, word), at)
        else:
            values = {"PalletId": word[1:]} if word[0] == "p" else DIALECTS[dialect](main, word[1:])
            for tag, value in values.items():
                if control.values.get(ROLES[tag]) != value:
                    control.hear(Observation(1, at, ROLES[tag], value), at)
    assert all(one.end <= other.start for one, other in pairwise(run for run in control.runs if run.counts))
    for run in (run for run in control.runs if run.counts):
        words = ("" if run.start_seen else "?", run.program, run.pallet and f"p{run.pallet}")
        runs.append(" ".join(filter(None, (*words, f"{run.cut_by(at) / 60:.0f}", run.ending or "open"))))
    return runs


@every_dialect
def test_a_night_under_a_scheduler_books_each_load(cell, machine, dialect):
    programs = zip("ABC", ("O1001", "O1001", "O1002"), "AAB", strict=True)
    loads = [clamped(cell, number, program, fixture=fixture) for number, program, fixture in programs]
    plan_now(cell, "due-date")

    def be_in(program, **time):
        machine.say(**DIALECTS[dialect]("9000", program))
        machine.wait(**time)

    be_in("9000")
    machine.say(Execution="ACTIVE")
    machine.wait(2)
    for load in loads:
        machine.say(PalletId=str(load.pallet))
        be_in(load.operation.program[1:], minutes=30)
        be_in("9001", minutes=2)
        be_in(load.operation.program[1:], minutes=27)
        be_in("9000", minutes=1)
        assert questions(cell) == []
    machine.wait(60)
    starts = ["start A 08:02", "start B 09:02", "start C 10:02"]
    assert (booked(cell)[::2], booked(cell)[1::2]) == (starts, ["end A 09:01", "end B 10:01", "end C 11:01"])
    assert (questions(cell), cell.machine_runs.count(), machine.link.cause) == ([], 3, "idle")


def test_a_reset_inside_a_called_program_is_asked_about(cell, machine):
    load = clamped(cell, "A", "O1001")
    machine.say(PalletId=str(load.pallet), Program="9000.1001", Execution="ACTIVE")
    machine.wait(55)
    machine.say(Program="9000.9000", Execution="STOPPED")
    machine.wait(30)
    assert states([load]) == ["running"]
    assert questions(cell) == ["It stopped after 55 min of its 1 h, and the control did not say that it had completed."]


FIRST = "p1 ACTIVE 10 o1001 1800"
NEXT = "o9000 10 p2 10 o1002 1200"


@every_dialect
@pytest.mark.parametrize(
    ("script", "runs"),
    [
        (f"{FIRST} o9000 10 p2 o1001 1200 o9000 PROGRAM_COMPLETED", ["1001 p1 30 completed", "1001 p2 20 completed"]),
        (f"{FIRST} o9000 1 o9002 15 p2 o9000 1 o1002 1200", ["1001 p1 30 completed", "1002 p2 20 open"]),
        (f"{FIRST} o9000 WAIT 3000 p2 ACTIVE o1002 1200", ["1001 p1 30 completed", "1002 p2 20 open"]),
        ("p4 ACTIVE 120 p1 10 o1001 1800", ["1001 p1 30 open"]),
        (f"{FIRST} o9000 20 READY", ["1001 p1 30 completed"]),
        # The return is too short to be seen, or the part's program changes the pallet itself.
        (f"{FIRST} p2 o1002 1200", ["1001 p1 30 completed", "1002 p2 20 open"]),
        (f"{FIRST} o1002 p2 1200", ["1001 p1 30 completed", "1002 p2 20 open"]),
        (f"{FIRST} p2 1200", ["1001 p1 30 completed", "1001 p2 20 open"]),
        (f"{FIRST} p2 10 o9000 1 o1002 1200", ["1001 p1 30 completed", "1002 p2 20 open"]),
        (f"{FIRST} o9000 1 o1001 15 p2 1200", ["1001 p1 30 completed", "1001 p2 20 open"]),
        # Macros, and a program that is called once for each side of a tombstone.
        ("p1 ACTIVE 10 o1001 1 o9001 120 o1001 1680 o9000 90", ["1001 p1 30 completed"]),
        (f"{FIRST} o9000 8 o1001 1800 o9000 90", ["1001 p1 60 completed"]),
        (f"{FIRST} o1002 600", ["1001 p1 30 stopped", "1002 p1 10 open"]),
        (f"{FIRST} o9000 10 p2 o777 1200 o9000 90", ["1001 p1 30 completed", "777 p2 20 completed"]),
        # No pallet is named.
        ("ACTIVE 10 o1001 1800 o9000 20 o1001 1200 o9000 20", ["1001 30 completed", "1001 20 completed"]),
        ("ACTIVE 10 o1001 1800 o1002 1200", ["1001 30 completed", "1002 20 open"]),
        ("ACTIVE 10 o1001 1800 o9000 1 o1001 1200", ["1001 30 stopped", "1001 20 open"]),
        # Alarms and resets.
        (f"{FIRST} o9000 1 READY 100", ["1001 p1 30 stopped"]),
        (f"{FIRST} o9000 INTERRUPTED 20 ACTIVE 100", ["1001 p1 30 stopped"]),
        (f"{FIRST} FEED_HOLD 20 o9000 20 ACTIVE 100", ["1001 p1 30 stopped"]),
        (f"{FIRST} PROGRAM_STOPPED 20 ACTIVE o9000 100", ["1001 p1 30 stopped"]),
        (f"{FIRST} ! 120 {NEXT}", ["1001 p1 32 stopped", "1002 p2 20 open"]),
        (f"{FIRST} ! 5 ok 5 {NEXT}", ["1001 p1 30 stopped", "1002 p2 20 open"]),
        (f"{FIRST} o9000 ! 10 p2 10 o1002 1200 o9000 90", ["1001 p1 30 stopped", "1002 p2 20 completed"]),
        (f"{FIRST} ! o9000 2 PROGRAM_COMPLETED", ["1001 p1 30 stopped"]),
        (f"{FIRST} ! INTERRUPTED 60 ok ACTIVE 600 o9000 90", ["1001 p1 40 completed"]),
        (f"{FIRST} STOPPED 60 ACTIVE {NEXT}", ["1001 p1 30 stopped", "1002 p2 20 open"]),
        (f"{FIRST} STOPPED o9000 ACTIVE 9 o1001 20 o9000 90", ["1001 p1 30 stopped", "1001 p1 0 stopped"]),
        (f"{FIRST} STOPPED o9000 ACTIVE 9 o1001 1800 o9000 90", ["1001 p1 30 stopped", "1001 p1 30 completed"]),
        # Gaps.
        (f"{FIRST} gap 99 ACTIVE p1 o1001 600 o9000 90", ["1001 p1 30 lost", "? 1001 p1 10 completed"]),
        (f"{FIRST} gap 99 ACTIVE p1 o9001 9 o1001 600", ["1001 p1 30 lost", "? 1001 p1 10 open"]),
        (f"{FIRST} gap 99 ACTIVE p1 {NEXT}", ["1001 p1 30 lost", "1002 p2 20 open"]),
        (f"{FIRST} gap 99 ACTIVE p2 o1002 600", ["1001 p1 30 lost", "? 1002 p2 10 open"]),
        (f"{FIRST} o9000 1 gap 99", ["1001 p1 30 stopped"]),
    ],
)
def test_where_a_called_program_ends_and_how(script, runs, dialect):
    assert play(script, dialect) == runs


@every_dialect
@pytest.mark.parametrize("routed", [("1001",), ()], ids=["routed", "unknown"])
def test_a_parts_own_subprograms_do_not_end_its_run(dialect, routed):
    script = "p1 ACTIVE 1 o9001 9 o1001 5 o2001 1200 o1001 90 o2002 1100 o1001 p2 20 PROGRAM_COMPLETED"
    [run] = play(script, dialect, main="1001", routed=routed)
    assert run.endswith("p1 40 completed")
    assert run.startswith("1001") or (dialect, routed) == ("one name", ())


@pytest.mark.parametrize(
    ("script", "runs"),
    [
        ("p1 ACTIVE 1800 p2 1200 p0 3000", ["p1 30 completed", "p2 20 completed"]),
        ("p1 ACTIVE 1800 WAIT p0 10 p2 ACTIVE 1200", ["p1 30 completed", "p2 20 open"]),
        ("p1 ACTIVE 1800 p2 WAIT 120 ACTIVE 2 PROGRAM_COMPLETED", ["p1 30 completed"]),
        ("p1 ACTIVE 1800 p2 20 p1 600", ["p1 40 open"]),
        ("p1 ACTIVE 1800 ! 20 p2 1200", ["p1 30 stopped", "p2 20 open"]),
        ("p1 ACTIVE 1800 ! p2 9 PROGRAM_COMPLETED", ["p1 30 stopped"]),
        ("p1 ACTIVE 1800 INTERRUPTED 60 p2 ACTIVE 1200", ["p1 30 stopped", "p2 20 open"]),
        ("p1 ACTIVE 1800 gap 99 p1 ACTIVE 120 p2 600", ["p1 30 lost", "? p1 2 stopped", "p2 10 open"]),
        ("p1 ACTIVE 1800 READY ACTIVE 120 p2 1200", ["p1 30 stopped", "p1 2 stopped", "p2 20 open"]),
    ],
)
def test_a_control_that_names_only_the_pallet(script, runs):
    assert play(script, main="") == runs


@pytest.mark.parametrize("dialect", ["two items", "fanuc"])
def test_a_scheduler_is_known_by_its_pallets_where_no_routing_names_a_program(dialect):
    runs = play(f"{FIRST} {NEXT} o9000 3000", dialect, routed=())
    assert runs == ["1001 p1 30 completed", "1002 p2 20 completed"]


@every_dialect
def test_an_unknown_scheduler_that_ends_after_a_reset_has_not_completed_the_part(dialect):
    runs = play(f"{FIRST} READY o9000 ACTIVE 120 PROGRAM_COMPLETED", dialect, routed=())
    assert runs == ["9000 p1 30 stopped", "9000 p1 2 stopped"]


def test_a_name_with_a_point_is_split_only_on_a_fanuc():
    assert program_key("1001.1001") == program_key("O1001")
    assert program_key("4711.10") != program_key("4711.20")
    for routed in ((), ("4711.20", "4711")):
        assert play("ACTIVE 600", "one name", main="4711.20", routed=routed) == ["4711.20 10 open"]


@pytest.mark.parametrize("pause", ["WAIT", "PROGRAM_STOPPED", "OPTIONAL_STOP", "PROGRAM_OPTIONAL_STOP"])
def test_a_pause_that_the_program_asks_for_ends_no_run(pause):
    def runs(rest):
        return play(f"ACTIVE 600 {pause} 3000 {rest}", "one name", main="1001")

    assert runs("FEED_HOLD 9 ACTIVE 600 PROGRAM_COMPLETED") == ["1001 20 completed"]
    assert runs("! 601") == runs("READY") == ["1001 10 stopped"]


def test_another_program_after_a_program_stop_is_another_run():
    script = "ACTIVE 600 PROGRAM_STOPPED 60 ACTIVE 1 o2 1200 PROGRAM_COMPLETED"
    assert play(script, "one name", main="1") == ["1 10 stopped", "2 20 completed"]


def test_a_run_that_stood_at_a_program_stop_through_a_gap_does_not_start_anew():
    script = "ACTIVE 600 gap 99 o1001 PROGRAM_STOPPED 60 ACTIVE 600"
    assert play(script, "one name", main="1001") == ["1001 10 lost", "? 1001 10 open"]


@every_dialect
def test_any_reports_give_runs_in_order_and_the_same_from_a_stored_track(dialect):
    words = "ACTIVE ACTIVE ACTIVE READY WAIT FEED_HOLD PROGRAM_STOPPED PROGRAM_COMPLETED ! ok gap p0 p1 p2"
    words += " o9000 o9000 o1001 o1002 o9001 1 4 20 20 70 70 700"
    for seed in range(30):
        script = " ".join(Random(seed).choices(words.split(), k=60))
        assert play(script, dialect) == play(script, dialect, through_json=True), script
