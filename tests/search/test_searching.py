import threading
from dataclasses import replace

import pytest

from shopfloor.engine.annealing.search import Landscape, Population, search
from shopfloor.engine.annealing.stopping import Stop
from shopfloor.engine.switching import model_of, switches_by_ktns
from shopfloor.engine.switching.kernel.switches import burst
from tests.search.matrices import random_matrix

MATRIX = random_matrix(25, 30, 10)
LANDSCAPE = Landscape(burst, lambda: model_of(MATRIX), [range(25)], hot=0.7, cold=0.15, moves_per_chain=4000)
ENDLESS = pytest.mark.parametrize("endless", [Stop(seconds=86_400), Stop(iterations=10**12)], ids=["clock", "count"])


def outcome(found):
    return list(found.sequence), found.cost, found.iterations


def test_one_seed_and_count_give_one_result_on_any_number_of_threads():
    one, two, five = (outcome(search(LANDSCAPE, Stop(iterations=30_001), 7, threads=count)) for count in (1, 2, 5))
    assert one == two == five
    assert one[2] == 30_001


def test_a_count_of_iterations_ignores_the_clock():
    assert search(LANDSCAPE, Stop(seconds=0, iterations=500)).iterations == 500


def test_another_seed_takes_another_path():
    assert outcome(search(LANDSCAPE, Stop(iterations=500), 1)) != outcome(search(LANDSCAPE, Stop(iterations=500), 2))


@pytest.mark.parametrize("threads", [1, 3])
def test_a_search_by_the_clock_gives_the_true_cost_of_its_sequence(threads):
    found = search(LANDSCAPE, Stop(seconds=0.1), threads=threads)
    assert found.cost == switches_by_ktns(MATRIX, found.sequence)


@pytest.mark.parametrize("stop", [Stop(seconds=0), Stop(iterations=0), Stop(iterations=300)])
def test_the_result_is_never_worse_than_the_best_start(stop):
    good = search(LANDSCAPE, Stop(iterations=20_000))
    scorching = replace(LANDSCAPE, starts=[range(25)] * 3 + [good.sequence], hot=1000, cold=100)
    assert search(scorching, stop, threads=1).cost <= good.cost < switches_by_ktns(MATRIX, range(25))


@ENDLESS
def test_a_request_stops_the_search_and_all_calls_come_on_the_calling_thread(endless):
    reports, callers = [], set()

    def note(progress):
        callers.add(threading.current_thread())
        reports.append(progress)

    def requested():
        callers.add(threading.current_thread())
        return reports[-1].best_cost < reports[0].best_cost

    found = search(LANDSCAPE, replace(endless, requested=requested), on_progress=note)
    assert callers == {threading.current_thread()}
    assert [report.fraction for report in reports] == sorted(report.fraction for report in reports)
    assert (reports[-1].fraction, reports[-1].best_cost, reports[-1].iterations) == (1, found.cost, found.iterations)


@pytest.mark.parametrize("stop", [Stop(seconds=86_400), Stop(iterations=10**7)], ids=["clock", "count"])
def test_reaching_the_bound_ends_the_search(stop):
    bound = switches_by_ktns(MATRIX, range(25)) - 5
    found = search(replace(LANDSCAPE, bound=bound), stop)
    assert found.cost <= bound
    assert found.iterations < 10**7


@ENDLESS
def test_an_interrupt_leaves_no_thread_running(endless):
    def interrupt(progress):
        if progress.iterations:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        search(LANDSCAPE, endless, on_progress=interrupt)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("search")]


def test_a_failure_in_a_chain_reaches_the_caller():
    def failing(model, chain, temperature, moves):
        if moves:
            raise MemoryError
        burst(model, chain, temperature, moves)

    with pytest.raises(MemoryError):
        search(replace(LANDSCAPE, burst=failing), Stop(iterations=100))


def test_cooling_hands_the_chains_of_dear_sequences_to_a_cheap_one():
    good = search(LANDSCAPE, Stop(iterations=20_000))
    population = Population(replace(LANDSCAPE, starts=[range(25), range(25), good.sequence]), seed=0, size=3)
    population.select(warmer=1, colder=0.1)
    assert [walker.cost for walker in population.walkers] == [good.cost] * 3
