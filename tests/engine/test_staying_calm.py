"""The reserve, and what a replan leaves as it is."""

from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from benchmarks.replans import changed, delayed
from planning.rulebook.model.problem import LoadKey, LoadState, OpenLoad, PreviousStart, Span
from shopfloor.engine import ProblemError, Stop, read_problem, solve, validate
from shopfloor.engine.explaining.changes import what_changed
from tests.engine.builders import CASES, at, operation, order, problem
from tests.engine.pools import pools
from tests.engine.reading import minute, orders_of, searched, starts, tasks
from tests.engine.real_shops import real_shops
from tests.engine.strategies import problems

LEAVING, MORNING = 480, 960


def in_force(plan):
    return tuple(PreviousStart(load.key, load.start, load.machine) for load in plan.loads)


def announced(orders, every=60):
    return tuple(PreviousStart(LoadKey(id, "1", 1), at(10 + every * place)) for place, id in enumerate(orders))


def clamped(id, *operations, **more):
    return order(id, *operations, loads=(OpenLoad("1", (1,), LoadState.CLAMPED),), **more)


def last_task_of_the_day(plan):
    """Apart from those that finish an order, on which the night does not depend."""
    cut = plan.finishes
    needed = (task for task in plan.tasks if task.kind != "unclamp" or task.end <= cut[task.load.order])
    return max(minute(task.end) for task in needed if minute(task.start) < LEAVING and not task.tool_setter)


@pytest.mark.parametrize("case", ["standard-2", "pockets-tight-1", "pool2-2"])
def test_a_small_delay_spends_the_reserve_and_only_moves_times(case):
    cell, stop = replace(read_problem(CASES / f"{case}.json"), reserve_minutes=20), Stop(iterations=40_000)
    first = solve(cell, stop=stop)
    assert last_task_of_the_day(first) <= LEAVING - 20

    again = solve(replace(delayed(cell, 12), previous=in_force(first)), stop=Stop(iterations=4000))

    assert (changed(first, again, at(MORNING)), again.why_changed, again.figures.late_orders) == (0, "", 0)
    assert again.figures.first_night_minutes >= first.figures.first_night_minutes


def test_a_replan_on_time_keeps_the_reserve():
    cell = problem(order("A", quantity=12), reserve_minutes=40)
    assert last_task_of_the_day(searched(replace(cell, reserve_minutes=0))) > LEAVING - 40
    assert last_task_of_the_day(searched(replace(cell, previous=in_force(searched(cell))))) <= LEAVING - 40


def test_the_reserve_is_kept_before_a_due_time():
    cell = problem(order("A", operation(tools="c"), due=135), order("B"))
    assert (orders_of(searched(cell)), orders_of(searched(replace(cell, reserve_minutes=20)))) == ("BA", "AB")


def test_the_reserve_makes_no_order_late():
    watched = order("A", operation(minutes=460, unattended=False), due=LEAVING)
    assert starts(searched(problem(watched, reserve_minutes=20))) == [10]


def test_a_load_that_would_use_up_the_reserve_says_so():
    cell = problem(order("A", operation(minutes=465, unattended=False), ready_at=at(0)), reserve_minutes=200)
    assert "reserve" in solve(cell, stop=Stop(iterations=100)).loads[0].wait_reason


def test_a_gain_that_is_not_worth_telling_changes_nothing_later_in_the_day_either():
    orders = [order(id, operation(tools=tool)) for id, tool in zip("ABCDE", "aacac", strict=True)]
    cell = problem(*orders, magazine=("a",), magazine_slots=1, previous=announced("ABCDE", every=70))
    assert len(tasks(searched(replace(cell, previous=())), "change_tool")) == 1
    assert orders_of(searched(cell)) == "ABCDE"


def test_a_clamped_load_is_not_the_one_to_be_left_for_another_day():
    watched = operation(minutes=230, unattended=False)
    waiting = order("B", watched, ready_at=at(0))
    cell = problem(waiting, clamped("A", watched), order("R", watched, due=250), previous=announced("BA", every=230))
    assert orders_of(searched(cell))[-1] == "B"


@pytest.mark.parametrize(("due", "expected"), [(5000, "AB"), (90, "BA")])
def test_the_spindle_takes_a_ready_load_rather_than_stand_unless_that_spoils_something(due, expected):
    cell = problem(order("B", operation(tools="c"), due=due), clamped("A"), previous=announced("BA"))
    assert orders_of(searched(cell)) == expected


def test_the_load_that_fills_the_night_is_not_cut_to_fill_a_wait():
    by_day = order("B", operation(minutes=440, tools="c", unattended=False))
    cell = problem(by_day, clamped("N", operation(minutes=400)), previous=announced("BN", every=450))
    assert orders_of(searched(cell)) == "BN"


def test_nothing_is_done_by_an_operator_who_is_away():
    assert starts(searched(problem(order("A"), absences=(Span(at(0), at(30)),)))) == [40]


def test_a_stopped_load_takes_only_the_minutes_that_it_has_left():
    stopped = OpenLoad("1", (1,), LoadState.CLAMPED, minutes_left=25)
    assert minute(searched(problem(order("A", loads=(stopped,)))).loads[0].end) == 25
    with pytest.raises(ProblemError, match="has minutes_left, but is not on a pallet"):
        solve(problem(order("A", loads=(replace(stopped, state=LoadState.WAITING),))))


def test_a_negative_reserve_is_refused():
    with pytest.raises(ProblemError, match="reserve_minutes must be between"):
        solve(problem(order("A"), reserve_minutes=-1))


@settings(max_examples=25, deadline=None, suppress_health_check=list(HealthCheck))
@given(problems(live=True) | real_shops() | pools(), st.sampled_from([0, 20, 300]), st.integers(0, 600), st.randoms())
def test_any_replan_with_a_reserve_and_an_absence_is_valid(cell, reserve, away_from, chance):
    cell = replace(cell, reserve_minutes=reserve)
    first = solve(cell, stop=Stop(iterations=200), threads=1, partial=True)
    previous = chance.sample(in_force(first), chance.randint(len(first.loads) // 2, len(first.loads)))
    cell = replace(cell, previous=tuple(previous), absences=(Span(at(away_from), at(away_from + 30)),))

    again = solve(cell, stop=Stop(iterations=200), threads=1, partial=True)

    assert validate(cell, again) == []
    assert what_changed(cell, again, again) == []
    assert all(what_changed(cell, first, again))
