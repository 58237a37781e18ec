"""A scan is never lost, doubled or taken for more than it says."""

from datetime import timedelta

import pytest

from planning.orders.decisions import decide
from planning.release.withdrawing import stop
from shopfloor.bookings.routine.scans import operation_code, order_code
from tests.bookings.floor import API, do, feed, load_of, make, undo_last, work
from tests.shop import make_released, operation
from tests.terminal.station import QUEUE, TERMINAL, Terminal, asks, moment, steps


@pytest.fixture
def terminal(cell, signed_in):
    return Terminal(signed_in("operator"))


@pytest.fixture
def order(cell):
    return make_released(cell, "A", 2, [operation(minutes=45)])


def test_a_queue_is_booked_scan_by_scan_at_the_times_of_the_scans(cell, order, terminal, clock):
    work(order, "clamp start_load")
    clock.move_to(moment("09:30"))
    for made in (QUEUE[0], "08:46:01", *QUEUE[1:]):
        assert terminal.scan(order, made).status_code == 200
    terminal.scan(order)
    assert steps(cell)[2:] == ["end_load 1 08:46:00", "unclamp 1 08:46:12", "clamp 2 08:46:24", "start_load 2 09:30:00"]


def test_a_scan_behind_one_that_was_slow_on_its_way_is_neither_overtaken_nor_a_double(cell, order, terminal, clock):
    terminal.scan(order, "08:00:00", key="slow")
    assert asks(terminal.scan(order, "07:59:58", **{"Follows-Key": "slow"}), "started?")


@pytest.mark.parametrize("by_a_colleague", [1, 2, 3])
def test_steps_that_were_booked_meanwhile_count_once_each(cell, order, terminal, clock, by_a_colleague):
    work(order, "clamp start_load")
    clock.move_to(moment("09:00"))
    for kind, part in [("end_load", 1), ("unclamp", 1), ("clamp", 2)][:by_a_colleague]:
        work(order, kind, part=part)
    clock.move_to(moment("09:30"))
    for made in QUEUE:
        for key in (made, f"{made} fired twice", made):
            assert "HX-Retarget" not in terminal.scan(order, made, key=key).headers
    assert steps(cell)[2:] == ["end_load 1 09:00:00", "unclamp 1 09:00:00", "clamp 2 09:00:00"]


def test_the_note_of_an_overtaken_scan_does_not_stand_in_the_way_of_an_undo(cell, order, terminal, clock):
    work(order, "clamp")
    terminal.scan(order, "07:59")
    undo_last(cell)
    assert (load_of(order).state, cell.bookings.filter(undone_at=None).count()) == ("waiting", 0)


def test_a_scan_asks_if_its_load_was_set_back_meanwhile(cell, order, terminal, clock):
    work(order, "clamp start_load")
    clock.move_to(moment("09:00"))
    do(cell, "interrupt", load=load_of(order).pk)
    assert asks(terminal.scan(order, "08:46"), "booked after the scan: Broke off")


def test_a_tap_that_waited_is_booked_at_its_time_but_not_before_the_spindle_was_free(cell, order, terminal, clock):
    other = make_released(cell, "B")
    work(order, "clamp start_load")
    clock.move_to(moment("09:00"))
    work(order, "end_load")
    clock.move_to(moment("09:30"))
    for kind, made in (("clamp", "08:30"), ("start_load", "08:50")):
        terminal.post(f"{TERMINAL}book/work/", {"kind": kind, "load": load_of(other).pk}, made)
    assert (load_of(other).clamped_at, load_of(other).started_at) == (moment("08:30"), moment("09:00"))


@pytest.mark.parametrize("waited", ["-1", "soon", "nan", "inf", "1e30", str(8 * 86400)])
def test_a_wait_that_cannot_be_is_refused_by_name(cell, order, terminal, waited):
    reply = terminal.scan(order, **{"Waited-Seconds": waited})
    assert (reply.status_code, steps(cell)) == (409, [])
    assert "waited seconds" in reply.text or "over 7 days ago" in reply.text


@pytest.mark.parametrize(
    ("done", "question"),
    [
        ("clamp", "part 1 started?"),
        ("clamp start_load", "45 min of its 45 min left"),
        ("clamp start_load end_load", "part 1 unclamped?"),
        ("clamp start_load end_load unclamp", "part 2 clamped?"),
    ],
)
def test_a_scan_seconds_after_the_last_step_asks_and_a_yes_counts_once(cell, order, terminal, clock, done, question):
    work(order, done)
    clock.shift(4)
    reply = terminal.scan(order)
    assert asks(reply, question)
    assert len(steps(cell)) == len(done.split())
    for _ in range(2):
        clock.shift(60)
        terminal.say_yes(reply)
        do(cell, "material", order=make_released(cell, f"B{next(terminal.keys)}").number)
    assert [step[-8:] for step in steps(cell)[len(done.split()) :]] == ["08:00:04"]


