"""Stepwise and due-date in a live cell, at any hour and on any calendar."""

from dataclasses import replace

import pytest

from planning.rulebook.model.problem import LoadState, OpenLoad
from shopfloor.engine import read_problem, solve
from shopfloor.engine.methods import RULES
from tests.engine.builders import CASES, DAY, at, operation, order, problem, shifts

pytestmark = pytest.mark.parametrize("method", RULES)


def single(id, minutes=60, due=3 * DAY, unattended=True, tools="a", fixture="F", **status):
    step = operation(minutes=minutes, unattended=unattended, tools=tools, fixture=fixture)
    return order(id, step, due=due, loads=(OpenLoad("1", (1,), **status),))


def plenty(count=30):
    return [single(f"O{number}", fixture="FG"[number % 2]) for number in range(count)]


def run_of(plan, id):
    return next(load for load in plan.loads if load.key.order == id)


def orders_in(plan):
    return [load.key.order for load in plan.loads]


@pytest.mark.parametrize("place", [0, 3, 12])
def test_a_pinned_load_runs_in_its_place(method, place):
    assert orders_in(solve(problem(*plenty(), single("P", tools="cd", pin=place)), method))[place] == "P"


def test_other_work_goes_on_while_a_load_is_refused(method):
    plan = solve(problem(single("R", due=470, not_before=at(200)), *plenty()), method)
    assert at(200) <= run_of(plan, "R").start < at(410)
    assert not any(load.wait_reason for load in plan.loads[1:7])


def test_a_wish_to_avoid_a_load_gives_way_on_its_due_day(method):
    plan = solve(
        problem(single("A", avoid_until=at(480)), single("B", due=480, avoid_until=at(480)), *plenty()), method
    )
    assert run_of(plan, "A").start >= at(480)
    assert not plan.late


def test_a_replan_at_night_runs_the_clamped_loads_that_need_nobody(method):
    clamped = {"state": LoadState.CLAMPED, "fixture": "G"}
    orders = single("watched", unattended=False, due=DAY, state=LoadState.CLAMPED), single("ready", **clamped)
    plan = solve(problem(*orders, single("untooled", tools="c", due=DAY, **clamped), start=at(500)), method)
    assert (plan.loads[0].key.order, plan.loads[0].start) == ("ready", at(500))


def test_loads_clamped_for_the_night_do_not_push_out_todays_work(method):
    night = [single(name, minutes=200, state=LoadState.CLAMPED, fixture="G") for name in "XY"]
    plan = solve(problem(*night, single("today", due=480), start=at(380)), method)
    assert orders_in(plan)[0] == "today"
    assert not plan.late


def test_a_replan_in_mid_shift_still_fills_the_night(method):
    plan = solve(
        problem(*plenty(), *(single(f"L{f}{n}", 130, fixture=f) for f in "FG" for n in (1, 2)), start=at(310)), method
    )
    assert plan.figures.first_night_minutes >= 360


def test_a_night_before_a_day_off_takes_only_what_ends_in_it(method):
    calendar = tuple(shift for shift in shifts(8) if not at(960) <= shift.start < at(960 + 2 * DAY))
    orders = [single(f"L{number}", 200, 7 * DAY, fixture="FG"[number % 2]) for number in range(8)]
    plan = solve(problem(*orders, single("short", 50, 7 * DAY), shifts=calendar), method)
    assert plan.figures.first_night_minutes >= 360


def test_one_long_shift_is_cut_without_a_break(method):
    plan = solve(problem(*plenty(40), shifts=shifts(1, (("week", 0, 7 * DAY, 1),))), method)
    assert plan.figures.finish_minutes == 10 + 40 * 60


def test_a_load_longer_than_a_shift_is_not_left_to_the_last(method):
    plan = solve(problem(single("long", 700, due=DAY + 480, unattended=False), *plenty()), method)
    assert not plan.late


def test_parts_that_share_a_pallet_are_cut_once_and_go_on_singly(method):
    plan = solve(problem(order("A", operation("1", parts_per_load=2), operation("2"), quantity=3)), method)
    assert sorted(load.key[1:] for load in plan.loads) == [("1", 1), ("1", 3), ("2", 1), ("2", 2), ("2", 3)]


@pytest.mark.parametrize("case", ["standard-1", "tight-2"])
def test_a_second_operator_is_put_to_use(method, case):
    cell = read_problem(CASES / f"{case}.json")
    doubled = replace(cell, shifts=tuple(replace(shift, operators=2 * shift.operators) for shift in cell.shifts))
    assert {task.operator for task in solve(doubled, method).tasks} == {1, 2}
