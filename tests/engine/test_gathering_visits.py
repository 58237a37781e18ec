"""The work on a tombstone is brought together, and no cut moves for it."""

from dataclasses import replace
from datetime import timedelta
from itertools import groupby

import pytest
from hypothesis import HealthCheck, assume, given, settings

from planning.rulebook.model.plan import Plan, PlannedLoad, Task, TaskKind
from planning.rulebook.model.problem import LoadKey, LoadState, TaskMinutes
from planning.rulebook.model.units import pallets_of
from planning.rulebook.screening import screen
from shopfloor.engine.checks.validation import validate
from shopfloor.engine.methods import rule_plan
from shopfloor.engine.visits import gathered, with_visits_gathered
from tests.engine.builders import operation, order
from tests.engine.tombstones import on_unit, shops_with_faces, tombstones


def visits(problem, plan):
    pallets = pallets_of(problem, plan)
    return [pallet for pallet, _ in groupby(pallets[task.load] for task in plan.tasks if not task.tool)]


def interleaved(starts):
    """Pallets 1 and 2 are each cleared and loaded, turn about. They then start at those minutes."""
    cut = [on_unit(name, unit, LoadState.MACHINED, tools=()) for name, unit in (("A", 1), ("B", 3))]
    waiting = [order(name, operation(minutes=5, tools=())) for name in "CD"]
    problem = replace(tombstones(*cut, *waiting), task_minutes=TaskMinutes(clamp=5, unclamp=5), pallet_places=2)

    def span(minute):
        return problem.start + timedelta(minutes=minute), problem.start + timedelta(minutes=minute + 5)

    key = {name: LoadKey(name, "1", 1) for name in "ABCD"}
    tasks = [Task(TaskKind.UNCLAMP, *span(0), key["A"]), Task(TaskKind.UNCLAMP, *span(5), key["B"])]
    tasks += [Task(TaskKind.CLAMP, *span(10), key["C"], unit=1), Task(TaskKind.CLAMP, *span(15), key["D"], unit=3)]
    tasks += [Task(TaskKind.UNCLAMP, *span(at + 5), key[name]) for name, at in zip("CD", starts, strict=True)]
    plan = Plan(tuple(PlannedLoad(key[name], *span(at)) for name, at in zip("CD", starts, strict=True)), tuple(tasks))
    assert validate(problem, plan) == []
    return problem, plan


def test_each_pallet_is_cleared_and_loaded_in_one_go():
    problem, plan = interleaved((15, 30))

    after = with_visits_gathered(problem, plan)

    assert (visits(problem, plan)[:4], visits(problem, after)) == ([1, 2, 1, 2], [1, 2, 1, 2])
    assert [task.load.order for task in after.tasks] == list("ACBDCD")
    assert after.loads == plan.loads


@pytest.mark.long
@settings(max_examples=60, deadline=None, suppress_health_check=list(HealthCheck))
@given(shops_with_faces())
def test_gathering_keeps_every_rule(problem):
    work, unplanned = screen(problem)
    assume(work.orders and not unplanned)
    plan = rule_plan(work, "due-date", partial=True)[1]

    after = gathered(problem, plan)

    assert validate(problem, after) == []
    assert (after.loads, len(after.tasks)) == (plan.loads, len(plan.tasks))


def test_a_part_that_passes_over_a_pallet_without_a_number_keeps_its_order():
    steps = operation("1", 30, setups=3), operation("2", 70, fixture="G"), operation("3", 7)
    problem = tombstones(order("A", *steps, quantity=5), pallets={"F": (1, 1, 1, 1)}, pallet_places=1)

    plan = rule_plan(problem, "stepwise", partial=False)[1]

    assert validate(problem, gathered(problem, plan)) == []
