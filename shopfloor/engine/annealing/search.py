"""The one search: simulated annealing of a sequence, on as many cores as it is given.

    found = search(Landscape(burst, new_model, starts, hot=50, cold=2), Stop(seconds=10), seed=1)

The temperature falls in rounds. Within a round the chains run apart, in compiled code and without the GIL; between
rounds the better ones replace the worse. The calling thread only waits, reports progress and asks whether to stop.
"""

import math
import os
import random
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from threading import Event
from time import perf_counter
from typing import Generic

import numpy as np

from shopfloor.engine.annealing.stopping import OnProgress, Progress, Stop
from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.kernel.searching.anneal import BEST, CURRENT, Chain, Model, new_chain, restart

BURST_SECONDS = 0.01  # Compiled code cannot be interrupted, so it runs about this long at a time.
FEWEST_ROUNDS, MOST_ROUNDS = 12, 100
ROUND_SECONDS, ROUND_MOVES = 0.01, 2000  # In shorter rounds the threads would mostly wait for each other.
FEWEST_COUNTED_CHAINS = 2  # With an iteration count, the number of chains must not depend on the machine.
MOST_CHAINS = 512
POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Landscape(Generic[Model]):
    """A cost function and where to begin. `kernel.searching.anneal` tells how to write `burst`."""

    burst: Callable[[Model, Chain, float, int], None]
    new_model: Callable[[], Model]  # Called once for each chain; arrays that are only read may be shared.
    starts: Sequence[Sequence[int] | Items]  # Of equal length. The result is never worse than any of them.
    hot: float  # The first and the last temperature, in units of cost and above zero.
    cold: float
    bound: float = -math.inf  # The search ends at a cost this low.
    moves_per_chain: float = math.inf  # A larger budget goes into more chains instead of slower cooling.
    selective: bool = True  # Otherwise each chain keeps to its own way, however dear it looks on the way.


class Walker(Generic[Model]):
    """One chain with the model it works on. Only one thread at a time moves it."""

    def __init__(self, landscape: Landscape[Model], start: Items, seed: int) -> None:
        self.burst = landscape.burst
        self.model = landscape.new_model()
        self.chain = new_chain(start, seed)
        self.moves = 0
        self.pace = 1000.0  # Moves a second, as last measured.
        self.burst(self.model, self.chain, 1.0, 0)

    @property
    def cost(self) -> float:
        return float(self.chain.costs[CURRENT])

    @property
    def best_cost(self) -> float:
        return float(self.chain.costs[BEST])

    def walk(self, temperature: float, until_moves: float, until_time: float, halt: Event) -> None:
        while self.moves < until_moves and (began := perf_counter()) < until_time and not halt.is_set():
            seconds = min(BURST_SECONDS, until_time - began)
            moves = math.ceil(min(self.pace * seconds, until_moves - self.moves))
            self.burst(self.model, self.chain, temperature, moves)
            self.moves += moves
            self.pace = moves / max(perf_counter() - began, 1e-6)

    def follow(self, other: "Walker[Model]") -> None:
        restart(self.chain, other.chain.current)
        self.burst(self.model, self.chain, 1.0, 0)


class Population(Generic[Model]):
    """The chains of one search, and the selection among them (population annealing; Hukushima and Iba 2003)."""

    def __init__(self, landscape: Landscape[Model], seed: int, size: int) -> None:
        self.landscape = landscape
        self.random = random.Random(seed)
        started = [self._new_walker(np.array(start, dtype=np.int64)) for start in landscape.starts]
        self.walkers = sorted(started, key=lambda walker: walker.cost)[:size]
        for parent in range(size - len(self.walkers)):
            self.walkers.append(self._new_walker(self.walkers[parent].chain.current))

    @property
    def moves(self) -> int:
        return sum(walker.moves for walker in self.walkers)

    @property
    def leader(self) -> Walker[Model]:
        return min(self.walkers, key=lambda walker: walker.best_cost)

    @property
    def at_bound(self) -> bool:
        return self.leader.best_cost <= self.landscape.bound

    def select(self, warmer: float, colder: float) -> None:
        """Cheap sequences take over the chains of dear ones, as often as the step in temperature favours them."""
        costs = np.array([walker.cost for walker in self.walkers])
        if not np.isfinite(costs.min()):
            return
        weights = np.cumsum(np.exp((costs.min() - costs) * max(1 / colder - 1 / warmer, 1e-12)))
        picks = (np.arange(len(costs)) + self.random.random()) / len(costs) * weights[-1]
        heirs = np.bincount(np.searchsorted(weights, picks), minlength=len(costs))
        parents = np.repeat(np.arange(len(costs)), np.maximum(heirs - 1, 0))
        for dropped, parent in zip(np.flatnonzero(heirs == 0), parents, strict=True):
            self.walkers[dropped].follow(self.walkers[parent])

    def _new_walker(self, start: Items) -> Walker[Model]:
        return Walker(self.landscape, start, self.random.getrandbits(64))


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
