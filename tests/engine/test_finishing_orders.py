"""The ERP has an order open until its last pallet is unclamped."""

import pytest

from planning.rulebook.model.problem import LoadState, OpenLoad
from shopfloor.engine import METHODS, Stop, solve
from tests.engine.builders import at, operation, order, problem
from tests.engine.reading import minute, searched, starts, tasks, timed


def unclamped(plan):
    return {task.load.order: minute(task.start) for task in tasks(plan, "unclamp")}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("minutes", "finished"), [(20, 70), (19, 85)])
def test_it_comes_first_unless_the_spindle_would_wait(method, minutes, finished):
    """C's material comes when A is cut, and takes 15 minutes to clamp while B runs."""
    a, b = order("A", due=70), order("B", operation(minutes=minutes, fixture="G"), due=90)
    c = order("C", operation(setup_minutes=5), ready_at=at(70))

    plan = solve(problem(a, b, c), method, Stop(iterations=200))

    assert (unclamped(plan)["A"], starts(plan)) == (finished, [10, 70, 70 + minutes])


def test_it_is_not_left_overnight_for_the_sake_of_the_reserve():
    assert unclamped(searched(problem(order("A", operation(minutes=460)), reserve_minutes=20))) == {"A": 470}


def test_it_puts_no_work_for_the_night_off_into_the_reserve():
    late = order("B", operation(minutes=300, fixture="G"), ready_at=at(450))
    running = order("C", operation(minutes=100), due=550)
    plan = searched(problem(order("A", operation(minutes=440), due=450), running, late, reserve_minutes=20))
    assert (minute(tasks(plan, "clamp")[-1].start), unclamped(plan)["A"]) == (450, 460)


@pytest.mark.parametrize("listed", [list, reversed])
def test_it_goes_before_a_pallet_whose_order_goes_on(listed):
    cut = OpenLoad("1", (1,), LoadState.MACHINED)
    goes_on = order("A", operation(setups=2), quantity=2, loads=(cut, OpenLoad("1", (2,))), ready_at=at(60))
    plan = timed(problem(*listed([order("B", operation(fixture="G"), loads=(cut,)), goes_on])))
    assert [(task.load.order, minute(task.start)) for task in tasks(plan, "unclamp")[:2]] == [("B", 0), ("A", 5)]
