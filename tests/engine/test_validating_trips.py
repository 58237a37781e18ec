from dataclasses import replace
from datetime import timedelta

from planning.rulebook.model.plan import Task, TaskKind
from planning.rulebook.model.problem import Tool
from planning.rulebook.screening import screen
from shopfloor.engine import validate
from tests.engine.builders import at, keys, operation, order, tools
from tests.engine.pools import pool
from tests.engine.reading import timed
from tests.engine.tombstones import on_unit, tombstones

# Clamped from 0 to 20, cut from 20 to 140, and unclamped by 150.
CELL = tombstones(order("A"), order("B", operation(tools="b")))
A, B = keys("A,1,1 B,1,1")


def with_task(plan, kind, load, **changes):
    own = (replace(task, **changes) if (task.kind, task.load) == (kind, load) else task for task in plan.tasks)
    return replace(plan, tasks=tuple(own))


def later(entry, minutes):
    return replace(entry, start=entry.start + timedelta(minutes=minutes), end=entry.end + timedelta(minutes=minutes))


def test_the_faces_of_a_trip_are_cut_without_a_pause():
    plan = timed(CELL)
    unclamps = (later(task, 5) if task.kind == "unclamp" else task for task in plan.tasks)
    paused = replace(plan, loads=(plan.loads[0], later(plan.loads[1], 5)), tasks=tuple(unclamps))
    assert validate(CELL, paused) == ["Rule 4: <A,1,1> and <B,1,1> are on pallet 1, but are not cut in one go"]


def test_no_face_is_unclamped_while_another_is_cut():
    early = with_task(timed(CELL), "unclamp", A, start=at(80), end=at(85))
    assert validate(CELL, early) == ["Rule 4: <A,1,1> is handled while pallet 1 is in the machine with <A,1,1>"]


def test_no_face_is_clamped_while_another_is_cut():
    late = with_task(timed(CELL), "clamp", B, start=at(30), end=at(40))
    assert "Rule 4: <B,1,1> is handled while pallet 1 is in the machine with <A,1,1>" in validate(CELL, late)


def test_a_trip_leaves_no_clamped_face_uncut():
    cell = tombstones(order("A"), on_unit("B", 2, tools="c"), tools=tools(Tool("c", out_of_service=True)))
    plan = timed(tombstones(order("A")))
    excused = replace(plan, unplanned=screen(cell)[1])
    assert validate(cell, excused) == ["Rule 4: pallet 1 goes with <A,1,1>, but <B,1,1> on it is not cut"]


def test_a_tool_stays_until_the_end_of_the_trip():
    plan = timed(CELL)
    change = Task(TaskKind.CHANGE_TOOL, at(90), at(92), B, "c", ("a",))
    cell = replace(CELL, prepared=("c",))
    assert validate(cell, replace(plan, tasks=(*plan.tasks, change))) == [
        f"Rule 5: tool a cannot be removed at {at(90).isoformat()}"
    ]


def test_a_tool_is_in_from_the_start_of_the_trip():
    plan = timed(CELL)
    change = Task(TaskKind.CHANGE_TOOL, at(30), at(32), B, "b")
    cell = replace(CELL, magazine=("a",), prepared=("b",))
    assert validate(cell, replace(plan, tasks=(*plan.tasks, change))) == ["Rule 5: <B,1,1> lacks tool b"]


def test_two_pallets_take_two_places():
    apart = with_task(timed(CELL), "clamp", B, unit=3)
    assert validate(CELL, apart) == []
    assert validate(replace(CELL, pallet_places=1), apart) == ["Rule 4: more pallets are loaded than there are places"]


def test_a_clamp_on_a_face_names_its_unit():
    unnamed = with_task(timed(CELL), "clamp", B, unit=None)
    assert validate(CELL, unnamed) == ["Rule 4: <B,1,1> is clamped on no unit, so that its pallet is not known"]


def test_a_load_takes_the_minutes_of_its_machine():
    plan = timed(pool(order("A", operation(machines=("M1",)))))
    slower = pool(order("A", operation(machine_minutes={"M1": 80, "M2": 60})))
    assert validate(slower, plan) == ["Rule 2: on M1, <A,1,1> runs 60 minutes, not 80"]
