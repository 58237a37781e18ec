"""Anneals a list a window at a time. After each window its first loads are fixed, and the window moves on.

A list of ordinary length is one window.
"""

from dataclasses import replace
from math import inf
from time import perf_counter
from typing import NamedTuple

from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.decoding.wishes import Wishes
from shopfloor.engine.kernel.cell import TACTIC_SHIFT, Cell, State
from shopfloor.engine.kernel.decoder import ALL_TIMED, decode_part
from shopfloor.engine.kernel.draft import Draft, new_draft
from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.kernel.pricing import burst
from shopfloor.engine.kernel.wishes import NIGHT_MISSED
from shopfloor.engine.search import Landscape, search
from shopfloor.engine.stopping import OnProgress, Progress, Stop

LONGEST_WHOLE, WINDOW, STEP = 80, 64, 32  # Loads.
FIRST_WINDOW_SHARES = 3  # What is planned first is also what will really be done.
FEWEST_MOVES = 1500  # For a window. A budget too small for all windows goes to the first ones.
MOVES_A_SECOND = 150_000  # Roughly; it only sets the temperatures and the smallest share.
MOVES_PER_CHAIN = 40_000
HOT, COLD, LATE_HEAT = 1.2, 0.125, 0.8  # In minutes of an average load.
AMPLE_MOVES = 100_000


class Timed(NamedTuple):
    cost: float  # Infinite if the calendar is too short.
    state: State

    def rank(self) -> float:
        return round(self.cost, 4)


def timed(encoding: Encoding, cell: Cell, items: Items) -> Timed:
    state = encoding.new_state(logged=True)
    unfit, cost = decode_part(cell, state, items, 0, len(items))
    return Timed(cost if unfit == ALL_TIMED else inf, state)


class Sweep:
    def __init__(
        self, wishes: Wishes, stop: Stop, seed: int, on_progress: OnProgress | None, threads: int | None
    ) -> None:
        self.encoding, self.cell, self.twins = wishes.encoding, wishes.waiting_for_the_night(), wishes.twins()
        self.stop, self.seed, self.on_progress, self.threads = stop, seed, on_progress, threads
        count = self.encoding.count
        moving = range(0, count - WINDOW if count > LONGEST_WHOLE else 0, STEP)
        self.windows = [*((first, first + WINDOW) for first in moving), (len(moving) * STEP, count)]
        self.state = self.encoding.new_state(logged=True)  # After the loads fixed so far.
        self.began = perf_counter()
        self.iterations = 0
        self.reported = Progress(0, 0, inf)

    def run(self, starts: list[Items]) -> Timed:
        if len(self.windows) > 1:
            cost, index = min((timed(self.encoding, self.cell, items).cost, i) for i, items in enumerate(starts))
            starts = [starts[index]]
            self._report(0, 0, cost)
        for number, (first, _) in enumerate(self.windows):
            starts = [self._anneal(starts, number)]
            last = number == len(self.windows) - 1 or self._is_over()
            unfit, cost = decode_part(self.cell, self.state, starts[0], first, len(starts[0]) if last else first + STEP)
            if last or unfit != ALL_TIMED:
                break
        cost = cost if unfit == ALL_TIMED else inf
        self._report(1, self.iterations, cost)
        return Timed(cost, self.state)

    def _anneal(self, starts: list[Items], number: int) -> Items:
        shares = FIRST_WINDOW_SHARES if number == 0 else 1
        left = self._moves_left()
        moves = min(left, max(FEWEST_MOVES, left * shares / (shares + len(self.windows) - number - 1)))
        if self.stop.iterations is None:
            stop = replace(self.stop, seconds=moves / MOVES_A_SECOND)
        else:
            stop = replace(self.stop, iterations=round(moves))
        done = self.reported.fraction

        def report(progress: Progress) -> None:
            fraction = done + (1 - done) * progress.fraction * (moves / left if left else 1)
            whole = len(self.windows) == 1
            self._report(fraction, self.iterations + progress.iterations, progress.best_cost if whole else inf)

        hot, cold = self._temperatures(moves, min(self._late_pressure(items, number) for items in starts))
        landscape = Landscape(burst, lambda: self._draft(number), starts, hot, cold, moves_per_chain=MOVES_PER_CHAIN)
        found = search(landscape, stop, self.seed + number, report, self.threads)
        self.iterations += found.iterations
        return found.sequence

    def _temperatures(self, moves: float, late_pressure: float) -> tuple[float, float]:
        """Hot enough to lose a load from a night, unless there are too few moves to recover from that."""
        rules = self.cell.rules
        usual_loss = max(rules.work / 60 / self.encoding.count, 3 * rules.insertion_weight, 1)
        patience = min(1, max(moves, FEWEST_MOVES) / AMPLE_MOVES) ** (1 / 3)
        return usual_loss * (HOT + LATE_HEAT * late_pressure) * patience, usual_loss * COLD

    def _late_pressure(self, items: Items, number: int) -> float:
        """What a minute costs when two random loads of the window trade places and both are late."""
        first, end = self.windows[number]
        state = self._fixed_state()
        decode_part(self.cell, state, items, first, end)
        loads = items[first:end] % (1 << TACTIC_SHIFT)
        late = state.ended[loads] > self.cell.loads["due"][loads]
        return float(late.mean() * (60 * self.cell.loads["late_weight"][loads] * late).mean())

    def _draft(self, number: int) -> Draft:
        return new_draft(self.cell, self._fixed_state(), self.twins, *self.windows[number])

    def _fixed_state(self) -> State:
        state = self.encoding.new_state()
        state.memory[:] = self.state.memory
        return state

    def _moves_left(self) -> float:
        if self.stop.iterations is None:
            return max(0, self.stop.seconds - (perf_counter() - self.began)) * MOVES_A_SECOND
        return max(0, self.stop.iterations - self.iterations)

    def _is_over(self) -> bool:
        return not self._moves_left() or bool(self.stop.requested and self.stop.requested())

    def _report(self, fraction: float, iterations: int, cost: float) -> None:
        self.reported = Progress(fraction, iterations, min(cost, self.reported.best_cost))
        if self.on_progress:
            # The penalties for pins and night choices are multiples of this one, and are no part of a plan's cost.
            shown = self.reported.best_cost
            self.on_progress(replace(self.reported, best_cost=shown % NIGHT_MISSED if shown < inf else inf))
