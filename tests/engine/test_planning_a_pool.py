import json
import random
import sys
from dataclasses import replace
from itertools import permutations, product

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from planning.rulebook.model.figures import measure
from planning.rulebook.model.loads import expand
from planning.rulebook.model.pool import choice_for
from planning.rulebook.model.problem import OWN_FIELDS, TO_CUT, LoadState, OpenLoad, PoolMachine, Span, Tool
from planning.rulebook.screening import screen
from shopfloor.engine import METHODS, Problem, Stop, problem_from_json, problem_to_json, shift_sheets, solve, validate
from shopfloor.engine.decoding.deals import as_items, dealt
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.decoding.timing import time_items
from shopfloor.engine.explaining.bound import lower_bound
from shopfloor.engine.files import read_problem
from tests.engine.builders import CASES, DAY, at, operation, order, shifts, tools, worked_example
from tests.engine.pools import machine, pool, pools

each_method = pytest.mark.parametrize("method", METHODS)
SLOW = list(HealthCheck)


def solved(cell, method="best", moves=3000, **more):
    return solve(cell, method, Stop(iterations=moves), threads=1, **more)


def machines(plan):
    return {load.key.order: load.machine for load in plan.loads}


def every_cost(cell):
    """Of every order of the loads, with every choice of machines."""
    encoding = Encoding(cell)
    loads = encoding.loads[: encoding.count]
    orders = {tuple(encoding.pools.feasible_order(list(one))) for one in permutations(range(len(loads)))}
    for choice in product(*(choice_for(load, cell.all_machines) for load in loads)):
        deal = {load.key: name for load, name in zip(loads, choice, strict=True)}
        for one in orders:
            yield measure(cell, time_items(encoding, as_items(one, dealt(encoding, one, deal)))).cost


def tiny_pool(seed):
    """Five loads on an evening, for two small magazines and one operator."""
    draw = random.Random(seed)

    def step(id):
        only = (draw.choice(["M1", "M2"]),) if draw.random() < 0.3 else None
        needed, unattended = draw.sample("abcdef", 2), draw.random() < 0.8
        return operation(id, draw.randint(20, 150), needed, draw.choice("FG"), unattended=unattended, machines=only)

    return pool(
        order("A", step("1"), step("2"), due=draw.randint(400, 1500)),
        order("B", step("1"), quantity=2, due=draw.randint(400, 1500), priority=2),
        order("C", step("1")),
        start=at(draw.randint(250, 420)),
        tools=tools(Tool("f", slots=2)),
        machines=[machine("M1"), machine("M2", "cd", magazine_slots=3, change_stops_machine=draw.random() < 0.3)],
    )


@pytest.mark.parametrize("seed", range(4))
def test_search_and_bound_hold_against_every_plan_of_a_tiny_pool(seed):
    cell = tiny_pool(seed)
    cheapest = min(every_cost(cell))
    assert lower_bound(cell) <= solved(cell, moves=20_000).figures.cost <= cheapest


@settings(max_examples=30, deadline=None, suppress_health_check=SLOW)
@given(pools(most_machines=2, most_orders=2, most_operations=2, most_parts=2))
def test_no_plan_of_any_pool_costs_less_than_the_bound(cell):
    cell, unplanned = screen(cell)
    assume(sum(load.status.state in TO_CUT for load in expand(cell).values()) <= 3 and not unplanned)
    assert lower_bound(cell) <= min(every_cost(cell)) + 0.01


@settings(max_examples=25, deadline=None, suppress_health_check=SLOW)
@given(pools(), st.sampled_from(METHODS))
def test_the_plan_of_any_pool_is_valid(cell, method):
    plan = solved(cell, method, 500, partial=True)
    assume(not plan.unplanned)
    assert validate(cell, plan) == []


@each_method
def test_a_whole_list_is_planned_for_two_machines(method):
    cell = read_problem(CASES / "pool2-1.json")
    plan = solved(cell, method)
    assert (validate(cell, plan), plan.unplanned) == ([], ())
    assert {load.machine for load in plan.loads} == {one.id for one in cell.machines}


@each_method
def test_a_pool_of_one_gets_the_figures_of_that_machine_alone(method):
    alone = worked_example()
    only = PoolMachine("M1", machine_free_at=alone.machine_free_at, **{own: getattr(alone, own) for own in OWN_FIELDS})
    listed = replace(alone, machines=(only,), machine_free_at=alone.start, **OWN_FIELDS)
    assert solved(listed, method).figures == solved(alone, method).figures


@pytest.mark.parametrize("method", ["best", "stepwise"])
def test_loads_go_to_the_machine_that_has_their_tools(method):
    plan = solved(pool(order("A", operation(tools="cd")), order("B", operation(tools="ab"))), method)
    assert (machines(plan), plan.figures.tool_changes) == ({"A": "M2", "B": "M1"}, 0)


