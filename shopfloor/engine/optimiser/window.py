"""Searches one window of the sequence: many short anneals from scratch, and then more from the best of those.

The best plans lie in narrow valleys, in which a night is just filled. While the search is hot they look no better
than the rest, so slow cooling and early selection both miss them. Chains are therefore judged only once they are cold.
"""

from math import inf

import numpy as np

from shopfloor.engine.annealing.search import Landscape
from shopfloor.engine.decoding.deals import closed_after, loads_in
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.kernel.cell import NOT_YET, Cell, Numbers, Rules, State
from shopfloor.engine.kernel.decoder import ALL_TIMED, decode_part
from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.kernel.searching.draft import Draft, new_draft
from shopfloor.engine.kernel.searching.pricing import burst
from shopfloor.engine.optimiser.budget import Budget

MOVES_PER_CHAIN = 35_000
MOST_ROUNDS, REHEATED_SHARE = 15, 1 / 3
ELITE = 4
# Temperatures are in minutes of an average load, since that is what a night can lose or gain.
HOT, REHEATED, COLD, COLDEST = 0.65, 0.38, 0.14, 0.09
LATE_HEAT = 0.8
POLISH_ROUNDS, POLISH_HOT, POLISH_COLD = 3, 0.1, 0.03
# The rounds take turns to think insertions cheaper than they are, and so find nights bought with tool changes.
DISCOUNTS = (1, 0.4, 0.2)
# With faces the cost is flat: a half-empty trip costs nothing, until the last load of its lot misses a night. So each
# visit to the station is charged this part of a load. Fresh rounds also charge each minute until a load ends that
# others follow.
VISIT, HASTE = 0.08, 0.015
FULL_PALLETS_COOLER = 0.8  # The power of a pallet's faces by which the temperatures fall.
TIDYING_SHARE, TIE = 0.06, 0.002  # At last visits are charged just so much that they break ties.


