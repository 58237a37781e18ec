from datetime import timedelta
from random import Random

import pytest
from django.utils import timezone

from shopfloor.link import following
from shopfloor.link.following import Follower
from shopfloor.link.linking import save_link
from shopfloor.link.service import LinkService
from shopfloor.runs.pulses import silence_limit
from tests.bookings.floor import states, work
from tests.link.machine import Machine, answer, booked, clamped, questions
from tests.shop import plan_now

RUBBISH = (200, b"<html><h1>Router login for secret-host</h1></html>")


def gaps(cell):
    spells = cell.machine_spells.filter(cause="unknown")
    return [" ".join(f"{at.astimezone(cell.zone):%H:%M}" for at in (one.start, one.end)) for one in spells]


def fill_the_buffer(machine):
    for number in range(machine.agent.buffer_size):
        machine.agent.say(LineNumber=f"{timezone.now()} {number}")


def test_what_ran_before_the_link_was_made_is_not_booked(cell, clock, new_agent):
    load, agent = clamped(cell, "A", "P1"), new_agent()
    agent.say(Execution="READY", Program="P1")
    agent.say(Execution="ACTIVE")
    clock.shift(3600)
    agent.say(Execution="PROGRAM_COMPLETED")
    Machine(cell, clock, agent).wait(1)
    assert (states([load]), cell.machine_runs.count()) == (["clamped"], 0)


def test_a_load_that_was_running_when_the_link_was_made_ends_by_itself(cell, clock, new_agent):
    work(clamped(cell, "A", "P1").order, "start_load")
    clock.shift(3600)
    machine = Machine(cell, clock, new_agent(), execution="ACTIVE")
    machine.wait(seconds=20)
    machine.say(Execution="PROGRAM_COMPLETED")
    assert booked(cell) == ["end A 09:00"]


def test_an_outage_loses_nothing_and_doubles_nothing_that_was_tapped_meanwhile(cell, machine, signed_in):
    loads = [clamped(cell, number, "P1", fixture=fixture) for number, fixture in zip("ABCD", "AABB", strict=True)]
    plan_now(cell, "due-date")
    machine.agent.instead = RUBBISH
    work(loads[0].order, "start_load")
    machine.cut(60, "P1")
    machine.start("P1")
    machine.wait(5)
    work(loads[0].order, "end_load")
    work(loads[1].order, "start_load")
    machine.cut(55, "P1")
    machine.cut(60, "P1")
    assert "Book starts and ends by hand" in signed_in("operator").get("/cells/C1/terminal/").text
    page = signed_in("admin").get("/cells/C1/setup/link/").text
    assert ("not MTConnect" in page, "secret-host" in page) == (True, False)

    machine.agent.instead = None
    machine.wait(10)
    assert booked(cell) == ["end B 10:00", "start C 10:00", "end C 11:00"]
    assert (states(loads)[3], questions(cell), gaps(cell)) == ("clamped", [], [])
    assert "by hand" not in signed_in("operator").get("/cells/C1/terminal/").text


