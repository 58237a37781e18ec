"""The case study's example, as reconstructed."""

from dataclasses import replace

import pytest

from planning.rulebook.model.loads import open_loads
from shopfloor.engine import TaskKind, solve
from shopfloor.engine.methods import RULES
from shopfloor.engine.rules.rolling import apply_rule
from tests.engine.builders import DAY, at, keys, worked_example

SECOND = keys("1,1,1 1,1,2 1,2,1 1,2,2 8,1,1 2,1,1 2,1,2 2,2,1")
NIGHT = keys("4,1,1 6,1,1 8,2,1 3,1,1")
FIRST = keys("4,1,2 2,1,3 2,2,2 2,2,3 3,2,1 3,3,1 5,1,1 5,1,2 7,1,1 7,2,1")


def chosen_for_the_night(problem, chosen):
    def marked(order):
        return tuple(replace(x, night=(order.id, x.operation, x.parts[0]) in chosen) for x in open_loads(order))

    return replace(problem, orders=tuple(replace(order, loads=marked(order)) for order in problem.orders))


@pytest.mark.parametrize("beforehand", ["", "4,1,1 6,1,1"], ids=["by default", "by the operator"])
def test_stepwise_selects_table_a3(beforehand):
    problem = chosen_for_the_night(worked_example(), keys(beforehand))
    today, tomorrow, *_ = apply_rule(problem, RULES["stepwise"]).selections
    assert {job.key for job in today.day} == set(SECOND)
    assert {job.key for job in today.night} == set(NIGHT)
    assert {job.key for job in tomorrow.day} == set(FIRST)
    assert sum(job.minutes for job in today.night) == 6.5 * 60


def test_the_selected_night_runs_unbroken_before_the_operator_returns():
    night = solve(worked_example(), "stepwise").loads[len(SECOND) :][: len(NIGHT)]
    assert {load.key for load in night} == set(NIGHT)
    assert (night[0].start, night[-1].end) == (at(450), at(450 + 390))


def test_stepwise_needs_no_more_insertions_than_the_case_study():
    plan = solve(worked_example(), "stepwise")
    changes = [task for task in plan.tasks if task.kind is TaskKind.CHANGE_TOOL]
    assert sum(task.start <= at(DAY) for task in changes) <= 16
    assert sum(task.load in SECOND + NIGHT + FIRST for task in changes) <= 16
    assert not plan.late


def test_stepwise_sequences_the_second_shift_as_the_case_study_does():
    plan = solve(worked_example(), "stepwise")
    assert [load.key for load in plan.loads[:8]] == keys("8,1,1 1,1,1 2,1,1 1,1,2 2,1,2 1,2,1 2,2,1 1,2,2")


def test_due_date_gives_the_second_shift_and_the_five_hour_night_of_appendix_b():
    plan = solve(worked_example(), "due-date")
    assert [load.key for load in plan.loads[:7]] == keys("1,1,1 2,1,1 1,1,2 1,2,1 2,1,2 1,2,2 2,1,3")
    assert {load.key for load in plan.loads[7:10]} == set(keys("4,1,1 6,1,1 3,1,1"))
    assert plan.figures.first_night_minutes == 300


@pytest.mark.parametrize("method", RULES)
def test_the_night_is_built_round_the_load_that_the_operator_chose(method):
    plan = solve(chosen_for_the_night(worked_example(), keys("11,1,1")), method)
    [load] = [load for load in plan.loads if load.key == ("11", "1", 1)]
    assert load.end > at(480)
    assert load.start < at(960)
    assert not plan.notes
