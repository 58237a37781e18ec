from dataclasses import replace
from datetime import timedelta

import pytest

from planning.rulebook.model.plan import TaskKind
from planning.rulebook.model.problem import Span, TaskMinutes
from shopfloor.engine import METHODS, InvalidPlan, validate
from shopfloor.simulation.chance import Arrival, Fate
from shopfloor.simulation.changes import Change
from shopfloor.simulation.outcome import as_one_plan, outcome_of
from shopfloor.simulation.run import Run, simulate
from shopfloor.simulation.week import Calendar
from tests.shop import operation
from tests.simulation.cells import SMALL

MORNING = Calendar(SMALL.week).day(0).morning
HOUR = timedelta(hours=1)


def order(planned, real, quantity=1, number="A", rushed_at=None, **more):
    steps = [(operation(minutes=minutes, **more),) for minutes in (planned, real)]
    return Arrival(number, quantity, quantity * planned / 60, *steps, 1, 0, 0, 1, rushed_at)


def lived(orders=(), rush_orders=(), breakdowns=(), days=1, scenario=SMALL, method="due-date", **more):
    """A run under a fate that the test lays down."""
    run = Run(scenario, method, days, 0, 200, Fate(orders, rush_orders, breakdowns, **more))
    run.to_the_end(lambda fraction: None)
    return run


def figures(run):
    return outcome_of(run.floor, run.fate.orders, run.start, run.end)


@pytest.mark.parametrize("method", METHODS)
def test_a_week_is_valid_and_repeatable(method):
    outcome = simulate(SMALL, method, 6, seed=3, iterations=300)
    assert outcome == simulate(SMALL, method, 6, seed=3, iterations=300)
    assert 0 < outcome.night_hours < 60 < outcome.spindle_hours < 6 * 24
    assert outcome.tool_changes == sum(outcome.insertions.values()) > 0


@pytest.mark.long
@pytest.mark.parametrize(
    "scenario",
    [
        Change("operator", 2).applied_to(SMALL),
        Change("night-shift", 1).applied_to(SMALL),
        replace(SMALL, task_minutes=TaskMinutes(0, 0, 0, 0, 0)),
        replace(SMALL, task_minutes=TaskMinutes(200, 120, 30, 9, 45)),
        replace(SMALL, week=SMALL.week[::3], pallet_places=1),
        replace(SMALL, demand=1, lead_days=0),
    ],
    ids=["three operators", "attended nights", "instant tasks", "slow tasks", "one shift and pallet", "little work"],
)
def test_other_cells_run_validly(scenario):
    assert simulate(scenario, "best", 6, seed=3, iterations=100).orders_finished


def test_loads_take_their_real_time_and_the_next_ones_follow():
    run = lived([order(60, 90, quantity=2)])
    # The lot has one set-up, so the machine waits 5 + 10 minutes between its loads.
    assert [run.start + timedelta(minutes=minutes) for minutes in (10, 115)] == [cut.start for cut in run.floor.cuts]
    assert (figures(run).spindle_hours, figures(run).orders_finished) == (3, 1)


def test_nobody_knows_beforehand_that_a_load_will_outlast_the_operator():
    run = lived([order(15 * 60, 17 * 60, unattended=False)])
    assert run.floor.cuts[0].start < MORNING + HOUR
    problem, plan = as_one_plan(run.floor, run.start)
    assert [shift.end - shift.start for shift in problem.shifts if shift.name == "overtime"] == [HOUR * 7 / 6]
    assert validate(problem, plan) == []


def test_a_breakdown_has_the_load_cut_again():
    run = lived([order(120, 120)], breakdowns=[Span(MORNING + HOUR, MORNING + 3 * HOUR)])
    assert [cut.start for cut in run.floor.cuts] == [MORNING + 3 * HOUR]
    assert figures(run).spindle_hours == 2


def test_a_rush_order_is_planned_when_it_comes():
    run = lived(rush_orders=[order(60, 60, rushed_at=MORNING + 2 * HOUR)])
    assert run.floor.tasks[0].start == MORNING + 2 * HOUR


@pytest.mark.parametrize(("days", "finished", "late", "overdue"), [(1, 0, 1, 1), (2, 1, 1, 0)])
def test_an_overdue_order_is_late_whether_finished_or_not(days, finished, late, overdue):
    outcome = figures(lived([order(480, 480, quantity=3)], days=days, scenario=replace(SMALL, lead_days=0)))
    assert (outcome.orders_finished, outcome.late_orders, outcome.overdue_at_end) == (finished, late, overdue)
    assert outcome.late_percent == 100


def test_only_hours_within_the_days_count():
    outcome = figures(lived([order(25 * 60, 25 * 60)]))
    assert (outcome.spindle_hours, outcome.night_hours) == (23.83, 8)
    assert (outcome.orders_finished, outcome.late_orders) == (0, 0)


def test_a_record_that_breaks_a_rule_gives_no_figures():
    run = lived([order(60, 60, tools=["T5"])])
    run.floor.tasks = [task for task in run.floor.tasks if task.kind is not TaskKind.CHANGE_TOOL]
    with pytest.raises(InvalidPlan, match="lacks tool T5"):
        figures(run)


def test_a_breakdown_during_a_task_undoes_the_cuts_that_followed_it():
    orders = [order(15, 15, number=number, fixture=fixture) for number, fixture in zip("ABC", "ABA", strict=True)]
    # The third pallet is clamped from minute 20 to 30, and the second load would start at minute 25.
    run = lived(orders, breakdowns=[Span(MORNING + timedelta(minutes=22), MORNING + HOUR)])
    assert run.floor.cuts[0].start == MORNING + HOUR
    assert figures(run).orders_finished == 3
