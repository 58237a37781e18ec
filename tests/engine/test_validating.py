"""A plan written out by hand, and one breach at a time."""

from dataclasses import replace

import pytest

from planning.rulebook.model.figures import measure
from planning.rulebook.model.plan import Figures
from planning.rulebook.model.problem import LoadState, OpenLoad, Span, TaskMinutes, Tool, Weights
from shopfloor.engine import LoadKey, Plan, PlannedLoad, Task, TaskKind, Unplanned, validate
from tests.engine.builders import at, keys, operation, order, problem, shifts, tools

A1, A2, B1, B2 = keys("A,1,1 A,2,1 B,1,1 B,1,2")
A = order("A", operation("1", tools="a"), operation("2", tools="c"))
B = order("B", operation(tools="a", fixture="G", tool_minutes={"a": 30}), quantity=2)
CELL = problem(A, B, magazine_slots=2)


def task(kind, start, load, **fields):
    return Task(TaskKind(kind), at(start), at(start + getattr(TaskMinutes(), kind)), load, **fields)


def run(key, start, minutes=60):
    return PlannedLoad(key, at(start), at(start + minutes))


STEPS = {
    "clamp A1": task("clamp", 0, A1),
    "run A1": run(A1, 10),
    "clamp B1": task("clamp", 10, B1),
    "prepare": task("prepare_tool", 20, A2, tool="c"),
    "change": task("change_tool", 30, A2, tool="c", remove=("b",)),
    "run B1": run(B1, 70),
    "unclamp A1": task("unclamp", 70, A1),
    "clamp A2": task("clamp", 75, A2),
    "run A2": run(A2, 130),
    "unclamp B1": task("unclamp", 130, B1),
    "clamp B2": task("clamp", 135, B2),
    "run B2": run(B2, 190),
    "unclamp A2": task("unclamp", 190, A2),
    "unclamp B2": task("unclamp", 250, B2),
}


def plan(changes=None):
    steps = [step for step in (STEPS | (changes or {})).values() if step]
    loads = tuple(step for step in steps if isinstance(step, PlannedLoad))
    return Plan(loads, tuple(step for step in steps if isinstance(step, Task)))


def with_a(*loads, **fields):
    return replace(CELL, orders=(replace(A, loads=(*loads, OpenLoad("2", (1,)))), B), **fields)


def assert_only(fault, cell, changes=None):
    faults = validate(cell, plan(changes))
    assert any(found.startswith(fault) for found in faults), faults
    assert {found[:6] for found in faults} == {fault[:6]}


