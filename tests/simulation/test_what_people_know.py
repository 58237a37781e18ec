"""The engine is told only what people would know, and the cell is planned again as a live one is."""

from dataclasses import replace
from datetime import timedelta
from statistics import fmean, stdev

import pytest

from planning.rulebook.model.plan import Plan, PlannedLoad, Task, TaskKind
from planning.rulebook.model.problem import LoadKey, Span
from shopfloor.simulation.chance import Fate, draw_fate
from shopfloor.simulation.floor import SimulatedFloor
from shopfloor.simulation.run import Run
from shopfloor.simulation.scenario import built_in
from shopfloor.simulation.week import MINUTE, Calendar
from tests.simulation.cells import MACHINE, SMALL
from tests.simulation.test_simulate import HOUR, MORNING, figures, lived, order


@pytest.fixture
def told(monkeypatch):
    """Every problem that is made, by its start."""
    problems, real = {}, SimulatedFloor.problem

    def problem(floor, shifts):
        problems[floor.now] = real(floor, shifts)
        return problems[floor.now]

    monkeypatch.setattr(SimulatedFloor, "problem", problem)
    return problems


def test_a_running_load_is_expected_to_take_its_planned_minutes(told):
    lived([order(120, 200)], rush_orders=[order(10, 10, number="R", rushed_at=MORNING + HOUR, fixture="B")])
    assert told[MORNING + HOUR].machine_free_at == MORNING + 130 * MINUTE


def test_the_length_of_a_repair_is_guessed_and_its_end_brings_a_plan(told):
    repair = Span(MORNING + HOUR, MORNING + 3 * HOUR)
    run = lived([order(120, 120)], breakdowns=[repair], seed=1)
    [expected] = told[repair.start].downtime
    assert abs(expected.end - repair.end) > MINUTE
    assert (told[repair.end].downtime, run.floor.cuts[0].start) == ((), repair.end)


@pytest.mark.parametrize(("real", "is_planned_again"), [(69, False), (72, True), (48, True)])
def test_a_load_that_ends_over_ten_minutes_off_the_plan_brings_a_new_one(told, real, is_planned_again):
    lived([order(60, real)])
    assert (MORNING + (10 + real) * MINUTE in told) == is_planned_again


def test_a_night_that_stops_is_found_in_the_morning(told):
    alarm, morning = MORNING + 18 * HOUR, MORNING + 24 * HOUR
    run = lived([order(20 * 60, 20 * 60)], days=2, night_stops=[[Span(alarm, morning + HOUR / 4)]])
    assert [start for start in told if alarm <= start <= morning] == [morning]
    assert [cut.start for cut in run.floor.cuts] == [morning + HOUR / 4]
    assert figures(run).spindle_hours == 20


def test_about_one_night_in_ten_stops_and_stands_until_somebody_comes():
    calendar, [stops] = Calendar(SMALL.week), draw_fate(SMALL, 400, 0).night_stops
    assert 25 <= len(stops) <= 55
    assert not any(calendar.shifts(span.start, span.start + MINUTE)[0].operators for span in stops)
    assert {(span.end.hour, span.end.minute) for span in stops} == {(6, 15)}


def test_tasks_vary_around_their_set_time_and_the_record_stays_valid():
    run = lived([order(10, 10, quantity=150)], days=5, seed=0)
    clamps = [(task.end - task.start) / timedelta(minutes=10) for task in run.floor.tasks if task.kind == "clamp"]
    assert (fmean(clamps), stdev(clamps)) == pytest.approx((1, 0.3), abs=0.07)
    assert figures(run).orders_finished == 1


def test_the_built_in_plant_has_the_case_studys_tool_life_and_breaks():
    plant = built_in()
    assert {tool.life for tool in plant.tools} == set(range(10, 41, 5))
    assert (Calendar(plant.week).day(0).hours, plant.demand) == (15, 24)


@pytest.mark.parametrize(("allowed", "is_planned_again"), [(None, True), (("M2",), False)])
def test_a_spindle_stands_beside_a_ready_load_only_if_it_may_cut_it(allowed, is_planned_again):
    pool = replace(SMALL, machines=(replace(MACHINE, id="M1"), replace(MACHINE, id="M2")))
    run = Run(pool, "due-date", 1, 0, 0, Fate((), (), ()))
    floor, work = run.floor, run.work
    first, ready, unclamped = (LoadKey(number, "10", 1) for number in "ABC")
    for key, machines in ((first, None), (ready, allowed), (unclamped, None)):
        floor.release(order(60, 60, number=key.order, machines=machines), run.end)
    for unit, key in enumerate((first, ready), 1):
        floor.do(Task(TaskKind.CLAMP, MORNING, MORNING, key, unit=unit, machine="M2"))
    floor.break_down(Span(MORNING, run.end), "M2")
    clamp = Task(
        TaskKind.CLAMP, MORNING, MORNING + 2 * HOUR, unclamped, unit=1, machine="M1"
    )  # Its fixtures are taken.
    cuts = ((first, 0, "M1"), (unclamped, 2, "M1"), (ready, 24, "M2"))
    loads = (PlannedLoad(key, MORNING + at * HOUR, MORNING + (at + 1) * HOUR, "", machine) for key, at, machine in cuts)
    work.take(floor.problem(()), Plan(tuple(loads), (clamp,)))

    work.go_on(run.end)

    assert (floor.now, floor.load(first).state) == (MORNING + HOUR, "machined")
    assert work.off_plan == is_planned_again