def test_orders_with_the_same_tools_meet_on_one_machine():
    orders = [order(f"{needed}{number}", operation(tools=needed)) for number in range(3) for needed in ("ef", "gh")]
    assert solved(pool(*orders, pallet_places=6, fixtures={"F": 6})).figures.tool_changes == 4


@each_method
def test_an_operation_keeps_to_its_machines(method):
    orders = (order(name, operation(machines=("M2",))) for name in "ABC")
    assert set(machines(solved(pool(*orders), method)).values()) == {"M2"}


@each_method
@pytest.mark.parametrize(
    "hindrance",
    [{"downtime": (Span(at(0), at(DAY)),)}, {"magazine_slots": 1}, {"out_of_service": ("e",)}],
    ids=["down", "too small", "tool broken"],
)
def test_work_goes_round_a_machine_that_cannot_do_it(method, hindrance):
    cell = pool(
        order("A", operation(tools="ae"), quantity=2), machines=[machine("M1", "a", **hindrance), machine("M2")]
    )
    assert {load.machine for load in solved(cell, method).loads} == {"M2"}


def test_a_load_that_no_machine_can_cut_is_told_machine_by_machine():
    unfit = [machine("M1", "a", magazine_slots=1), machine("M2", out_of_service=("e",))]
    (left,) = solved(pool(order("A", operation(tools="ae")), machines=unfit), partial=True).unplanned
    assert "On M1: " in left.reason
    assert "On M2: " in left.reason


def test_a_pin_counts_on_the_machine_that_was_chosen():
    pinned = order("P", operation(tools="a"), loads=(OpenLoad("1", (1,), pin=1, machine="M2"),))
    plan = solved(pool(pinned, *(order(name, operation(tools="c")) for name in "ABC")))
    assert [load.key.order for load in plan.loads if load.machine == "M2"][1] == "P"
    assert plan.notes == ()


def test_a_running_load_keeps_only_its_own_machine_busy():
    running = order("R", loads=(OpenLoad("1", (1,), LoadState.RUNNING, started=at(0), machine="M1"),))
    busy = [machine("M1", machine_free_at=at(60)), machine("M2")]
    load = solved(pool(running, order("A"), machines=busy)).loads[-1]
    assert (load.machine, load.start) == ("M2", at(10))


def test_one_operator_serves_the_machines_in_turn_and_two_at_once():
    orders = order("A"), order("B", operation(tools="c"))
    two = tuple(replace(shift, operators=2 * shift.operators) for shift in shifts())
    assert [load.start for load in solved(pool(*orders)).loads] == [at(10), at(20)]
    assert [load.start for load in solved(pool(*orders, shifts=two)).loads] == [at(10), at(10)]


def test_one_seed_and_count_give_one_plan_on_any_number_of_cores():
    cell = read_problem(CASES / "pool2-2.json")
    one, three = (solve(cell, "best", Stop(iterations=4000), seed=7, threads=threads) for threads in (1, 3))
    assert one.loads == three.loads


def test_a_load_that_is_held_in_a_machine_that_is_down_is_not_counted_as_cutting():
    held = order("R", loads=(OpenLoad("1", (1,), LoadState.RUNNING, started=at(0), machine="M1"),))
    down = machine("M1", machine_free_at=at(1060), downtime=(Span(at(20), at(1020)),))
    costs = []
    plan = solved(
        pool(held, order("A"), machines=[down, machine("M2")]), on_progress=lambda one: costs.append(one.best_cost)
    )
    figures = plan.figures
    assert (figures.machining_minutes, figures.first_night_minutes, figures.first_day_idle_minutes) == (
        120,
        0,
        2 * DAY - 120,
    )
    assert plan.bound == costs[-1] == figures.cost


@each_method
def test_only_the_problem_and_its_checks_know_how_a_file_lists_machines(method, monkeypatch):
    readers = set()

    def noting_readers(cell, name):
        if name in (*OWN_FIELDS, "machine_free_at", "machines"):
            readers.add(sys._getframe(1).f_globals["__name__"].rpartition(".")[2])
        return object.__getattribute__(cell, name)

    cells = worked_example(), tiny_pool(1)
    monkeypatch.setattr(Problem, "__getattribute__", noting_readers)
    for cell in cells:
        shift_sheets(cell, solved(cell, method))
    assert readers == {"problem", "consistency", "dataclasses"}


def test_a_problem_is_written_as_it_was_read_once_its_machines_were_asked_for():
    for cell in worked_example(), tiny_pool(1):
        again = problem_from_json(json.loads(json.dumps(problem_to_json(cell.with_machines(cell.all_machines)))))
        assert (again.all_machines, problem_from_json(problem_to_json(cell))) == (cell.all_machines, cell)
