import pytest

from tests.bookings.floor import load_of, work
from tests.link.machine import clamped, questions
from tests.shop import make_released, operation
from tests.terminal.station import QUEUE, Terminal, asks, steps


def test_an_end_that_the_link_has_caught_up_with_counts_once(cell, signed_in, machine):
    order, terminal = make_released(cell, "A", 2, [operation(minutes=45)]), Terminal(signed_in("operator"))
    work(order, "clamp")
    machine.start(pallet=1)
    machine.wait(2)
    machine.is_read = False
    machine.wait(43)
    machine.say(Execution="PROGRAM_COMPLETED")
    machine.wait(30)
    machine.is_read = True
    machine.poll()
    for made in ("08:10", *QUEUE):
        terminal.scan(order, made)
    assert steps(cell)[2:] == ["end_load 1 08:45:00", "unclamp 1 08:46:12", "clamp 2 08:46:24"]


def test_a_load_that_its_machine_reports_as_stopped_is_ended_by_no_scan(cell, signed_in, machine):
    terminal = Terminal(signed_in("operator"))
    first, second = clamped(cell, "A", "P1"), clamped(cell, "B", "P2")
    machine.cut(15, "P1", until="READY")
    machine.wait(60)
    for reply in (terminal.scan(first.order), terminal.scan(second.order), terminal.scan_whole(first.order)):
        assert asks(reply, "has stopped after 15 min of its 1 h")
    assert load_of(first.order).state == "running"


def test_a_scan_just_after_the_machines_end_asks_before_it_unclamps(cell, signed_in, machine):
    terminal, load = Terminal(signed_in("operator")), clamped(cell, "A", "P1")
    machine.cut(60, "P1")
    machine.wait(seconds=20)
    assert asks(terminal.scan(load.order), "has booked the end of 09:00 itself")

    machine.wait(3)
    terminal.scan(load.order)
    assert steps(cell)[2:] == ["end_load 1 09:00:00", "unclamp 1 09:03:20"]


@pytest.mark.parametrize("reader_comes", ["first", "during the question", "last"])
@pytest.mark.parametrize("start_was_read", [True, False])
def test_a_kept_unclamp_is_not_taken_for_what_the_machine_books(cell, signed_in, machine, reader_comes, start_was_read):
    def read_if(moment):
        machine.is_read |= reader_comes == moment
        machine.wait(seconds=1)

    order, terminal = make_released(cell, "A", 2, [operation(minutes=45)]), Terminal(signed_in("operator"))
    work(order, "clamp")
    machine.is_read = start_was_read
    machine.start(pallet=1)
    machine.wait(2)
    machine.is_read = False
    machine.wait(43)
    machine.say(Execution="PROGRAM_COMPLETED")
    machine.wait(9)
    machine.start(pallet=1)
    machine.wait(5)

    read_if("first")
    question = terminal.scan(order, "08:48")
    assert asks(question, "unclamped")
    read_if("during the question")
    assert terminal.say_yes(question, -1).status_code == 200
    assert "HX-Retarget" not in terminal.scan(order, "08:53").headers
    read_if("last")

    assert steps(cell)[2:] == ["end_load 1 08:45:00", "unclamp 1 08:48:00", "clamp 2 08:53:00", "start_load 2 08:54:00"]
    assert questions(cell) == []