def test_a_crash_of_our_own_takes_the_cursor_back_with_the_bookings(cell, machine, monkeypatch):
    clamped(cell, "A", "P1")
    machine.is_read = False
    machine.cut(60, "P1")
    with monkeypatch.context() as broken:
        broken.setattr(following, "review_alert", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            machine.follower.poll()
    assert booked(cell) == []
    for _ in range(2):
        Follower(machine.pk).poll()
    assert booked(cell) == ["start A 08:00", "end A 09:00"]


def test_of_two_readers_with_the_same_answer_one_counts(cell, machine, monkeypatch):
    loads = [clamped(cell, number, "P1") for number in "AB"]
    plan_now(cell, "due-date")
    machine.is_read = False
    machine.cut(60, "P1")
    ask = machine.follower.agent.after
    monkeypatch.setattr(machine.follower.agent, "after", lambda cursor: (ask(cursor), Follower(machine.pk).poll())[0])
    machine.follower.poll()
    assert (states(loads), cell.machine_runs.count()) == (["machined", "clamped"], 1)


def test_a_link_has_one_reader_until_that_falls_silent_or_stops(machine, clock):
    first, second = LinkService(), LinkService()
    second.process = "elsewhere"
    assert (first.lease(), second.lease(), first.lease()) == ({machine.pk}, set(), {machine.pk})
    clock.shift(silence_limit() * 2)
    assert (second.lease(), first.lease()) == ({machine.pk}, set())
    second.stop()
    assert first.lease() == {machine.pk}


def test_a_restart_in_mid_load_shows_a_gap_and_the_end_still_books(cell, machine):
    clamped(cell, "A", "P1")
    clamped(cell, "B", "P1")
    plan_now(cell, "due-date")
    machine.start("P1")
    machine.wait(20)
    machine.agent.restart()
    machine.wait(3)
    assert (machine.link.is_live, questions(cell)) == (False, [])
    machine.cut(37, "P1")
    assert (booked(cell), gaps(cell), questions(cell)) == (["start A 08:00", "end A 09:00"], ["08:20 08:23"], [])


def test_a_restarted_agent_that_has_passed_the_old_cursor_and_repeats_the_past_books_nothing_twice(cell, machine):
    loads = [clamped(cell, number, "P1") for number in "AB"]
    plan_now(cell, "due-date")
    machine.cut(60, "P1")
    past = [one for one in machine.agent.buffer if one.value != "UNAVAILABLE" and one.item != "system"]
    machine.agent.restart()
    for one in past:
        machine.agent.say(one.at, **{one.tag: one.value})
    for number in range(10):
        machine.agent.say(LineNumber=str(number))
    assert machine.agent.next > machine.link.sequence
    machine.wait(1)
    assert (states(loads), questions(cell), machine.link.is_live) == (["machined", "clamped"], [], True)


def test_a_whole_run_in_the_buffer_of_a_restarted_agent_is_booked(cell, machine):
    clamped(cell, "A", "P1")
    machine.is_read = False
    machine.agent.restart()
    machine.wait(1)
    machine.say(Execution="READY")
    machine.cut(60, "P1")
    machine.say(Execution="READY")
    machine.is_read = True
    machine.wait(5)
    assert (booked(cell), gaps(cell)) == (["start A 08:01", "end A 09:01"], ["08:00 08:01"])


def test_an_end_that_an_overrun_has_swallowed_is_asked_for(cell, machine):
    loads = [clamped(cell, number, "P1") for number in "AB"]
    plan_now(cell, "due-date")
    machine.start("P1")
    machine.wait(10)
    machine.is_read = False
    machine.cut(50, "P1")
    machine.start("P1")
    machine.wait(30)
    fill_the_buffer(machine)
    machine.is_read = True
    machine.cut(30, "P1")
    assert (booked(cell), gaps(cell)) == (["start A 08:00"], ["08:10 09:30"])
    assert "its end was not seen" in questions(cell)[0]
    for _ in loads:
        answer(cell, "load")
        machine.poll()
    assert (states(loads), questions(cell)) == (["machined"] * 2, [])


def test_a_link_that_flaps_books_nothing_that_it_has_not_seen(cell, machine):
    load = clamped(cell, "A", "TNC:\\a.H")
    for state in ("ACTIVE", "INTERRUPTED") * 2:
        machine.agent.lose_the_control()
        machine.wait(5)
        machine.say(Execution=state)
        machine.start("TNC:\\a.H")
        machine.wait(1.5)
    assert (states([load]), questions(cell), len(gaps(cell))) == (
        ["clamped"],
        ["Its start fell into a gap in the link."],
        4,
    )


@pytest.mark.parametrize("hours", [-24 * 3650, -1, 1, 24 * 365])
def test_a_clock_that_is_off_moves_no_booking(cell, machine, hours):
    clamped(cell, "A", "P1")
    clamped(cell, "B", "P2")
    machine.error = timedelta(hours=hours)
    machine.cut(60, "P1")
    machine.is_read = False
    machine.wait(10)
    machine.cut(50, "P2")
    machine.is_read = True
    machine.wait(30)
    assert booked(cell) == ["start A 08:00", "end A 09:00", "start B 09:10", "end B 10:00"]


def test_a_clock_that_is_set_back_in_mid_load_moves_no_booking(cell, machine):
    clamped(cell, "A", "P1")
    machine.start("P1")
    machine.error = timedelta(hours=-2)
    machine.cut(60, "P1")
    assert booked(cell) == ["start A 08:00", "end A 09:00"]


def test_another_agent_is_read_without_the_first_ones_open_run(cell, machine, new_agent):
    machine.start("X")
    machine.wait(5)
    link = save_link(cell, "admin", cell.machines[0], {"address": new_agent().address + "/current?path=x"})
    assert not machine.follower.poll()
    Follower(link.pk).poll()
    assert (cell.links.get().answers, cell.machine_runs.get().ending, questions(cell)) == (True, "lost", [])


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_whatever_goes_wrong_no_load_is_booked_as_cut_that_was_not(cell, machine, seed):
    chance = Random(seed)
    cell.fixtures.update(count=3)
    loads = [clamped(cell, number, "P1", fixture=fixture) for number, fixture in zip("ABCDEF", "AAABBB", strict=True)]
    plan_now(cell, "due-date")

    def mishap():
        match chance.randrange(8):
            case 0:
                values = dict(machine.agent.values)
                machine.agent.restart()
                machine.wait(seconds=20)
                machine.say(**values)
            case 1:
                fill_the_buffer(machine)
            case 2 | 3:
                machine.agent.instead = None if machine.agent.instead else RUBBISH
            case 4:
                machine.follower = Follower(machine.pk)

    for done, load in enumerate(loads[:5]):
        pallet = load.pallet if seed % 2 else None
        if chance.random() < 0.3:
            machine.cut(0.1, "P1", pallet, until="PROGRAM_STOPPED")
        machine.start("P1", pallet)
        for _ in range(3):
            machine.wait(20)
            mishap()
            assert states(loads).count("machined") <= done
        machine.say(Execution="PROGRAM_COMPLETED")
        mishap()
        machine.wait(2)
    machine.agent.instead = None
    machine.wait(1)
    assert states(loads)[5] == "clamped"
    assert states(loads)[:5] == ["machined"] * 5 or gaps(cell)
