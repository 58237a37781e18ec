import json
import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings

from shopfloor.engine import (
    METHODS,
    InvalidPlan,
    ProblemError,
    Stop,
    methods,
    plan_from_json,
    plan_to_json,
    read_problem,
    solve,
    validate,
)
from tests.engine.builders import CASES, order, problem, worked_example
from tests.engine.real_shops import real_shops
from tests.engine.strategies import problems

BRIEFLY = Stop(iterations=200)
EXAMPLES = settings(max_examples=60, deadline=None, suppress_health_check=[HealthCheck.too_slow])


def assert_sound(cell, plan):
    assert validate(cell, plan) == []
    assert plan_from_json(json.loads(json.dumps(plan_to_json(plan)))) == plan
    free = max(cell.start, cell.machine_free_at)
    for load in plan.loads:
        assert bool(load.wait_reason) == (load.start > free)
        free = max(free, load.end)
    assert len(plan.late) == plan.figures.late_orders
    assert all(late.reason for late in plan.late)


@pytest.mark.parametrize("method", METHODS)
@EXAMPLES
@given(problems())
def test_random_problems_give_valid_plans(method, cell):
    assert_sound(cell, solve(cell, method, BRIEFLY, threads=1))


@pytest.mark.long
@pytest.mark.parametrize("method", METHODS)
@EXAMPLES
@given(problems(live=True))
def test_random_live_cells_give_valid_plans(method, cell):
    assert_sound(cell, solve(cell, method, BRIEFLY, threads=1))


@pytest.mark.parametrize("method", METHODS)
@EXAMPLES
@given(real_shops())
def test_random_real_shops_give_valid_plans(method, cell):
    plan = solve(cell, method, BRIEFLY, threads=1, partial=True)
    assert_sound(cell, plan)
    assert cell.blocked_pockets or not plan.unplanned


@pytest.mark.parametrize("method", METHODS)
@settings(EXAMPLES, max_examples=30)
@given(problems(live=True))
def test_a_broken_tool_and_a_short_calendar_still_leave_a_valid_plan(method, cell):
    tools = (*cell.tools[:-1], replace(cell.tools[-1], out_of_service=True))
    cell = replace(cell, tools=tools, shifts=cell.shifts[:3])
    assert_sound(cell, solve(cell, method, BRIEFLY, threads=1, partial=True))


@pytest.mark.parametrize("case", ["standard-1", "tight-4", "no-night-1"])
def test_best_is_shown_beside_the_other_methods_and_is_no_worse(case):
    cell = read_problem(CASES / f"{case}.json")
    plan = solve(cell, stop=BRIEFLY)
    assert plan.method == "best"
    assert plan.yardsticks == {method: solve(cell, method).figures for method in ("stepwise", "due-date")}
    assert plan.bound < plan.figures.cost <= min(figures.cost for figures in plan.yardsticks.values())


def test_a_search_stopped_at_once_gives_a_valid_plan_and_no_half_made_yardsticks():
    plan = solve(worked_example(), stop=Stop(seconds=600, requested=lambda: True))
    assert len(plan.loads) == 36
    assert plan.yardsticks == {}


@pytest.mark.parametrize("method", METHODS)
def test_an_empty_problem_gives_an_empty_plan(method):
    plan = solve(problem(shifts=()), method)
    assert (plan.loads, plan.tasks, plan.method) == ((), (), method)


def test_an_invalid_plan_is_never_handed_out(monkeypatch):
    timed = methods.time_sequence
    monkeypatch.setattr(methods, "time_sequence", lambda *arguments: replace(timed(*arguments), tasks=()))
    with pytest.raises(InvalidPlan, match="Rule 1: <A,1,1> is clamped 0 times"):
        solve(problem(order("A")), "due-date")


def test_an_unknown_method_is_refused():
    with pytest.raises(ProblemError, match="no method 'fastest'"):
        solve(problem(), "fastest")


def test_importing_the_engine_loads_neither_numba_nor_django():
    code = "import sys, shopfloor.engine, fmccell.commands.solve; print({'numba', 'django'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True, cwd=CASES.parents[1]) == "set()\n"
