from itertools import permutations

from hypothesis import HealthCheck, assume, given, settings

from planning.rulebook.model.figures import measure
from planning.rulebook.model.loads import expand
from planning.rulebook.model.problem import TO_CUT
from planning.rulebook.screening import screen
from shopfloor.engine import solve
from shopfloor.engine.decoding.timing import time_sequence
from shopfloor.engine.explaining.bound import lower_bound
from tests.engine.builders import DAY, operation, order, problem
from tests.engine.real_shops import real_shops
from tests.engine.strategies import problems

TINY = {"most_orders": 2, "most_operations": 2, "most_parts": 2}


@settings(max_examples=60, deadline=None, suppress_health_check=[HealthCheck.too_slow, HealthCheck.filter_too_much])
@given(problems(**TINY) | problems(live=True, **TINY) | real_shops(**TINY))
def test_no_sequence_costs_less_than_the_bound(cell):
    loads = [key for key, load in expand(cell).items() if load.status.state in TO_CUT]
    assume(len(loads) <= 4 and not screen(cell)[1])
    least = min(measure(cell, time_sequence(cell, sequence)).cost for sequence in permutations(loads))
    assert lower_bound(cell) <= least + 0.01


def test_the_bound_counts_clamping_tool_work_idle_time_insertions_and_lateness():
    cell = problem(order("A", operation(tools="c"), due=50))
    finish = 10 + 8 + 2 + 60
    assert lower_bound(cell) == finish + (DAY - 60) + 10 + 20 * (finish - 50) == solve(cell, "due-date").figures.cost


def test_the_bound_knows_that_a_night_runs_only_what_is_on_pallets():
    cell = problem(*(order(f"O{number}") for number in range(30)), pallet_places=2)
    day, night = 470 + 480, 2 * 60
    assert lower_bound(cell) == (DAY + 480 + 480 + 130) + (DAY - day - night)


def test_the_bound_knows_that_orders_due_together_share_one_machine():
    cell = problem(order("A", due=70), order("B", due=70))
    assert lower_bound(cell) == 130 + (DAY - 120) + 20 * 60 == solve(cell, "due-date").figures.cost
