import pytest

from planning.rulebook.saying import Refused
from shopfloor.bookings.routine.scans import operation_code, order_code
from tests.bookings.floor import do, feed, load_of, work
from tests.shop import make_released, operation


def scan(order, position=0):
    return do(order.cell, "scan", code=operation_code(order.operations.all()[position]))


def test_each_scan_of_an_operation_books_what_comes_next_and_a_double_scan_counts_once(cell, clock):
    order = make_released(cell, "A", 2)

    for _ in range(5):
        assert scan(order) == scan(order)
        clock.shift(3600)

    booked = list(cell.bookings.reverse().values_list("kind", "part"))
    assert booked == [("clamp", 1), ("start_load", 1), ("end_load", 1), ("unclamp", 1), ("clamp", 2)]


def test_a_scan_says_why_its_operation_cannot_be_clamped(cell):
    order = make_released(cell, "A", operations=[operation("10"), operation("20")])

    with pytest.raises(Refused, match="Operation 10 of part 1 must be cut"):
        scan(order, 1)


def test_scanning_the_next_load_ends_the_running_one_only_when_that_is_due(cell, clock):
    first, second = make_released(cell, "A"), make_released(cell, "B")
    work(first, "clamp start_load")
    work(second, "clamp")
    with pytest.raises(Refused, match="still cutting"):
        scan(second)

    clock.shift(3600)
    scan(second)

    assert (load_of(first).state, load_of(second).state) == ("machined", "running")


def test_one_scan_finishes_an_order_whose_last_load_is_on_its_pallet(cell, clock):
    order = make_released(cell, "A")
    work(order, "clamp start_load")
    clock.shift(3600)

    do(cell, "scan", code=order_code(order).lower())

    order.refresh_from_db()
    assert (order.status, order.good) == ("finished", 1)
    assert feed(cell) == ["started", "load_done", "finished"]


def test_loads_that_were_never_booked_count_as_made_only_when_that_is_confirmed(cell):
    cell.tools.filter(code="T1").update(life_minutes=100)
    order = make_released(cell, "A", 2, [operation(tool_minutes={"T1": 10})])
    with pytest.raises(Refused, match="parts 1–2: never clamped"):
        do(cell, "scan", code=order_code(order))

    do(cell, "finish-order", order="A", unbooked=True)

    assert feed(cell) == ["started", "load_done", "load_done", "finished"]
    assert cell.magazine.get(tool__code="T1").life_left == 80


def test_another_cells_traveller_books_nothing(cell, example):
    with pytest.raises(Refused, match="not a current traveller of this cell"):
        do(cell, "scan", code=order_code(example.orders.first()))
