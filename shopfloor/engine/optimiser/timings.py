"""Times a finished sequence with as much of the reserve as it can afford."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from shopfloor.engine.decoding.deals import loads_in, machines_in
from shopfloor.engine.decoding.reserve import NONE, STEPS, WHOLE, Reserve, minutes_spent, with_reserve
from shopfloor.engine.decoding.timing import CalendarTooShort, plan_of
from shopfloor.engine.decoding.wishes import Wishes
from shopfloor.engine.kernel.cell import Cell, Numbers
from shopfloor.engine.kernel.decoder import ALL_TIMED, decode
from shopfloor.engine.kernel.searching.moves import Items
from shopfloor.engine.model.plan import Plan

RESERVE_PRICE = 30  # In minutes of cost, for each minute that is spent.
SLIP = 30 * 60  # A load that passes the morning by less has not dropped out of the night.


@dataclass(eq=False)
class Timing:
    """Its cost counts the unkept wishes, but not the reserve."""

    wishes: Wishes
    items: Items
    reserve: Reserve
    cell: Cell

    def __post_init__(self) -> None:
        cell = self.cell._replace(rules=self.cell.rules._replace(due_reserve=0))
        self.state = self.wishes.encoding.new_state(logged=True)
        self.unfit, cost = decode(cell, self.state, self.items)
        self.cost = round(cost, 4) if self.unfit == ALL_TIMED else inf
        self.loads = cell.loads[: len(self.items)]
        self.ends: Numbers = self.state.ended[: len(self.items)].astype(np.int64)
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
        dropped = (before < morning) & (self.starts[known] >= np.maximum(morning, before + SLIP))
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
        if self.unfit != ALL_TIMED:
            raise CalendarTooShort(self.wishes.encoding.loads[self.unfit].key)
        return plan_of(self.wishes.encoding, self.state, self.cell)


def timings(wishes: Wishes, items: Items, most: Reserve = WHOLE) -> list[Timing]:
    """With each step of the reserve; and where loads are chosen for the night, with and without their waiting for it."""
    encoding = wishes.encoding
    cells = [wishes.cell, wishes.waiting_for_the_night()] if wishes.cell.loads["night_end"].any() else [wishes.cell]
    steps = STEPS[STEPS.index(most) :] if encoding.problem.reserve_minutes else STEPS[:1]
    return [Timing(wishes, items, step, with_reserve(cell, encoding, step)) for step in steps for cell in cells]


def best_timing(wishes: Wishes, sequences: Iterable[Items], most: Reserve = WHOLE) -> Timing:
    """The reserve is spent to save an order from being late, or for a great gain."""
    options = (timing for items in sequences for timing in timings(wishes, items, most))
    return min(options, key=lambda timing: timing.price(timing.late_orders))


def as_promised(wishes: Wishes, sequences: Iterable[Items]) -> Timing:
    """Of the plan in force: the reserve is also spent to keep its night."""
    options = (timing for items in sequences for timing in timings(wishes, items))
    return min(options, key=lambda timing: timing.price(timing.broken_promises))
