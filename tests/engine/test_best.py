import random
from itertools import permutations

import pytest
from hypothesis import HealthCheck, given, settings

from planning.rulebook.model.figures import measure
from planning.rulebook.model.loads import expand
from planning.rulebook.model.problem import Tool
from shopfloor.engine.annealing.stopping import Stop
from shopfloor.engine.checks.validation import validate
from shopfloor.engine.decoding.timing import CalendarTooShort, time_sequence
from shopfloor.engine.files import read_problem
from shopfloor.engine.optimiser.best import search_best
from tests.engine.builders import CASES, at, operation, order, problem, shifts, tools, worked_example
from tests.engine.reading import as_listed, orders_of, searched, timed
from tests.engine.strategies import problems


def cost(cell, plan):
    return measure(cell, plan).cost


def tiny_problem(seed):
    """Six loads on an evening, with a magazine so small that the night is hard to fill."""
    draw = random.Random(seed)

    def step(id):
        needed = draw.sample("abcdef", 2)
        return operation(id, draw.randint(20, 150), needed, draw.choice("FG"), unattended=draw.random() < 0.8)

    return problem(
        order("A", step("1"), step("2"), due=draw.randint(400, 1500)),
        order("B", step("1"), quantity=2, due=draw.randint(400, 1500), priority=2),
        order("C", step("1")),
        order("D", step("1")),
        start=at(draw.randint(150, 400)),
        tools=tools(Tool("f", slots=2)),
    )


@pytest.mark.parametrize("seed", range(8))
def test_no_sequence_of_a_tiny_problem_beats_the_search(seed):
    cell = tiny_problem(seed)
    loads = expand(cell)
    feasible = (
        sequence
        for sequence in permutations(loads)
        if all(set(loads[key].predecessors) <= set(sequence[:place]) for place, key in enumerate(sequence))
    )
    cheapest = min(cost(cell, time_sequence(cell, sequence)) for sequence in feasible)
    assert cost(cell, searched(cell, 20_000)) <= cheapest


@settings(max_examples=40, deadline=None, suppress_health_check=list(HealthCheck))
@given(problems())
def test_the_search_is_never_worse_than_its_start(cell):
    assert cost(cell, searched(cell, 300)) <= cost(cell, timed(cell))


@settings(max_examples=60, deadline=None, suppress_health_check=list(HealthCheck))
@given(problems(live=True))
def test_the_plan_of_any_live_cell_is_valid(cell):
    assert validate(cell, search_best(cell, [], Stop(iterations=500), seed=0)) == []


def test_the_worked_example_gets_a_full_night_and_nothing_late():
    cell = worked_example()
    figures = measure(cell, searched(cell, 60_000))
    assert figures.first_night_minutes >= 6.5 * 60
    assert figures.late_orders == 0


def test_one_seed_and_count_give_one_plan_on_any_number_of_cores():
    cell = read_problem(CASES / "tight-1.json")
    one, two, other = (
        search_best(cell, [], Stop(iterations=5000), seed, threads=threads)
        for seed, threads in ((1, 1), (1, 2), (2, 2))
    )
    assert one == two != other


@pytest.mark.parametrize("case", ["standard-1", "tenfold-1"])
def test_progress_rises_to_the_cost_of_the_plan(case):
    cell, reports = read_problem(CASES / f"{case}.json"), []
    plan = search_best(cell, [], Stop(iterations=45_000), 0, reports.append)
    assert validate(cell, plan) == []
    assert [report.fraction for report in reports] == sorted(report.fraction for report in reports)
    assert (reports[-1].fraction, reports[-1].iterations) == (1, 45_000)
    assert reports[0].best_cost > reports[-1].best_cost == pytest.approx(cost(cell, plan))


@pytest.mark.parametrize("case", ["standard-1", "tenfold-1"])
def test_a_search_that_is_stopped_gives_its_best_so_far(case):
    cell, reports = read_problem(CASES / f"{case}.json"), []
    stop = Stop(seconds=600, requested=lambda: len(reports) > 3)
    plan = search_best(cell, [as_listed(cell)], stop, 0, reports.append)
    assert validate(cell, plan) == []
    assert cost(cell, plan) <= min(reports[0].best_cost, cost(cell, timed(cell)))


def test_a_handful_of_loads_does_not_use_up_the_time_allowed():
    cell = problem(order("A"), order("B", due=100))
    assert orders_of(search_best(cell, [], Stop(seconds=86_400), 0)) == "BA"


def test_the_search_finds_the_one_sequence_that_fits_the_calendar():
    calendar = shifts(1, (("short", 0, 75, 1), ("long", 200, 345, 1)))
    cell = problem(order("A", operation(minutes=130), due=0), order("B"), shifts=calendar)
    assert orders_of(searched(cell)) == "BA"


def test_a_calendar_that_no_sequence_fits_is_reported():
    with pytest.raises(CalendarTooShort):
        searched(problem(order("A"), order("B"), shifts=shifts(1, (("day", 0, 100, 1),))))


def test_a_cell_without_work_gets_an_empty_plan():
    assert searched(problem()).loads == ()
