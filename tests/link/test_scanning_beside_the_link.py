from tests.bookings.floor import load_of, work
from tests.link.machine import clamped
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