def test_the_plan_is_valid():
    assert validate(CELL, plan()) == []


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"run B2": None}, "Rule 1: <B,1,2> is machined 0 times"),
        ({"again": task("clamp", 300, B2)}, "Rule 1: <B,1,2> is clamped 2 times"),
        ({"unclamp A2": None}, "Rule 1: <A,2,1> is unclamped 0 times"),
        ({"stranger": run(LoadKey("Z", "1", 1), 300)}, "Rule 1: <Z,1,1> is not a load"),
        ({"run B1": run(B1, 69)}, "Rule 2: <A,1,1> and <B,1,1> are on the machine at once"),
        ({"run B2": run(B2, 190, 50)}, "Rule 2: <B,1,2> runs 50 minutes, not 60"),
        ({"run A1": run(A1, 9)}, "Rule 3: <A,1,1> runs before it is clamped"),
        ({"unclamp B2": task("unclamp", 249, B2)}, "Rule 3: <B,1,2> is unclamped before its run ends"),
        ({"clamp A2": task("clamp", 50, A2)}, "Rule 3: <A,2,1> is clamped before <A,1,1> is unclamped"),
        ({"clamp B2": task("clamp", 100, B2)}, "Rule 4: two loads of order B, operation 1"),
        ({"change": None}, "Rule 5: <A,2,1> lacks tool c"),
        ({"change": task("change_tool", 150, A2, tool="c", remove=("b",))}, "Rule 5: <A,2,1> lacks tool c"),
        ({"prepare": None}, "Rule 5: tool c is inserted unprepared"),
        ({"prepare": task("prepare_tool", 40, A2, tool="c")}, "Rule 5: tool c is inserted unprepared"),
        ({"change": task("change_tool", 30, A2, tool="c")}, "Rule 5: the magazine overflows"),
        ({"change": task("change_tool", 30, A2, tool="c", remove=("a",))}, "Rule 5: tool a cannot be removed"),
        ({"change": task("change_tool", 30, A2, tool="c", remove=("b", "h"))}, "Rule 5: tool h cannot be removed"),
        ({"again": task("change_tool", 40, A2, tool="c")}, "Rule 5: tool c cannot be inserted"),
        ({"worn": task("refurbish_tool", 40, B1, tool="a")}, "Rule 5: tool a is not idle"),
        ({"worn": task("refurbish_tool", 40, B1, tool="h")}, "Rule 5: tool h is not idle"),
        ({"unclamp B2": task("unclamp", 476, B2)}, "Rule 6: unclamp at 2027-01-11T21:56:00+01:00 has no operator"),
        ({"clamp B1": task("clamp", 5, B1)}, "Rule 6: more tasks run at once than there are operators"),
        ({"clamp B1": replace(STEPS["clamp B1"], end=at(12))}, "Rule 6: clamp at 2027-01-11T14:10:00+01:00 takes 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_breach_in_the_plan_is_found(changes, fault):
    assert_only(fault, CELL, changes)


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"orders": (replace(A, blocked="No material"), B)}, "Rule 1: <A,1,1> cannot be planned"),
        ({"machine_free_at": at(11)}, "Rule 2: <A,1,1> starts before the machine is free"),
        ({"downtime": (Span(at(100), at(101)),)}, "Rule 2: <B,1,1> runs outside"),
        ({"pallet_places": 1}, "Rule 4: more pallets"),
        ({"fixtures_out": {"G": 2}}, "Rule 4: more fixtures G"),
        ({"tools": tools(Tool("b", permanent=True))}, "Rule 5: tool b cannot be removed"),
        ({"tools": tools(Tool("c", copies=2))}, "Rule 5: the magazine overflows"),
        ({"tools": tools(Tool("c", out_of_service=True))}, "Rule 5: <A,2,1> uses tool c"),
        ({"tools": tools(Tool("a", life_minutes=59))}, "Rule 5: <B,1,2> cuts with tool a beyond its life"),
        ({"tools": tools(Tool("a", life_minutes=90, life_left=29))}, "Rule 5: <B,1,1> cuts with tool a beyond"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_breach_of_the_cells_limits_is_found(fields, fault):
    assert_only(fault, replace(CELL, **fields))


def test_a_load_may_not_run_while_the_machine_is_off():
    cell = replace(CELL, shifts=shifts(1, (("early", 0, 200, 1), ("late", 240, 480, 1))))
    assert_only("Rule 2: <B,1,2> runs outside", cell)


def test_only_a_load_that_may_run_unattended_may_run_into_the_night():
    changes = {"run B2": run(B2, 430), "unclamp B2": task("unclamp", 960, B2)}
    assert validate(CELL, plan(changes)) == []
    watched = replace(B, operations=(replace(B.operations[0], unattended=False),))
    assert_only("Rule 2: <B,1,2> runs outside", replace(CELL, orders=(A, watched)), changes)


def test_a_refused_load_may_not_start_early():
    assert_only("Rule 2: <A,1,1> starts while it is refused", with_a(OpenLoad("1", (1,), not_before=at(11))))


def test_two_operators_work_at_once():
    cell = replace(CELL, shifts=shifts(1, (("day", 0, 480, 2),)))
    assert validate(cell, plan({"clamp B1": task("clamp", 5, B1)})) == []


def test_a_tool_is_prepared_anew_after_it_left_the_magazine():
    back = {"back": task("change_tool", 310, B2, tool="b", remove=("c",))}
    assert validate(CELL, plan(back | {"again": task("prepare_tool", 40, B2, tool="b")})) == []
    assert_only("Rule 5: tool b is inserted unprepared", replace(CELL, prepared=("b",)), back)


def test_a_tool_that_lies_prepared_needs_no_preparing():
    assert validate(replace(CELL, prepared=("c",)), plan({"prepare": None})) == []


def test_refurbishing_or_a_sister_copy_gives_life():
    worn = replace(CELL, tools=tools(Tool("a", life_minutes=40)))
    assert validate(worn, plan({"worn": task("refurbish_tool", 150, B2, tool="a")})) == []
    assert validate(replace(CELL, magazine_slots=3, tools=tools(Tool("a", life_minutes=40, copies=2))), plan()) == []


@pytest.mark.parametrize(
    ("state", "free", "done"),
    [("clamped", 0, ["clamp A1"]), ("running", 70, ["clamp A1"]), ("machined", 0, ["clamp A1", "run A1"])],
)
def test_what_is_done_is_not_done_again(state, free, done):
    cell = with_a(OpenLoad("1", (1,), LoadState(state)), machine_free_at=at(free))
    assert validate(cell, plan(dict.fromkeys(done))) == []
    assert_only("Rule 1: <A,1,1> is clamped 1 times, not 0", cell)


def test_a_running_load_ends_when_the_machine_is_free():
    cell = with_a(OpenLoad("1", (1,), LoadState.RUNNING), machine_free_at=at(50))
    assert_only("Rule 2: <A,1,1> is running", cell, {"clamp A1": None})


def test_a_load_on_a_fixture_that_is_out_of_service_may_finish():
    cell = problem(order("A", loads=(OpenLoad("1", (1,), LoadState.CLAMPED),)), fixtures_out={"F": 2})
    assert validate(cell, Plan((STEPS["run A1"],), (STEPS["unclamp A1"],))) == []


def test_an_unplanned_order_may_be_left_out_but_its_clamped_load_keeps_its_place():
    stuck = order("C", loads=(OpenLoad("1", (1,), LoadState.CLAMPED),))
    excused = replace(plan(), unplanned=(Unplanned("C", "1", "Tool a is out of service"),))
    cell = replace(CELL, orders=(A, B, stuck), pallet_places=3)
    assert validate(cell, excused) == []
    assert validate(replace(cell, pallet_places=2), excused) == [
        "Rule 4: more pallets are loaded than there are places"
    ]


def test_the_cost_weighs_length_idle_time_insertions_and_lateness():
    cell = replace(CELL, orders=(replace(A, due=at(180), priority=3), B), weights=Weights(2, 7, 5))
    assert measure(cell, plan()) == Figures(4, 1, 1, 10, 250, 240, 0, 1200, cost=250 + 2 * 1200 + 7 + 5 * 3 * 10)
