"""The plan that is written out by hand, in a cell with pockets, units, waits and tool setters."""

from dataclasses import replace

import pytest

from planning.rulebook.model.figures import measure
from planning.rulebook.model.problem import OpenLoad, SetUp, Tool
from shopfloor.engine import Task, TaskKind, validate
from tests.engine.builders import at, shifts, tools
from tests.engine.test_validating import A2, B1, B2, CELL, STEPS, A, B, assert_only, plan, task, with_a

RACK = replace(CELL, magazine_slots=4, pockets={"a": 1, "b": 2})
WIDE, DOUBLED = tools(Tool("c", slots=3)), tools(Tool("c", copies=2))


def change(pocket, remove=("b",), **fields):
    return {"change": replace(STEPS["change"], pocket=pocket, remove=remove, **fields)}


def move(tool, start, pocket):
    return {"move": Task(TaskKind.MOVE_TOOL, at(start), at(start + 2), A2, tool, pocket=pocket)}


def on_units(first, second):
    return {name: replace(STEPS[name], unit=unit) for name, unit in (("clamp B1", first), ("clamp B2", second))}


def with_b(**fields):
    return replace(CELL, orders=(A, replace(B, operations=(replace(B.operations[0], **fields),))))


def with_setters(count):
    return replace(CELL, shifts=tuple(replace(shift, tool_setters=count) for shift in shifts()))


@pytest.mark.parametrize(
    ("fields", "changes"),
    [
        ({}, change(2)),
        ({"tools": WIDE}, change(3)),
        ({"tools": WIDE, "ring": True, "pockets": {"a": 2, "b": 3}}, change(4)),
        ({"tools": DOUBLED}, change(2, sister_pockets=(4,))),
        ({"blocked_pockets": (3,)}, change(4)),
        ({}, change(2) | move("a", 150, 4)),
    ],
)
def test_pockets_that_are_free_may_be_used(fields, changes):
    assert validate(replace(RACK, **fields), plan(changes)) == []


@pytest.mark.parametrize(
    ("fields", "changes", "fault"),
    [
        ({}, {}, "tool c is inserted at 2027-01-11T14:30:00+01:00 without a pocket"),
        ({}, change(1), "tool c in pocket 1 would hit tool a"),
        ({}, change(5), "tool c in pocket 5 would reach outside"),
        ({"tools": WIDE}, change(2), "tool c in pocket 2 would hit tool a"),
        ({"tools": WIDE, "pockets": {"a": 2, "b": 3}}, change(4), "tool c in pocket 4 would reach outside"),
        ({"tools": WIDE, "ring": True}, change(4), "tool c in pocket 4 would hit tool a"),
        ({"tools": DOUBLED}, change(2, sister_pockets=(1,)), "tool c in pocket 1 would hit tool a"),
        ({"blocked_pockets": (3,)}, change(3), "tool c in pocket 3 would cover pocket 3, which is blocked"),
        ({"change_stops_machine": True}, change(2), "the machine must stop"),
        ({}, change(2) | move("a", 40, 4), "tool a is not idle in the magazine to be moved"),
        ({}, change(2) | move("c", 40, 4), "tool c is moved at 2027-01-11T14:40:00+01:00, but has not cut"),
        ({"uncut": ("b",)}, change(3, ()) | move("b", 40, 4), "tool b is moved at"),
        ({}, change(2) | move("b", 28, 4), "tool b was moved, only to be removed"),
        ({}, change(2) | move("a", 150, 2), "tool a in pocket 2 would hit tool c"),
        ({"tools": tools(Tool("a", life_uses=2))}, change(2), "<B,1,2> cuts with tool a beyond its life"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_breach_at_the_magazine_is_found(fields, changes, fault):
    assert_only(f"Rule 5: {fault}", replace(RACK, **fields), changes)


def test_a_move_is_timed_work_and_costs_as_much_as_an_insertion():
    changes = change(2) | move("a", 150, 4)
    assert measure(RACK, plan(changes)).cost == measure(RACK, plan(change(2))).cost + 10
    assert_only("Rule 6: move_tool", RACK, changes | {"move": replace(changes["move"], end=at(150))})


def test_no_part_is_clamped_before_it_is_there():
    fault = "Rule 3: <A,1,1> is clamped before its parts are there"
    assert_only(fault, replace(CELL, orders=(replace(A, ready_at=at(1)), B)))
    assert_only(fault, with_a(OpenLoad("1", (1,), ready_at=at(1))))


def test_a_wait_runs_from_the_end_of_unclamping():
    waiting = replace(A, operations=(A.operations[0], replace(A.operations[1], wait_minutes=20)))
    cell = replace(CELL, orders=(waiting, B))
    assert validate(cell, plan({"clamp A2": task("clamp", 95, A2)})) == []
    assert_only("Rule 3: <A,2,1> is clamped without its wait", cell, {"clamp A2": task("clamp", 94, A2)})


def test_a_second_set_up_needs_a_unit_of_its_own():
    def early(unit):
        return on_units(1, unit) | {"clamp B2": task("clamp", 100, B2, unit=unit)}

    assert validate(with_b(setups=2), plan(early(2))) == []
    assert_only("Rule 4: unit 1 of fixture G holds <B,1,1> and <B,1,2> at once", with_b(setups=2), early(1))


def test_a_unit_must_exist_and_be_in_service():
    assert_only("Rule 4: <B,1,2> is clamped on unit 3", CELL, on_units(1, 3))
    one_out = replace(CELL, fixtures_out={"G": 1}, units_out={"G": (1,)})
    assert validate(one_out, plan(on_units(2, 2))) == []
    assert_only("Rule 4: <B,1,1> is clamped on unit 1", one_out, on_units(1, 2))


def test_setting_up_is_saved_only_on_the_unit_that_has_the_set_up():
    cell = replace(with_b(setup_minutes=15), set_up=(SetUp("G", 2, "B", "1"),))
    assert validate(cell, plan(on_units(2, 2))) == []
    assert_only("Rule 6: clamp at 2027-01-11T16:15:00+01:00 takes 10 minutes, not 25", cell, on_units(2, 1))


def test_tool_setters_only_prepare():
    assert validate(with_setters(1), plan({"prepare": task("prepare_tool", 12, A2, tool="c")})) == []
    assert_only("Rule 6: more tasks run at once", with_setters(0), {"prepare": task("prepare_tool", 12, A2, tool="c")})
    assert_only("Rule 6: more tasks run at once", with_setters(1), {"clamp B1": task("clamp", 5, B1)})
    assert_only("Rule 6: unclamp at", with_setters(1), {"unclamp B2": task("unclamp", 500, B2)})


def test_the_machine_cuts_through_a_break_in_which_nobody_works():
    cell = replace(CELL, shifts=shifts(1, (("day", 0, 200, 1), ("lunch", 200, 230, 0), ("day", 230, 480, 1))))
    assert (validate(cell, plan()), measure(cell, plan()).first_night_minutes) == ([], 0)
    assert_only("Rule 6: unclamp at", cell, {"unclamp A2": task("unclamp", 210, A2)})
