import pytest

from planning.rulebook.saying import Refused
from tests.bookings.floor import do, load_of, magazine, replan_asked, step, work
from tests.shop import make_released, operation, plan_now


@pytest.fixture
def clamped(cell):
    """Order A is clamped and cuts with T1, which must leave the full magazine for T3 of order B."""
    cell.magazine_slots, cell.prepare_tool_minutes = 2, 0
    cell.save()
    first = make_released(cell, "A")
    work(first, "clamp")
    work(make_released(cell, "B", operations=[operation(tools=["T2", "T3"])]), "clamp")
    return first


def plan_with_first(cell, number):
    cell.loads.update(pin=None)
    cell.loads.filter(order__number=number).update(pin=0)
    plan_now(cell)
    return step(cell, "change_tool", tool="T3")


def test_taking_out_a_tool_that_a_clamped_load_still_needs_brings_a_new_plan(cell, clamped):
    booking = do(cell, "task", task=plan_with_first(cell, "A").pk, strict=True)

    assert (booking.deviation, replan_asked(cell)) == ("out_of_order", True)


def test_a_stale_change_does_not_take_a_load_as_cut_that_only_the_new_plan_has_first(cell, clamped):
    stale = plan_with_first(cell, "B")
    plan_with_first(cell, "A")

    with pytest.raises(Refused, match="is now cut first"):
        do(cell, "task", task=stale.pk)

    assert load_of(clamped).state == "clamped"
    assert set(magazine(cell)) == {"T1", "T2"}


def test_a_stale_change_implies_the_load_that_both_plans_have_first(cell, clamped):
    stale = plan_with_first(cell, "A")
    plan_with_first(cell, "A")

    do(cell, "task", task=stale.pk)

    assert load_of(clamped).state == "machined"
