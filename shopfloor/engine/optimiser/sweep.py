"""Searches a list a window at a time. After each window its first loads are fixed, and the window moves on.

A list of ordinary length is one window.
"""

from math import inf
from typing import NamedTuple

from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.kernel.cell import Cell, State
from shopfloor.engine.kernel.decoder import ALL_TIMED, decode_part
from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.optimiser.budget import Budget
from shopfloor.engine.optimiser.pool_window import PoolWindow
from shopfloor.engine.optimiser.window import Window
from shopfloor.engine.optimiser.wishes import Wishes

LONGEST_WHOLE, WINDOW, STEP = 80, 64, 32  # Full trips for each machine.
FIRST_WINDOW_SHARES = 3  # What is planned first is also what will really be done.
FEWEST_MOVES = 3000  # For a window. A budget too small for all windows goes to the first ones.


class Timed(NamedTuple):
    cost: float  # Infinite if the calendar is too short.
    state: State
    rivals: tuple[Items, ...] = ()  # Of a search: its cheapest sequences, with this one first.

    def rank(self) -> float:
        return round(self.cost, 4)


def timed(encoding: Encoding, cell: Cell, items: Items) -> Timed:
    state = encoding.new_state(logged=True)
    unfit, cost = decode_part(cell, state, items, 0, len(items))
    return Timed(cost if unfit == ALL_TIMED else inf, state)


def sweep(wishes: Wishes, starts: list[Items], budget: Budget, *, polish: bool = False) -> Timed:
    encoding, cell = wishes.encoding, wishes.waiting_for_the_night()
    machines = len(encoding.centres)
    windows = _windows(encoding.count, machines * cell.rules.most_faces)
    costs = [timed(encoding, cell, items).cost for items in starts]
    budget.note_cost(min(costs))
    if len(windows) > 1:
        # A window is blind to what follows it, so it would favour a start that puts the awkward work off.
        starts = [starts[costs.index(min(costs))]]
    state, fixed = encoding.new_state(logged=True), 0
    for number, (_, end) in enumerate(windows):
        first, end = fixed, max(end, min(fixed + 1, encoding.count))
        shares, later, left = FIRST_WINDOW_SHARES if number == 0 else 1, len(windows) - number - 1, budget.moves_left
        moves = min(left, max(FEWEST_MOVES, left * shares / (shares + later)))
        window = (Window if machines == 1 else PoolWindow)(encoding, cell, None, state, first, end)
        starts = [window.improve(starts, budget, moves, polish)]
        last = not later or not budget.moves_left
        fixed = encoding.count if last else windows[number + 1][0]
        if cell.rules.most_faces > 1 and not last:
            starts[0], fixed = window.whole_trips(starts[0], max(first, fixed))
            last = fixed == encoding.count
        if machines > 1:  # Which tools a magazine kept for later depends on the machines that the window chose.
            state, first = encoding.new_state(logged=True), 0
        unfit, cost = decode_part(cell, state, starts[0], first, fixed)
        if last or unfit != ALL_TIMED:
            break
    result = Timed(cost if unfit == ALL_TIMED else inf, state, tuple(window.elite if window.is_whole else starts))
    budget.close(result.cost)
    return result


def _windows(count: int, scale: int = 1) -> list[tuple[int, int]]:
    size, step = WINDOW * scale, STEP * scale
    moving = range(0, count - size if count > LONGEST_WHOLE * scale else 0, step)
    return [*((first, first + size) for first in moving), (len(moving) * step, count)]
