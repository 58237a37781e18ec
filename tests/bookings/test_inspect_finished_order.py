import pytest
from django.utils import timezone

from planning.release.withdrawing import stop
from planning.rulebook.saying import Refused
from shopfloor.bookings.disturbances.quality import open_to_inspection
from shopfloor.terminal.dialogs import parts_at_hand
from tests.bookings.floor import do, feed, make, stored_state, undo_last
from tests.shop import make_released, plan_now


@pytest.fixture
def finished(cell):
    order = make_released(cell, "A", 2)
    make(order, part=1)
    make(order, part=2)
    return order


def finishes_that_stand(cell):
    """The good and scrapped parts, as a poller has them that reverses what is undone."""
    undone = [event.details["undoes"] for event in cell.events.filter(kind="undone")]
    assert len(undone) == len(set(undone))
    finishes = cell.events.filter(kind="finished").exclude(number__in=undone)
    return [(event.details["good"], event.details["scrapped"]) for event in finishes]


def test_scrap_after_the_last_unclamp_corrects_the_finish(cell, finished):
    do(cell, "scrap", order="A", part=2)

    assert cell.orders.values_list("status", "good", "scrapped").get() == ("finished", 1, 1)
    assert feed(cell)[-4:] == ["finished", "undone", "scrapped", "finished"]
    assert finishes_that_stand(cell) == [(1, 1)]


def test_rework_after_the_last_unclamp_reopens_the_order_until_the_part_is_through(cell, finished):
    do(cell, "rework", order="A", part=2)

    assert finishes_that_stand(cell) == []
    assert [tuple(load.key) for load in plan_now(cell).plan.loads] == [("A", "10-R1", 2)]
    make(finished, "10-R1", 2)
    assert finishes_that_stand(cell) == [(2, 0)]


@pytest.mark.parametrize("finding", ["scrap", "rework"])
def test_the_finding_can_be_undone_and_then_the_unclamp(cell, finished, finding):
    before = stored_state(cell)
    do(cell, finding, order="A", part=2)

    undo_last(cell)
    assert (stored_state(cell), finishes_that_stand(cell)) == (before, [(2, 0)])

    undo_last(cell)
    assert finishes_that_stand(cell) == []


def test_a_refused_finding_leaves_the_order_finished(cell, finished):
    with pytest.raises(Refused, match="has no part 3"):
        do(cell, "scrap", order="A", part=3)

    assert (cell.orders.get().status, feed(cell)[-1]) == ("finished", "finished")


def test_its_parts_are_offered_for_a_week(cell, finished, clock):
    assert {part.number for part in parts_at_hand(open_to_inspection(cell, timezone.now()), 10)} == {1, 2}

    clock.shift(8 * 24 * 3600)

    with pytest.raises(Refused, match="not in the cell: finished"):
        do(cell, "scrap", order="A", part=2)


def test_an_order_that_the_planner_stopped_stays_as_it_is(cell):
    order = make_released(cell, "A", 2)
    make(order)
    stop(cell, "planner", order)

    with pytest.raises(Refused, match="not in the cell: finished"):
        do(cell, "scrap", order="A", part=1)
