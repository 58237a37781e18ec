from dataclasses import replace

import pytest

from planning.rulebook.model.problem import LoadState, OpenLoad, Tool
from shopfloor.engine import METHODS, Stop, TaskKind, solve, validate
from shopfloor.engine.files import read_problem
from tests.engine.builders import CASES, DAY, at, operation, order, problem, shifts, tools

each_method = pytest.mark.parametrize("method", METHODS)


def solved(cell, method="best", moves=3000):
    return solve(cell, method, Stop(iterations=moves), threads=1)


def tasks(plan, kind):
    return [task for task in plan.tasks if task.kind == kind]


@each_method
@pytest.mark.parametrize("case", ["floor-1", "floor-2", "pockets-tight-1"])
def test_a_whole_list_is_planned(case, method):
    cell = read_problem(CASES / f"{case}.json")
    plan = solved(cell, method)
    assert (validate(cell, plan), plan.unplanned) == ([], ())
    assert plan.figures.tool_moves <= 0.04 * plan.figures.tool_changes


@each_method
def test_a_slim_tool_leaves_the_gap_that_a_wide_one_will_need(method):
    steps = operation("1", tools="abd"), operation("2", tools="abcd")
    cell = problem(order("A", *steps), magazine_slots=6, tools=tools(Tool("c", slots=3)), pockets={"a": 4, "b": 5})
    assert {task.tool: task.pocket for task in solved(cell, method).tasks if task.pocket} == {"d": 6, "c": 2}


def test_a_tool_that_is_not_needed_again_is_taken_out_rather_than_moved():
    needing = order("A", operation(tools="c"))
    cell = problem(needing, magazine_slots=5, tools=tools(Tool("c", slots=3)), pockets={"a": 2, "b": 4})
    assert solved(cell).figures.tool_moves == 0


@each_method
def test_a_machine_that_must_stop_waits_for_its_tools(method):
    orders = order("A"), order("B", operation(tools="c"), due=4 * DAY)
    free, stopping = (solved(problem(*orders, change_stops_machine=stops), method) for stops in (False, True))
    assert stopping.figures.finish_minutes == free.figures.finish_minutes + 2


def test_a_tool_setter_takes_the_preparing_that_stops_the_spindle():
    orders = [order(pair, operation(minutes=22, tools=pair)) for pair in ("ab", "cd", "ef", "gh")]
    crew = tuple(replace(shift, tool_setters=shift.operators) for shift in shifts())
    alone, helped = solved(problem(*orders)), solved(problem(*orders, shifts=crew))
    assert helped.figures.finish_minutes < alone.figures.finish_minutes
    assert all(task.kind is TaskKind.PREPARE_TOOL for task in helped.tasks if task.tool_setter)


@each_method
def test_a_cut_part_is_unclamped_as_soon_as_the_operator_has_time(method):
    orders = [order(name, operation(fixture=name)) for name in "FGHI"]
    plan = solved(problem(*orders, fixtures=dict.fromkeys("FGHI", 1)), method)
    assert {task.load: task.start for task in tasks(plan, "unclamp")} == {load.key: load.end for load in plan.loads}


def test_the_first_day_begins_when_an_operator_comes():
    monday = problem(order("A", quantity=3))
    sunday = replace(monday, start=at(-DAY), machine_free_at=at(-DAY))
    assert solved(sunday).figures.first_day_idle_minutes == solved(monday).figures.first_day_idle_minutes


def test_the_gain_that_is_told_of_a_sister_is_there_once_it_is_added():
    def night(copies):
        orders = [order(name, operation(minutes=100, tool_minutes={"a": 20})) for name in "ABCD"]
        worn = tools(Tool("a", life_minutes=40, copies=copies))
        return solved(problem(*orders, start=at(400), fixtures={"F": 4}, tools=worn))

    single, doubled = night(1), night(2)
    gain = doubled.figures.first_night_minutes - single.figures.first_night_minutes
    assert (single.short_night.tools, doubled.short_night) == (("a",), None)
    assert single.short_night.gain_minutes == pytest.approx(gain, abs=10)


@each_method
def test_a_machine_that_must_stop_waits_for_a_refurbishing_that_could_not_save_the_night(method):
    """Tool `a` is refurbished for the second load, before `b` turns out not to last through both."""
    first = operation(minutes=100, tools="ab", tool_minutes={"a": 10, "b": 30})
    worn = tools(Tool("a", life_minutes=40, life_left=15), Tool("b", life_minutes=40))
    clamped = (OpenLoad("1", (1,), LoadState.CLAMPED),)
    orders = (order(name, first, loads=clamped) for name in "AB")
    cell = problem(*orders, start=at(440), tools=worn, change_stops_machine=True)
    assert validate(cell, solved(cell, method)) == []
