"""Searches a window with several machines: one long anneal on each core, over a cost that is eased at first.

There are too many ways to deal out the work for short anneals to find a good one. And the true cost is flat where it
matters: only the last machine's finish counts, so a move that relieves any other gains nothing.
"""

from math import log

import numpy as np

from shopfloor.engine.annealing.search import Landscape
from shopfloor.engine.kernel.cell import Cell
from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.kernel.searching.draft import new_draft
from shopfloor.engine.kernel.searching.pricing import burst
from shopfloor.engine.optimiser.budget import Budget
from shopfloor.engine.optimiser.window import HASTE, Window

STAGES, LAST_SHARE = 8, 0.1  # The last stage comes on top of these, and goes on from the best of them all.
HOT, COLD = 0.5, 0.05  # In minutes of an average load.
COLD_INSERTIONS = 0.3  # Where loads are long, the anneal goes on down to this part of an insertion.
LAST_COOLING = 0.1
# How the cost is eased while it is hot: each machine's own finish counts, lateness less, and the first day more.
BALANCE, LATENESS, FIRST_DAY = 0.2, 0.3, 2.0
DOUBT = 0.08  # In minutes of an average load.


class PoolWindow(Window):
    def search(self, starts: list[Items], budget: Budget, moves: float) -> Items:
        spared, insertion = budget.moves_left - moves, self.cell.rules.insertion_weight
        hot, cold = (heat * self.usual_loss / self.cooler for heat in (HOT, COLD))
        heats = np.geomspace(hot, min(cold, COLD_INSERTIONS * insertion or cold), STAGES + 1).tolist()
        self.elite, chains = self._elite(starts), starts
        for stage in range(STAGES):
            ease = max(0, log(heats[stage + 1] / cold) / log(heats[1] / cold)) if heats[1] > cold else 0
            share = (budget.moves_left - spared - LAST_SHARE * moves) / (STAGES - stage)
            chains = self._anneal(self._eased(ease), chains, heats[stage : stage + 2], budget, share)
        last = [heats[-1], LAST_COOLING * heats[-1]]
        self._anneal(self.cell, self.elite, last, budget, budget.moves_left - spared)
        return self.elite[0]

    def _anneal(self, cell: Cell, starts: list[Items], heats: list[float], budget: Budget, moves: float) -> list[Items]:
        if moves < 1:
            return starts
        # A load that waits for its material loses time wherever it stands, which makes the loss to come a poor guess.
        waiting = float((cell.loads["clamp_from"][: self.encoding.count] > 0).mean())
        doubt = (DOUBT + waiting) * self.usual_loss
        landscape = Landscape(
            burst,
            lambda: new_draft(cell, self._state(), self.first, self.end, doubt),
            starts,
            hot=heats[0],
            cold=heats[1],
        )
        chains = budget.spend(moves, landscape, true_costs=False)
        self.elite = self._elite([*self.elite, *chains])
        self._note_best(self.elite[0], budget)
        return chains

    def _eased(self, ease: float) -> Cell:
        """From 0, the true cost, to 1."""
        loads, rules = self.cell.loads.copy(), self._guided(HASTE * ease)
        loads["late_weight"] *= LATENESS**ease
        eased = rules._replace(balance=1 - (1 - BALANCE) * ease, idle_weight=rules.idle_weight * FIRST_DAY**ease)
        return self.cell._replace(rules=eased, loads=loads)
