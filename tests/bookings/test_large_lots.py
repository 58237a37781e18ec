"""What concerns a whole order takes no more queries for a large lot than for a small one."""

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from planning.orders.decisions import decide
from planning.orders.rerouting import take_routing
from planning.rulebook.saying import Refused
from shopfloor.bookings.entry import Entry, restore
from tests.bookings.floor import copies, do, load_of, stored_state, undo_last, work
from tests.shop import at, make_released, operation

ROUTING = [operation(tool_minutes={"T1": 2}), operation("20", fixture="B", tools=["T2"], wait_minutes=30)]


def half_made(order):
    order.loads.filter(operation__code="10").update(state="done", started_at=timezone.now(), ended_at=timezone.now())


def finish(order):
    yield
    do(order.cell, "finish-order", order=order.number, unbooked=True)
    undo_last(order.cell)


def unclamp(order):
    work(order, "clamp start_load end_load")
    yield
    work(order, "unclamp")
    undo_last(order.cell)


def inspect(order):
    half_made(order)
    yield
    for finding in ("scrap", "rework"):
        do(order.cell, finding, order=order.number, part=2)
        undo_last(order.cell)


def lower_and_raise(order):
    half_made(order)
    yield
    for quantity in (1, order.quantity):
        decide(order.cell, "planner", order, {"quantity": quantity})


def reroute(order):
    half_made(order)
    order.item.operations.filter(code="20").update(wait_minutes=60)
    yield
    take_routing(order.cell, "planner", order)


def first_run(order):
    yield
    do(order.cell, "first-run", order=order.number, operation="10")


def wait_over(order):
    order.loads.filter(operation__code="20").update(ready_at=at("2027-01-12 08:00"))
    yield
    do(order.cell, "wait-over", load=load_of(order, "20").pk)


@pytest.mark.parametrize("action", [finish, unclamp, inspect, lower_and_raise, reroute, first_run, wait_over])
def test_the_queries_do_not_grow_with_the_lot(cell, action):
    cell.tools.update(life_minutes=1000)
    counts = []
    for quantity in (3, 30):
        with transaction.atomic():
            steps = action(make_released(cell, "A", quantity, ROUTING))
            next(steps)
            with CaptureQueriesContext(connection) as queries:
                next(steps, None)
            counts.append(len(queries))
            transaction.set_rollback(True)
    assert counts[0] == counts[1] > 0


def test_finishing_wears_the_tools_tells_each_load_and_closes_up_the_pins(cell):
    cell.tools.filter(code="T1").update(life_minutes=100)
    order, other = make_released(cell, "A", 4, ROUTING), make_released(cell, "B", 2)
    work(order, "clamp start_load")
    for pin, load in enumerate(
        [load_of(order, part=2), load_of(other), load_of(order, part=3), load_of(other, part=2)]
    ):
        cell.loads.filter(pk=load.pk).update(pin=pin)
    before = stored_state(cell)

    do(cell, "finish-order", order="A", unbooked=True)

    told = [(event.details["operation"], *event.details["parts"]) for event in cell.events.filter(kind="load_done")]
    assert told == [(code, part) for code in ("10", "20") for part in (1, 2, 3, 4)]
    assert (copies(cell, "T1")[0].life_left, [load.pin for load in other.loads.all()]) == (92, [0, 1])
    undo_last(cell)
    assert stored_state(cell) == before


def test_rows_that_were_changed_alike_each_get_their_own_value_back_unless_one_has_changed_since(cell):
    order = make_released(cell, "A", 3)
    for hour, load in enumerate(order.loads.all(), 10):
        cell.loads.filter(pk=load.pk).update(ready_at=at(f"2027-01-11 {hour}:00"))
    before, entry = stored_state(cell), Entry(cell, "operator")
    entry.update_all(order.loads.all(), ready_at=None)

    restore(entry.changes)
    assert stored_state(cell) == before

    order.loads.exclude(part=2).update(ready_at=None)
    with pytest.raises(Refused, match="the load has changed since"):
        restore(entry.changes)
