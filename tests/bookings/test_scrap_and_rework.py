import pytest

from planning.rulebook.saying import Refused
from tests.bookings.floor import do, feed, load_of, make, stored_state, undo_last, work
from tests.shop import make_released, operation, plan_now

TWO_STEPS = [operation("10"), operation("20", fixture="B")]


def test_with_two_of_ten_scrapped_at_the_first_operation_the_next_plans_eight(cell):
    order = make_released(cell, "A", 10, TWO_STEPS)
    for part in (1, 2):
        work(order, "clamp start_load end_load", part=part)
        do(cell, "scrap", order="A", part=part, reason="Undersize")

    plan = plan_now(cell).plan

    order.refresh_from_db()
    assert sorted(load.key.part for load in plan.loads if load.key.operation == "20") == list(range(3, 11))
    assert (order.good, order.scrapped) == (0, 2)
    assert cell.events.last().details.items() >= {"operation": "10", "parts": [2], "reason": "Undersize"}.items()


def test_scrapping_the_first_part_of_a_pallet_renames_its_loads(cell):
    order = make_released(cell, "A", 4, [operation("10", parts_per_load=2), operation("20", parts_per_load=4)])
    work(order, "clamp start_load")

    do(cell, "scrap", order="A", part=1)

    assert list(order.loads.values_list("part", "parts")) == [(2, [2]), (3, [3, 4]), (2, [2, 3, 4])]
    assert [tuple(load.key) for load in plan_now(cell).plan.loads] == [("A", "10", 2), ("A", "10", 3), ("A", "20", 2)]


def test_a_good_part_that_turns_out_scrap_is_counted_once(cell, clock):
    order = make_released(cell, "A", 2)
    make(order)

    do(cell, "scrap", order="A", part=1)
    clock.shift(60)

    with pytest.raises(Refused, match="scrap already"):
        do(cell, "scrap", order="A", part=1)
    order.refresh_from_db()
    assert (order.good, order.scrapped) == (0, 1)


def test_scrapping_the_last_part_finishes_the_order_short(cell):
    order = make_released(cell, "A", 2)
    make(order)

    do(cell, "scrap", order="A", part=2)

    assert feed(cell)[-2:] == ["scrapped", "finished"]
    assert cell.events.last().details == {"item": "I-A", "quantity": 2, "good": 1, "scrapped": 1}


def test_rework_adds_a_load_for_that_part_before_its_next_operation(cell):
    order = make_released(cell, "A", 2, [operation("10", parts_per_load=2), operation("20")])
    make(order)

    do(cell, "rework", order="A", part=2, minutes=15)

    runs = {tuple(load.key[1:]): load for load in plan_now(cell).plan.loads}
    assert set(runs) == {("10-R1", 2), ("20", 1), ("20", 2)}
    assert runs["10-R1", 2].end < runs["20", 2].start
    assert (runs["10-R1", 2].end - runs["10-R1", 2].start).seconds == 15 * 60


def test_a_part_in_rework_is_neither_good_nor_scrap(cell):
    order = make_released(cell, "A", 2)
    make(order)

    do(cell, "rework", order="A", part=1)
    order.refresh_from_db()
    assert (order.good, order.scrapped) == (0, 0)

    make(order, "10-R1")
    order.refresh_from_db()
    assert (order.good, order.scrapped) == (1, 0)


@pytest.mark.parametrize(("done", "reason"), [(0, "not been cut"), (1, "Take it off uncut first")])
def test_rework_is_refused_where_the_part_cannot_go_back(cell, done, reason):
    order = make_released(cell, "A", 1, TWO_STEPS)
    if done:
        make(order)
        work(order, "clamp", "20")

    with pytest.raises(Refused, match=reason):
        do(cell, "rework", order="A", part=1)


def test_undoing_rework_removes_its_operation(cell):
    order = make_released(cell, "A", 1, TWO_STEPS)
    make(order)
    before = stored_state(cell)
    do(cell, "rework", order="A", part=1)
    plan_now(cell)

    undo_last(cell)

    assert stored_state(cell) == before
    assert load_of(order, "20").operation.position == 2
