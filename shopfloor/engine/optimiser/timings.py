"""Times a finished sequence with as much of the reserve as it can afford."""

from collections.abc import Iterable
from functools import cached_property
from math import inf

import numpy as np

from planning.rulebook.model.plan import Plan
from planning.rulebook.model.timetable import SLIP_PAST_THE_MORNING
from shopfloor.engine.decoding.deals import loads_in, machines_in
from shopfloor.engine.decoding.timing import plan_of, time_items
from shopfloor.engine.kernel.cell import Cell, Numbers
from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.optimiser.reserve import NONE, STEPS, WHOLE, Reserve, minutes_spent, with_reserve
from shopfloor.engine.optimiser.sweep import Timed, timed
from shopfloor.engine.optimiser.wishes import Wishes

RESERVE_PRICE = 30  # In minutes of cost, for each minute that is spent.


class Timing:
    """Its cost counts the unkept wishes, but not the reserve.

    A long list comes `swept`: timed window by window, which timing it whole would not bring back.
    """

    def __init__(self, wishes: Wishes, items: Items, reserve: Reserve, cell: Cell, swept: Timed | None = None) -> None:
        self.wishes, self.items, self.reserve, self.cell = wishes, items, reserve, cell
        found = swept or timed(wishes.encoding, cell._replace(rules=cell.rules._replace(due_reserve=0)), items)
        self.cost, self.state, self.loads = found.rank(), found.state, cell.loads[: len(items)]
        self.ends: Numbers = self.state.ended[: len(items)].astype(np.int64)
        self.starts: Numbers = self.ends - self.loads["seconds"]

    @cached_property
    def late_orders(self) -> int:
        return len(set(self.loads["order"][(self.ends > self.loads["due"]) & (self.loads["late_weight"] > 0)]))

    @property
    def fails(self) -> bool:
        return self.cost == inf or self.late_orders > 0

    @cached_property
    def broken_promises(self) -> int:
        """Loads that the plan in force had by the morning, or on time, and that no longer are."""
        known, morning = list(self.wishes.previous), self.wishes.morning
        before, loads = np.array([*self.wishes.previous.values()]), self.loads[known]
        dropped = (before < morning) & (self.starts[known] >= np.maximum(morning, before + 60 * SLIP_PAST_THE_MORNING))
        late = (before + loads["seconds"] <= loads["due"]) & (self.ends[known] > loads["due"])
        return int((dropped | late).sum())

    def price(self, failures: int) -> float:
        """Each failure is worth all of the reserve."""
        encoding = self.wishes.encoding
        spent = minutes_spent(encoding, self.reserve) + failures * minutes_spent(encoding, NONE)
        return self.cost + RESERVE_PRICE * spent

    def lanes(self, among: Iterable[int]) -> list[tuple[int, int]]:
        """Machine by machine, the order of these loads."""
        machines, among = machines_in(self.items).tolist(), set(among)
        turns = ((machines[load], load) for load in loads_in(self.items).tolist() if load in among)
        return sorted(turns, key=lambda turn: turn[0])

    @cached_property
    def plan(self) -> Plan:
        """Where it does not fit the calendar, timing it once more names the load at fault."""
        encoding = self.wishes.encoding
        return plan_of(encoding, self.state, self.cell) if self.cost < inf else time_items(encoding, self.items)


def timings(wishes: Wishes, sequences: Iterable[Items], most: Reserve = WHOLE) -> list[Timing]:
    """With each step of the reserve. A load that is chosen for the night may wait for it, or not."""
    encoding = wishes.encoding
    cells = [wishes.cell, wishes.waiting_for_the_night()] if wishes.cell.loads["night_end"].any() else [wishes.cell]
    steps = STEPS[STEPS.index(most) :] if encoding.problem.reserve_minutes else STEPS[:1]
    variants = [(step, with_reserve(cell, encoding, step)) for step in steps for cell in cells]
    return [Timing(wishes, items, step, cell) for items in sequences for step, cell in variants]


def timings_of(found: Timed, wishes: Wishes, reserve: Reserve, most: Reserve = WHOLE) -> list[Timing]:
    """Of what a sweep with that reserve has found."""
    items = found.rivals[0]
    return [*timings(wishes, [items], most), Timing(wishes, items, reserve, wishes.keeping(reserve).cell, found)]


def best_of(options: Iterable[Timing]) -> Timing:
    """The reserve is spent to save an order from being late, or for a great gain."""
    return min(options, key=lambda timing: timing.price(timing.late_orders))


def as_promised(options: Iterable[Timing]) -> Timing:
    """Of the plan in force: the reserve is also spent to keep its night."""
    return min(options, key=lambda timing: timing.price(timing.broken_promises))
