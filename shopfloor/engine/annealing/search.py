"""The one search: simulated annealing of a sequence, on as many cores as it is given.

    found = search(Landscape(burst, new_model, starts, hot=50, cold=2), Stop(seconds=10), seed=1)

The temperature falls in rounds. Within a round the chains run apart, in compiled code and without the GIL; between
rounds the better ones replace the worse. The calling thread only waits, reports progress and asks whether to stop.
"""

import math
import os
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from threading import Event
from time import perf_counter
from typing import Generic

import numpy as np

from shopfloor.engine.annealing.population import Landscape, Population, Walker
from shopfloor.engine.annealing.stopping import OnProgress, Progress, Stop
from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.kernel.searching.anneal import Model

__all__ = ["Found", "Landscape", "search", "usable_cores"]

FEWEST_ROUNDS, MOST_ROUNDS = 12, 100
ROUND_SECONDS, ROUND_MOVES = 0.01, 2000  # In shorter rounds the threads would mostly wait for each other.
FEWEST_COUNTED_CHAINS = 2  # With an iteration count, the number of chains must not depend on the machine.
MOST_CHAINS = 512
POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Found:
    sequence: Items
    cost: float
    iterations: int  # Moves tried, over all chains.
    finalists: list[Items]  # The cheapest of each chain.


def search(
    landscape: Landscape[Model],
    stop: Stop,
    seed: int = 0,
    on_progress: OnProgress | None = None,
    threads: int | None = None,
) -> Found:
    """The cheapest sequence met. The clock starts once the kernel is compiled and the starts are priced."""
    return _Search(landscape, stop, seed, on_progress, threads or usable_cores()).run()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Search(Generic[Model]):
    def __init__(
        self, landscape: Landscape[Model], stop: Stop, seed: int, on_progress: OnProgress | None, threads: int
    ) -> None:
        self.landscape, self.stop, self.on_progress, self.threads = landscape, stop, on_progress, threads
        if stop.iterations is None:
            rounds, chains = stop.seconds / ROUND_SECONDS, self.chains_for(self.affordable_moves(), threads)
        else:
            rounds, chains = stop.iterations / ROUND_MOVES, self.chains_for(stop.iterations, FEWEST_COUNTED_CHAINS)
        self.rounds = int(min(max(rounds, FEWEST_ROUNDS), MOST_ROUNDS))
        self.population = Population(landscape, seed, chains)
        self.halt = Event()
        self.began = self.next_poll = perf_counter()

    def run(self) -> Found:
        temperatures = np.geomspace(self.landscape.hot, self.landscape.cold, self.rounds).tolist()
        with ThreadPoolExecutor(self.threads, thread_name_prefix="search") as pool:
            try:
                for number, temperature in enumerate(temperatures):
                    self.poll()
                    if self.halt.is_set() or self.population.at_bound:
                        break
                    if number and self.landscape.selective:
                        self.population.select(temperatures[number - 1], temperature)
                    self.run_round(pool, temperature, (number + 1) / self.rounds)
            finally:
                self.halt.set()
        self.report(1.0)
        leader = self.population.leader
        finalists = [walker.chain.best for walker in self.population.walkers]
        return Found(leader.chain.best, leader.best_cost, self.population.moves, finalists)

    def affordable_moves(self) -> float:
        """How many moves the time will buy, judged by a short trial."""
        if self.landscape.moves_per_chain == math.inf:
            return 0
        trial = Population(self.landscape, seed=0, size=1).leader
        trial.walk(self.landscape.hot, math.inf, perf_counter() + min(self.stop.seconds / 100, 0.05), Event())
        return trial.pace * self.stop.seconds * self.threads

    def chains_for(self, moves: float, multiple: int) -> int:
        wanted = min(moves / self.landscape.moves_per_chain, MOST_CHAINS)
        return multiple * max(1, int(wanted / multiple))

    def run_round(self, pool: ThreadPoolExecutor, temperature: float, fraction: float) -> None:
        """Brings every chain to this fraction of the budget."""
        walkers = self.population.walkers
        if self.stop.iterations is None:
            deadline = self.began + fraction * self.stop.seconds
            each = len(walkers) // self.threads
            lanes = [walkers[first : first + each] for first in range(0, len(walkers), each)]
            work = [pool.submit(self.share_time, lane, temperature, deadline) for lane in lanes]
        else:
            moves = round(fraction * self.stop.iterations)
            work = [
                pool.submit(walker.walk, temperature, (moves + index) // len(walkers), math.inf, self.halt)
                for index, walker in enumerate(walkers)
            ]
        while wait(work, POLL_SECONDS).not_done:
            self.poll()
        for done in work:
            done.result()

    def share_time(self, walkers: list[Walker[Model]], temperature: float, deadline: float) -> None:
        for index, walker in enumerate(walkers):
            now = perf_counter()
            walker.walk(temperature, math.inf, now + (deadline - now) / (len(walkers) - index), self.halt)

    def poll(self) -> None:
        now = perf_counter()
        if now < self.next_poll:
            return
        self.next_poll = now + POLL_SECONDS
        if self.stop.iterations is None:
            spent, budget = now - self.began, self.stop.seconds
            if self.population.at_bound:  # A counted search finishes its round instead, to stay repeatable.
                self.halt.set()
        else:
            spent, budget = self.population.moves, self.stop.iterations
        self.report(spent / budget if spent < budget else 1.0)
        if self.stop.requested and self.stop.requested():
            self.halt.set()

    def report(self, fraction: float) -> None:
        if self.on_progress:
            self.on_progress(Progress(fraction, self.population.moves, self.population.leader.best_cost))
