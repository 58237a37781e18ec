import json
import re
from dataclasses import replace

import pytest

from planning.rulebook.model.problem import LoadKey, LoadState, OpenLoad, Span
from shopfloor.engine import ProblemError, solve, validate
from shopfloor.engine.files import plan_from_json, plan_to_json, problem_from_json, problem_to_json
from tests.engine.builders import at, operation, order, problem
from tests.engine.pools import machine, pool

ORDERS = order("A", operation(tools="ae")), order("B", operation(tools="c"))


def planned():
    cell = pool(*ORDERS)
    return cell, solve(cell, "stepwise")


def test_both_files_come_back_as_they_were_written():
    cell, plan = planned()
    assert problem_from_json(json.loads(json.dumps(problem_to_json(cell)))) == cell
    assert plan_from_json(json.loads(json.dumps(plan_to_json(plan)))).loads == plan.loads


def test_the_files_of_one_machine_do_not_speak_of_machines():
    cell = problem(*ORDERS)
    assert not re.search('"machines?"', json.dumps([problem_to_json(cell), plan_to_json(solve(cell, "stepwise"))]))


def test_a_released_file_may_use_the_word_for_something_else():
    data = problem_to_json(cell := problem(*ORDERS)) | {"machines": ["Makino a51"]}
    data["orders"][0]["operations"][0]["machines"] = 3
    assert problem_from_json(data) == cell


def test_loads_may_overlap_on_two_machines_but_not_on_one():
    cell, plan = planned()
    on_one = replace(plan, loads=tuple(replace(load, machine="M1") for load in plan.loads))
    assert validate(cell, plan) == []
    assert any(fault.startswith("Rule 2: on M1") for fault in validate(cell, on_one))


def test_a_tool_in_another_magazine_is_of_no_use():
    cell, plan = planned()
    elsewhere = replace(plan, tasks=tuple(replace(task, machine="M2") if task.tool else task for task in plan.tasks))
    assert any("on M1" in fault and " e" in fault for fault in validate(cell, elsewhere))


def test_a_load_has_to_name_a_machine_that_may_cut_it():
    cell, plan = planned()
    limited = pool(order("A", operation(tools="ae", machines=("M2",))), ORDERS[1])
    nameless = replace(plan, loads=tuple(replace(load, machine="") for load in plan.loads))
    assert validate(limited, plan) == [f"Rule 2: on M1, {LoadKey('A', '1', 1)} may not be cut"]
    assert all("names none of the machines" in fault for fault in validate(cell, nameless))


def test_downtime_stops_only_its_own_machine():
    _, plan = planned()
    down = pool(*ORDERS, machines=[machine("M1"), machine("M2", "cd", downtime=(Span(at(0), at(300)),))])
    assert [fault.partition(",")[0] for fault in validate(down, plan)] == ["Rule 2: on M2"]


def running(name, on):
    return order(name, loads=(OpenLoad("1", (1,), LoadState.RUNNING, started=at(0), machine=on),))


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (pool(*ORDERS, machines=[machine("M1"), machine("M1")]), "M1"),
        (pool(*ORDERS, magazine_slots=4), "magazine_slots belongs to each of the machines"),
        (pool(*ORDERS, machines=[machine("M1"), machine("M2", "abcde")]), "Machine M2: "),
        (pool(*ORDERS, machines=[machine("M1", permanent=("z",))]), "permanent names tool z"),
        (pool(order("A", operation(machines=()))), "machines is empty"),
        (pool(order("A", operation(machines=("M9",)))), "Machine M9 is unknown"),
        (pool(running("A", "")), "must name one of the machines"),
        (pool(running("A", "M1"), running("B", "M1")), "both running"),
    ],
)
def test_a_pool_that_cannot_be_is_refused_with_the_cause(cell, cause):
    with pytest.raises(ProblemError, match=cause):
        solve(cell, "due-date")
