import pytest

from planning.rulebook.saying import Refused
from shopfloor.floor.agenda import sequence
from tests.bookings.floor import do, load_of, make, replan_asked, step, work
from tests.shop import at, make_released, operation, plan_now

TWO_STEPS = [operation("10"), operation("20", fixture="B")]


def test_the_second_operation_is_refused_before_the_first_with_the_reason(cell):
    order = make_released(cell, "A", operations=TWO_STEPS)
    work(order, "clamp start_load end_load")

    with pytest.raises(Refused, match="Operation 10 of part 1 must be cut and unclamped first"):
        work(order, "clamp", "20")


@pytest.mark.parametrize(
    ("settings", "second", "reason"),
    [
        ({}, ("A", 2), "one set-up"),
        ({"pallet_places": 1}, ("B", 1), "Every pallet place is taken"),
    ],
)
def test_a_clamp_needs_its_set_up_and_a_pallet(cell, settings, second, reason):
    type(cell).objects.update(**settings)
    orders = {number: make_released(cell, number, 2) for number in "AB"}
    work(orders["A"], "clamp")

    with pytest.raises(Refused, match=reason):
        work(orders[second[0]], "clamp", part=second[1])


def test_a_clamp_needs_a_fixture_that_is_in_service(cell):
    first, second = make_released(cell, "A"), make_released(cell, "B")
    do(cell, "fixtures-out", fixture="A", out=1)
    work(first, "clamp")

    with pytest.raises(Refused, match="No fixture A is free"):
        work(second, "clamp")


def test_the_machine_cuts_one_load_at_a_time(cell):
    first, second = make_released(cell, "A"), make_released(cell, "B")
    work(first, "clamp start_load")

    with pytest.raises(Refused, match="still cutting order A"):
        work(second, "clamp start_load")


def test_a_tool_cannot_leave_while_the_machine_cuts_with_it(cell):
    type(cell).objects.update(magazine_slots=2, prepare_tool_minutes=0)
    first = make_released(cell, "A", operations=[operation(tools=["T1", "T2"])], cell_due=at("2027-01-11 08:00").date())
    make_released(cell, "B", operations=[operation(tools=["T3"])])
    plan_now(cell, "due-date")
    work(first, "clamp start_load")

    with pytest.raises(Refused, match="The machine is cutting with tool T"):
        do(cell, "task", task=step(cell, "change_tool").pk, strict=True)


def test_a_tool_is_prepared_before_it_goes_in(cell):
    make_released(cell, "A", operations=[operation(tools=["T3"])])
    plan_now(cell)

    with pytest.raises(Refused, match="Tool T3 must be prepared first"):
        do(cell, "task", task=step(cell, "change_tool").pk)


def test_work_in_plan_order_and_on_time_keeps_the_plan(cell, clock):
    make_released(cell, "A")
    revision = plan_now(cell).revision

    for kind in ("clamp", "start_load", "end_load", "unclamp"):
        clock.move_to(step(cell, kind).end)
        assert do(cell, "task", task=step(cell, kind).pk).deviation == ""

    assert not replan_asked(cell)
    assert cell.revision == revision + 4


def test_the_plan_follows_work_out_of_order(cell):
    make_released(cell, "A")
    make_released(cell, "B")
    plan_now(cell)
    later = sequence(cell)[1].load

    booking = do(cell, "work", kind="clamp", load=later.pk, reason="Material was on top")
    do(cell, "work", kind="start_load", load=later.pk)

    assert (booking.deviation, booking.reason) == ("out_of_order", "Material was on top")
    assert replan_asked(cell)
    assert plan_now(cell).plan.loads[0].key.order == later.order.number


@pytest.mark.parametrize(("ends", "deviation"), [("08:40", "early"), ("09:15", ""), ("09:40", "late")])
def test_a_load_that_ends_far_from_its_planned_time_asks_for_a_new_plan(cell, clock, ends, deviation):
    order = make_released(cell, "A")
    plan_now(cell)
    clock.move_to(at("2027-01-11 08:10"))
    work(order, "clamp start_load")
    clock.move_to(at(f"2027-01-11 {ends}"))

    assert work(order, "end_load").deviation == deviation
    assert replan_asked(cell) == bool(deviation)


def test_with_eight_of_ten_parts_done_two_are_offered_and_none_are_scrap(cell):
    order = make_released(cell, "A", 10)
    for part in range(1, 9):
        make(order, part=part)

    plan = plan_now(cell).plan

    order.refresh_from_db()
    assert sorted(load.key.part for load in plan.loads) == [9, 10]
    assert (order.good, order.scrapped, order.status) == (8, 0, "released")


def test_a_replan_leaves_done_work_done_and_running_work_running(cell, clock):
    order = make_released(cell, "A", 3)
    make(order, part=1)
    work(order, "clamp start_load", part=2)
    clock.move_to(at("2027-01-11 08:20"))

    plan = plan_now(cell).plan

    assert [load.key.part for load in plan.loads] == [2, 3]
    assert (plan.loads[0].start, plan.loads[0].end) == (at("2027-01-11 08:00"), at("2027-01-11 09:00"))
    assert [load_of(order, part=part).state for part in (1, 2, 3)] == ["done", "running", "waiting"]
