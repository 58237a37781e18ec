from itertools import permutations

import pytest

from shopfloor.engine.annealing.stopping import Stop
from shopfloor.engine.switching import sequence_jobs, switches_by_ktns
from tests.search.matrices import matrix_of, random_matrix


def checked(matrix, stop):
    found = sequence_jobs(matrix, stop)
    assert sorted(found.jobs) == list(range(len(matrix.needs)))
    assert found.switches == switches_by_ktns(matrix, found.jobs)
    return found


@pytest.mark.parametrize("seed", range(15))
def test_the_search_finds_what_trying_every_order_finds(seed):
    matrix = random_matrix(jobs=2 + seed % 5, tools=9, capacity=3 + seed % 3, seed=seed)
    found = checked(matrix, Stop(iterations=3000))
    fewest = min(switches_by_ktns(matrix, order) for order in permutations(range(len(matrix.needs))))
    assert found.bound <= fewest == found.switches


def test_a_shuffled_chain_of_overlapping_jobs_is_put_in_line():
    letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
    chain = [letters[first : first + 4] for first in range(23)]
    found = checked(matrix_of(4, *(chain[(11 + 7 * step) % 23] for step in range(23))), Stop(iterations=10**6))
    assert found.switches == found.bound == 22


def test_jobs_that_need_only_tools_of_another_follow_it():
    found = checked(matrix_of(3, "A", "DEF", "ABC", "DEF", "", "BC"), Stop(iterations=100))
    assert (found.jobs, found.switches) == ((1, 3, 4, 2, 5, 0), 3)


@pytest.mark.parametrize("jobs", [("AB", "C", "BC"), ("", "")])
def test_tools_that_all_fit_need_no_search(jobs):
    assert checked(matrix_of(3, *jobs), Stop(seconds=86_400)).switches == 0


def test_hundreds_of_jobs_and_tools_are_sequenced():
    matrix = random_matrix(jobs=200, tools=400, capacity=60)
    assert checked(matrix, Stop(iterations=2000)).switches < switches_by_ktns(matrix, range(200))
