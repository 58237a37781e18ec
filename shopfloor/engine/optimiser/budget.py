"""Shares one allowance of time or moves among several searches, and reports their progress as one."""

import random
from dataclasses import replace
from math import inf
from time import perf_counter

from shopfloor.engine.annealing.search import Landscape, search, usable_cores
from shopfloor.engine.kernel.searching.draft import Draft
from shopfloor.engine.kernel.searching.moves import Items
from shopfloor.engine.kernel.wishes import NIGHT_MISSED
from shopfloor.engine.stopping import OnProgress, Progress, Stop

MOVES_A_SECOND = 150_000  # On one core, roughly. It shapes the search; the clock still ends it.


class Budget:
    def __init__(self, stop: Stop, seed: int, on_progress: OnProgress | None, threads: int | None) -> None:
        self.stop, self.on_progress, self.threads = stop, on_progress, threads or usable_cores()
        self.seeds = random.Random(seed)
        self.pace = MOVES_A_SECOND * self.threads
        self.deadline = perf_counter() + stop.seconds
        self.halted = False
        self.progress = Progress(0, 0, inf)

    @property
    def moves_left(self) -> float:
        if self.halted:
            return 0
        if self.stop.iterations is None:
            return max(0, self.deadline - perf_counter()) * self.pace
        return max(0, self.stop.iterations - self.progress.iterations)

    def spend(self, moves: float, landscape: Landscape[Draft], true_costs: bool) -> list[Items]:
        """The best sequence of each chain. With `true_costs`, the costs met are those of whole plans."""
        before, share = self.progress, min(1, moves / max(1, self.moves_left))
        stop = Stop(moves / self.pace, None if self.stop.iterations is None else round(moves), self._is_halted)

        def report(progress: Progress) -> None:
            fraction = before.fraction + (1 - before.fraction) * share * progress.fraction
            self.progress = Progress(fraction, before.iterations + progress.iterations, self.progress.best_cost)
            self.note_cost(progress.best_cost if true_costs else inf)

        return search(landscape, stop, self.seeds.getrandbits(32), report, self.threads).finalists

    def note_cost(self, cost: float) -> None:
        cost = min(cost, self.progress.best_cost)
        self.progress = replace(self.progress, best_cost=cost)
        if self.on_progress:
            # The penalties for pins and night choices are multiples of this one, and no part of a plan's cost.
            self.on_progress(replace(self.progress, best_cost=cost % NIGHT_MISSED if cost < inf else inf))

    def close(self, cost: float) -> None:
        self.progress = replace(self.progress, fraction=1)
        self.note_cost(cost)

    def _is_halted(self) -> bool:
        self.halted = self.halted or bool(self.stop.requested and self.stop.requested())
        return self.halted