def test_the_scans_behind_a_question_go_on_from_its_answer(cell, order, terminal, clock):
    work(order, "clamp start_load")
    clock.move_to(moment("09:30"))
    terminal.say_yes(terminal.scan(order, "08:20:00"))
    terminal.scan(order, "08:20:12")
    assert steps(cell)[2:] == ["end_load 1 08:20:00", "unclamp 1 08:20:12"]


def test_a_load_on_a_machine_that_is_overdue_from_a_breakdown_is_not_taken_as_cut(cell, order, terminal, clock):
    work(order, "clamp start_load")
    do(cell, "machine-down", minutes=10)
    clock.shift(timedelta(hours=2))
    assert asks(terminal.scan(order), "held on a machine that is down")


def test_a_scan_does_not_decide_that_a_stopped_load_is_resumed(cell, order, terminal, clock):
    work(order, "clamp start_load")
    clock.shift(600)
    do(cell, "tool-broken", tool="T1")
    do(cell, "put-tool", tool="T1")
    assert asks(terminal.scan(order), "nobody has said what becomes of it")
    assert asks(terminal.scan_whole(order), "stopped in the cut")


@pytest.mark.parametrize(("done", "why"), [("clamp", "never started"), ("clamp start_load", "45 min left to cut")])
def test_the_orders_barcode_names_the_loads_that_are_not_known_to_be_cut(cell, terminal, done, why):
    order = make_released(cell, "A", 4, [operation(minutes=45)])
    work(order, done)
    reply = terminal.scan_whole(order)
    assert asks(reply, why)
    assert "parts 2–4:</b> never clamped" in reply.text
    assert feed(cell) == ["started"]
    terminal.say_yes(reply)
    assert feed(cell)[-1] == "finished"


def test_the_orders_barcode_counts_once_if_the_order_was_finished_meanwhile(cell, order, terminal):
    do(cell, "finish-order", order="A", unbooked=True)
    assert "counts once" in terminal.scan_whole(order, "07:59").text


def test_the_api_refuses_with_a_code_unless_the_scan_is_confirmed(cell, api, clock):
    order = make_released(cell, "A", operations=[operation("10"), operation("20")])
    work(order, "clamp start_load")
    clock.shift(60)
    for code, refusal in (
        (operation_code(order.operations.first()), "unlikely_scan"),
        (order_code(order), "unbooked_loads"),
    ):
        reply = api.post(f"{API}/bookings/scan/", {"code": code})
        assert (reply.status_code, reply.json()["code"]) == (409, refusal)
        assert api.post(f"{API}/bookings/scan/", {"code": code, "confirmed": True}).status_code == 201


def test_the_api_finishes_no_order_with_a_load_that_never_started_unless_that_is_confirmed(cell, api):
    work(make_released(cell, "A"), "clamp")
    assert api.post(f"{API}/bookings/finish-order/", {"order": "A"}).json()["code"] == "unbooked_loads"
    assert api.post(f"{API}/bookings/finish-order/", {"order": "A", "unbooked": True}).status_code == 201


def test_a_waiting_scan_that_may_have_meant_another_pallet_of_its_operation_asks(cell, terminal, clock):
    order = make_released(cell, "A", 2, [operation(minutes=45, setups=2)])
    work(order, "clamp start_load")
    clock.move_to(moment("09:00"))
    work(order, "end_load unclamp")
    question = terminal.scan(order, "08:10")
    assert asks(question, "part 2 clamped?")
    terminal.say_yes(question)
    assert load_of(order, part=2).state == "clamped"


@pytest.mark.parametrize("meanwhile", ["more parts", "a tool breaks"])
def test_a_yes_finishes_no_parts_that_its_question_did_not_name(cell, order, terminal, clock, meanwhile):
    work(order, "clamp start_load")
    clock.shift(timedelta(minutes=40))
    question = terminal.scan_whole(order)
    if meanwhile == "more parts":
        decide(cell, "planner", order, {"quantity": 6})
    else:
        do(cell, "tool-broken", tool="T1")

    assert "has changed since that question" in terminal.say_yes(question).text
    assert "load_done" not in feed(cell)


def test_the_events_of_a_kept_scan_have_its_time(cell, terminal, clock):
    order = make_released(cell, "A")
    work(order, "clamp start_load end_load")
    clock.move_to(moment("12:00"))
    terminal.scan(order, "09:00")

    assert list(cell.events.values_list("kind", "at"))[1:] == [
        ("load_done", moment("09:00")),
        ("finished", moment("09:00")),
    ]


def test_a_scan_of_a_stopped_order_says_so(cell, order, terminal):
    make(order)
    stop(cell, "planner", order)

    assert "The planner has stopped order A" in terminal.scan(order).text
