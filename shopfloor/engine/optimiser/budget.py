"""Shares one allowance of time or moves among several searches, and reports their progress as one."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import inf
from time import perf_counter

from shopfloor.engine.annealing.search import Landscape, search, usable_cores
from shopfloor.engine.annealing.stopping import OnProgress, Progress, Stop
from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.kernel.searching.draft import Draft
from shopfloor.engine.kernel.wishes import NIGHT_MISSED

# On one core and for one machine without faces, roughly. It shapes the search; the clock still ends it.
MOVES_A_SECOND = 150_000


class Budget:
    def __init__(
        self, stop: Stop, seed: int, on_progress: OnProgress | None, threads: int | None, machines: int = 1
    ) -> None:
        self.stop, self.on_progress, self.threads = stop, on_progress, threads or usable_cores()
        self.seeds = random.Random(seed)
        self.pace = MOVES_A_SECOND * self.threads // machines
        self.deadline = perf_counter() + stop.seconds
        self.halted = self.drafting = False
        self.spent = self.kept_back = 0.0  # In moves of the usual length.
        self.slower = 1
        self.progress = Progress(0, 0, inf)

    @property
    def moves_left(self) -> float:
        return max(0, self._left - self.kept_back) / self.slower

    @contextmanager
    def part(self, share: float, *, slower: int = 1, draft: bool = False) -> Iterator[None]:
        """Meanwhile only this share of what is left is on offer, and a move takes `slower` times as long.

        The costs met in a `draft` are not those of real plans.
        """
        self.kept_back, self.slower, self.drafting = (1 - share) * self._left, slower, draft
        yield
        self.kept_back, self.slower, self.drafting = 0, 1, False

    def spend(self, moves: float, landscape: Landscape[Draft], true_costs: bool) -> list[Items]:
        """The best sequence of each chain. With `true_costs`, the costs met are those of whole plans."""
        before, share = self.progress, min(1, moves * self.slower / max(1, self._left))
        iterations = None if self.stop.iterations is None else round(moves)
        stop = Stop(moves * self.slower / self.pace, iterations, self._is_halted)

        def report(progress: Progress) -> None:
            fraction = before.fraction + (1 - before.fraction) * share * progress.fraction
            self.progress = Progress(fraction, before.iterations + progress.iterations, self.progress.best_cost)
            self.note_cost(progress.best_cost if true_costs else inf)

        found = search(landscape, stop, self.seeds.getrandbits(32), report, self.threads)
        self.spent += found.iterations * self.slower
        return found.finalists

    def note_cost(self, cost: float) -> None:
        cost = min(inf if self.drafting else cost, self.progress.best_cost)
        self.progress = replace(self.progress, best_cost=cost)
        if self.on_progress:
            # The penalties for pins and night choices are multiples of this one, and no part of a plan's cost.
            self.on_progress(replace(self.progress, best_cost=cost % NIGHT_MISSED if cost < inf else inf))

    def close(self, cost: float) -> None:
        self.progress = replace(self.progress, fraction=self.progress.fraction if self.kept_back else 1)
        self.note_cost(cost)

    @property
    def _left(self) -> float:
        if self.halted:
            return 0
        if self.stop.iterations is None:
            return max(0, (self.deadline - perf_counter()) * self.pace)
        return max(0, self.stop.iterations - self.spent)

    def _is_halted(self) -> bool:
        self.halted = self.halted or bool(self.stop.requested and self.stop.requested())
        return self.halted
