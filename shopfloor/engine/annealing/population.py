"""The chains of one search, and the selection among them (population annealing; Hukushima and Iba 2003)."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from threading import Event
from time import perf_counter
from typing import Generic

import numpy as np

from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.kernel.searching.anneal import BEST, CURRENT, Chain, Model, new_chain, restart

BURST_SECONDS = 0.01  # Compiled code cannot be interrupted, so it runs about this long at a time.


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
    def __init__(self, landscape: Landscape[Model], seed: int, size: int) -> None:
        self.landscape = landscape
        self.random = random.Random(seed)
        started = [self._new_walker(np.array(start, dtype=np.int32)) for start in landscape.starts]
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
