from dataclasses import replace

from hypothesis import HealthCheck, given, settings

from shopfloor.engine import shift_sheets, solve
from shopfloor.engine.explaining.sheets import natural
from tests.engine.builders import at, keys, order, problem, worked_example
from tests.engine.real_shops import real_shops
from tests.engine.strategies import problems


def marked(sheet, mark):
    return [column.tool.id for column in sheet.tools if getattr(column, mark)]


def test_the_examples_sheets_mark_resident_and_night_tools():
    second, night, first, *_ = shift_sheets(worked_example(), solve(worked_example(), "stepwise"))
    assert marked(second, "resident") == ["5", "6", "7", "8"]
    assert marked(second, "night") == marked(night, "used") == ["2", "3", "4", "8", "12", "13"]
    assert marked(first, "resident") == marked(night, "used")
    assert (second.machining_minutes, night.tasks) == (450, ())


def test_a_row_gives_the_changes_made_for_its_load():
    row = shift_sheets(worked_example(), solve(worked_example(), "stepwise"))[0].loads[0]
    assert (row.planned.key, row.inserted, len(row.removed)) == (keys("8,1,1")[0], ("12",), 1)


def test_a_load_that_crosses_a_hand_over_stands_on_both_sheets():
    cell = problem(order("A"), start=at(430))
    second, night, first = shift_sheets(cell, solve(cell, "due-date"))
    assert [(sheet.loads[0].continued, sheet.machining_minutes) for sheet in (second, night)] == [
        (False, 40),
        (True, 20),
    ]
    assert [entry.task.kind for entry in first.tasks] == ["unclamp"]


def test_a_task_names_what_the_machine_cuts_meanwhile():
    cell = problem(order("A"), replace(order("B"), due=at(5000)))
    clamp_a, clamp_b, *_ = shift_sheets(cell, solve(cell, "due-date"))[0].tasks
    assert (clamp_a.cutting, clamp_b.cutting) == (None, ("A", "1", 1))


@settings(max_examples=30, deadline=None, suppress_health_check=[HealthCheck.too_slow])
@given(problems(live=True) | real_shops())
def test_the_sheets_hold_every_task_once_and_in_an_attended_shift(cell):
    plan = solve(cell, "due-date")
    sheets = shift_sheets(cell, plan)
    listed = [(sheet.shift, entry.task) for sheet in sheets for entry in sheet.tasks]
    for by_setter in (False, True):
        own = [task for task in plan.tasks if task.tool_setter == by_setter]
        assert [task for _, task in listed if task.tool_setter == by_setter] == own
    assert all(shift.operators or (task.tool_setter and shift.tool_setters) for shift, task in listed)
    assert sum(sheet.insertions for sheet in sheets) == plan.figures.tool_changes


def test_an_operators_last_task_is_not_listed_with_the_tool_setters_night():
    cell = problem(order("A"))
    cell = replace(cell, shifts=tuple(replace(shift, tool_setters=int(not shift.operators)) for shift in cell.shifts))
    plan, night = solve(cell, "due-date"), next(shift for shift in cell.shifts if not shift.operators)
    last = replace(plan.tasks[-1], start=night.start, end=night.start)
    sheets = shift_sheets(cell, replace(plan, tasks=(*plan.tasks[:-1], last)))
    assert [sheet.shift.end for sheet in sheets if last in (entry.task for entry in sheet.tasks)] == [night.start]


def test_tools_are_listed_by_their_numbers():
    assert sorted(["T10", "T2", "7", "12", "T2a"], key=natural) == ["7", "12", "T2", "T2a", "T10"]
