"""Method `best`: anneals the machine sequence of all shifts at once, and prices each sequence by timing it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache
from math import ceil, inf
from time import perf_counter

import numpy as np

from shopfloor.engine.decoding.encoding import KNOBS, Encoding
from shopfloor.engine.decoding.wishes import Wishes
from shopfloor.engine.kernel.cell import Cell, State
from shopfloor.engine.kernel.decoder import ALL_TIMED, decode_part
from shopfloor.engine.kernel.draft import MARKS, STRIDE, Draft
from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.kernel.pricing import burst
from shopfloor.engine.notes import unkept_wishes
from shopfloor.engine.plan import Plan
from shopfloor.engine.problem import LoadKey, Operation, Order, Problem, Shift, TaskMinutes
from shopfloor.engine.search import Landscape, search
from shopfloor.engine.stopping import OnProgress, Progress, Stop
from shopfloor.engine.timing import items_of, plan_of, time_items

KNOBS[:16] = 0.4, 5, 5, 4, 30, 3, 1, 0, 0.3, 0.25, 0.15, 0.05, 0.1, 0.05, 0.05, 1
HOT, COLD = 50.0, 2.0
MOVES_PER_CHAIN = 1e9
WINDOW, STEP, LONGEST_WHOLE = 48, 16, 64
STATS = np.zeros((30, 4))


def search_best(
    problem: Problem,
    starts: Sequence[Sequence[LoadKey]],
    stop: Stop,
    seed: int,
    on_progress: OnProgress | None = None,
    threads: int | None = None,
) -> Plan:
    """With the penalties for unkept wishes counted in, the plan costs no more than any start or the plan in force."""
    began = perf_counter()
    encoding = Encoding(problem)
    wishes = Wishes(encoding)
    given = [items_of(encoding, start) for start in starts]
    sequences = [wishes.in_force, *(wishes.pinned(items.tolist()) for items in given)]
    cost, state = min((_timed(encoding, wishes.cell, items) for items in [*sequences, *given]), key=lambda x: x[0])
    if encoding.count:
        sweep = _Sweep(wishes, replace(stop, seconds=stop.seconds - (perf_counter() - began)), on_progress, threads)
        cost, state = min(sweep.run(sequences, seed), (cost, state), key=lambda x: x[0])
    plan = plan_of(encoding, state) if cost < inf else time_items(encoding, wishes.in_force)
    return replace(plan, notes=unkept_wishes(problem, plan))


@cache
def warm_up() -> None:
    """Compiles the kernels, or loads them from their cache."""
    start = datetime(2000, 1, 1, tzinfo=UTC)
    end = start + timedelta(days=1)
    order = Order("1", 1, end, (Operation("1", 1, "F", ()),))
    problem = Problem(start, start, 1, 1, TaskMinutes(), {"F": 1}, (), (Shift("day", start, end, 1),), (), (order,))
    search_best(problem, [], Stop(iterations=1), seed=0, threads=1)


def _timed(encoding: Encoding, cell: Cell, items: Items) -> tuple[float, State]:
    state = encoding.new_state(logged=True)
    unfit, cost = decode_part(cell, state, items, 0, len(items))
    return cost if unfit == ALL_TIMED else inf, state


class _Sweep:
    """A long list is annealed a window at a time. After each, the first loads are fixed and the window moves on."""

    def __init__(self, wishes: Wishes, stop: Stop, on_progress: OnProgress | None, threads: int | None) -> None:
        self.encoding, self.cell, self.twins = wishes.encoding, wishes.waiting_for_the_night(), wishes.twins()
        self.stop, self.on_progress, self.threads = stop, on_progress, threads
        self.state = self.encoding.new_state(logged=True)
        self.began = perf_counter()
        self.iterations = 0

    def run(self, starts: list[Items], seed: int) -> tuple[float, State]:
        count = self.encoding.count
        stages = 1 if count <= LONGEST_WHOLE else 1 + ceil((count - WINDOW) / STEP)
        if stages > 1:
            starts = [min(starts, key=lambda items: _timed(self.encoding, self.cell, items)[0])]
        for stage in range(stages):
            first = stage * STEP
            last = stage == stages - 1 or self._halted()
            end = count if stage == stages - 1 else first + WINDOW
            sequence = self._anneal(starts, first, end, stage, stages, seed + stage)
            unfit, cost = decode_part(self.cell, self.state, sequence, first, count if last else first + STEP)
            if last or unfit != ALL_TIMED:
                break
            starts = [sequence]
        return cost if unfit == ALL_TIMED else inf, self.state

    def _halted(self) -> bool:
        return bool(self.stop.requested and self.stop.requested())

    def _anneal(self, starts: list[Items], first: int, end: int, stage: int, stages: int, seed: int) -> Items:
        stop, left = self.stop, stages - stage
        share = replace(
            stop,
            seconds=max(0, stop.seconds - (perf_counter() - self.began)) / left,
            iterations=None if stop.iterations is None else (stop.iterations - self.iterations) // left,
        )

        def report(progress: Progress) -> None:
            if self.on_progress:
                iterations = self.iterations + progress.iterations
                self.on_progress(Progress((stage + progress.fraction) / stages, iterations, progress.best_cost))

        landscape = Landscape(burst, lambda: self._draft(first, end), starts, HOT, COLD, moves_per_chain=MOVES_PER_CHAIN)
        found = search(landscape, share, seed, report, self.threads)
        self.iterations += found.iterations
        return found.sequence

    def _draft(self, first: int, end: int) -> Draft:
        count = self.encoding.count
        saved = np.tile(self.state.memory, (1 + ceil((end - first) / STRIDE), 1))
        return Draft(
            cell=self.cell,
            state=self.encoding.new_state(),
            first=first,
            end=end,
            twins=self.twins,
            current=np.zeros(count, dtype=np.int32),
            places=np.zeros(self.encoding.blank, dtype=np.int64),
            saved=saved,
            trial=saved.copy(),
            course=np.zeros(count),
            marks=np.zeros(1, dtype=MARKS),
            stats=STATS,
        )