class Window:
    """`sequence[first:end]`, after loads that are fixed and have led to the state `fixed`.

    `twins`, if given, take the place of those in the cell's loads.
    """

    def __init__(
        self, encoding: Encoding, cell: Cell, twins: Numbers | None, fixed: State, first: int, end: int
    ) -> None:
        if twins is not None:
            cell = cell._replace(loads=cell.loads.copy())
            cell.loads["twin"][: len(twins)] = twins
        self.encoding, self.cell, self.fixed = encoding, cell, fixed
        self.first, self.end = first, end
        self.is_whole = end - first == encoding.count
        self.usual_loss = max(encoding.usual_seconds.mean() / 60, 3 * cell.rules.insertion_weight, 1)
        self.has_faces = cell.rules.most_faces > 1
        self.is_true = self.is_whole and not self.has_faces  # The costs met are those of plans.
        self.cooler = max(1, cell.rules.seats / max(1, encoding.problem.pallet_places)) ** FULL_PALLETS_COOLER
        self.elite: list[Items] = []

    def improve(self, starts: list[Items], budget: Budget, moves: float, polish: bool) -> Items:
        """To `polish`, it keeps close to starts that are good already."""
        tidying = TIDYING_SHARE * moves * self.has_faces
        best = (self.polish if polish else self.search)(starts, budget, moves - tidying)
        if min(tidying, budget.moves_left) < 1:
            return best
        cell = self.cell._replace(rules=self.cell.rules._replace(visit_weight=TIE))
        landscape = Landscape(
            burst, lambda: new_draft(cell, self._state(), self.first, self.end), [best], TIE / 3, TIE / 10
        )
        self.elite = self._elite([*self.elite, *budget.spend(min(tidying, budget.moves_left), landscape, False)])
        return self.elite[0]

    def search(self, starts: list[Items], budget: Budget, moves: float) -> Items:
        rounds = int(np.clip(moves // (2 * MOVES_PER_CHAIN), 1, MOST_ROUNDS))
        fresh_rounds = rounds - round(rounds * REHEATED_SHARE)
        spared = budget.moves_left - moves
        heat = 1 + LATE_HEAT * min(map(self._late_pressure, starts)) / HOT
        patience = min(1, max(moves, 1000) / (2 * MOVES_PER_CHAIN)) ** (1 / 3)
        elite = self._elite(starts)
        for number in range(rounds):
            discount = DISCOUNTS[number % len(DISCOUNTS)] if number < rounds - 1 else 1
            if number < fresh_rounds:
                landscape = self._landscape(
                    starts, discount, HOT * heat * patience, COLD if rounds > 1 else COLDEST, HASTE
                )
            else:
                landscape = self._landscape(elite, discount, REHEATED * heat, COLDEST)
            share = max(0, budget.moves_left - spared) / (rounds - number)
            elite = self._elite([*elite, *budget.spend(share, landscape, self.is_true and discount == 1)])
            self._note_best(elite[0], budget)
            if budget.moves_left <= spared or budget.halted:
                break
        self.elite = elite
        return elite[0]

    def polish(self, starts: list[Items], budget: Budget, moves: float) -> Items:
        spared = budget.moves_left - moves
        self.elite = self._elite(starts)
        for number in range(POLISH_ROUNDS):
            landscape = self._landscape(self.elite, 1, POLISH_HOT, POLISH_COLD)
            share = max(0, budget.moves_left - spared) / (POLISH_ROUNDS - number)
            self.elite = self._elite([*self.elite, *budget.spend(share, landscape, self.is_true)])
        return self.elite[0]

    def whole_trips(self, items: Items, end: int) -> tuple[Items, int]:
        """The sequence with the trips that begin before `end` in front, and the place after them."""
        state = self._state()
        if decode_part(self.cell, state, items, self.first, end)[0] != ALL_TIMED:
            return items, end
        is_timed = state.ended[: len(items)] != NOT_YET
        return closed_after(items, is_timed), int(is_timed.sum())

    def _guided(self, haste: float) -> Rules:
        if not self.has_faces:
            return self.cell.rules
        return self.cell.rules._replace(visit_weight=VISIT * float(self.usual_loss), haste=haste / 60)

    def _landscape(
        self, starts: list[Items], discount: float, hot: float, cold: float, haste: float = 0
    ) -> Landscape[Draft]:
        rules = self._guided(haste)._replace(insertion_weight=discount * self.cell.rules.insertion_weight)
        cell = self.cell._replace(rules=rules)
        return Landscape(
            burst,
            lambda: new_draft(cell, self._state(), self.first, self.end),
            starts,
            hot=hot * self.usual_loss / self.cooler,
            cold=cold * self.usual_loss / self.cooler,
            moves_per_chain=MOVES_PER_CHAIN,
            selective=False,
        )

    def _elite(self, sequences: list[Items]) -> list[Items]:
        """The cheapest few. Of those with one cost, mostly variants of one plan, the first with fewest visits."""
        by_cost: dict[float, tuple[int, Items]] = {}
        for items in sequences:
            unfit, cost = decode_part(self.cell, state := self._state(), items, self.first, self.end)
            cost, visits = (round(cost, 4), int(state.totals["visits"][0])) if unfit == ALL_TIMED else (inf, 0)
            if cost not in by_cost or visits < by_cost[cost][0]:
                by_cost[cost] = visits, items
        return [by_cost[cost][1] for cost in sorted(by_cost)[:ELITE]]

    def _note_best(self, items: Items, budget: Budget) -> None:
        if self.is_whole:
            unfit, cost = decode_part(self.cell, self._state(), items, self.first, self.end)
            budget.note_cost(cost if unfit == ALL_TIMED else inf)

    def _late_pressure(self, items: Items) -> float:
        """What a minute costs when two loads trade places, times the chance that both are late."""
        state = self._state()
        decode_part(self.cell, state, items, self.first, self.end)
        loads = loads_in(items[self.first : self.end])
        late = state.ended[loads] > self.cell.loads["due"][loads]
        return float(late.mean() * (60 * self.cell.loads["late_weight"][loads] * late).mean())

    def _state(self) -> State:
        state = self.encoding.new_state()
        state.memory[:] = self.fixed.memory
        return state
