"""Times a finished sequence with as much of the reserve as it can afford, and with no needless standstill."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from math import inf

import numpy as np

from planning.rulebook.model.plan import Plan
from planning.rulebook.model.timetable import SLIP_PAST_THE_MORNING
from shopfloor.engine.decoding import clock
from shopfloor.engine.decoding.deals import loads_in, machines_in
from shopfloor.engine.decoding.timing import plan_of, time_items
from shopfloor.engine.kernel.cell import CLOSES, Cell, Numbers
from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.optimiser.reserve import NONE, STEPS, WHOLE, Reserve, minutes_spent, with_reserve
from shopfloor.engine.optimiser.sweep import Timed, timed
from shopfloor.engine.optimiser.wishes import Wishes

RESERVE_PRICE = 30  # In minutes of cost, for each minute that is spent.
NOTICED = 5 * 60  # A shorter wait is not worth another sequence.


class Timing:
    """Its cost counts the unkept wishes, but not the reserve.

    A long list comes `swept`: timed window by window, which timing it whole would not bring back.
    """

    def __init__(self, wishes: Wishes, items: Items, reserve: Reserve, cell: Cell, swept: Timed | None = None) -> None:
        self.wishes, self.items, self.reserve, self.cell = wishes, items, reserve, cell
        found = swept or timed(wishes.encoding, cell._replace(rules=cell.rules._replace(due_reserve=0)), items)
        self.cost, self.state, self.loads = found.rank(), found.state, cell.loads[: len(items)]
        self.ends: Numbers = self.state.cuts["end"].copy()
        self.starts: Numbers = self.state.cuts["start"].copy()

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
        late = (before + (self.ends - self.starts)[known] <= loads["due"]) & (self.ends[known] > loads["due"])
        return int((dropped | late).sum())

    def cut(self, since: int, until: int) -> int:
        return int((self.ends.clip(since, until) - self.starts.clip(since, until)).sum())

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

    def pallets(self, among: Iterable[int]) -> list[int]:
        """Of these loads, where there are faces."""
        return self.state.pallet_of[list(among)].tolist() if len(self.state.pallets) else []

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


def without_needless_waits(timing: Timing) -> Timing:
    """A spindle does not stand while a clamped, tooled load could run, unless that would spoil the night.

    Looks at each machine's next standstill, which is what its operators can see coming.
    """
    for machine in range(len(timing.wishes.encoding.centres)):
        while filled := next((other for other in _fillings(timing, machine) if spoils_nothing(other, timing)), None):
            timing = filled
    return timing


def free_to_change(timing: Timing, items: Items) -> Timing:
    loads = timing.cell.loads.copy()
    loads["change_cost"] = loads["wanted_by"] = 0
    return Timing(timing.wishes, items, timing.reserve, timing.cell._replace(loads=loads))


def _fillings(timing: Timing, machine: int) -> Iterator[Timing]:
    encoding, sequence = timing.wishes.encoding, loads_in(timing.items).tolist()
    centre, clamped = encoding.centres[machine], timing.loads["clamped"]
    lane, free = [load for own, load in timing.lanes(sequence) if own == machine], centre.free
    while lane and timing.starts[lane[0]] < free + NOTICED:
        if not clamped[lane[0]]:
            return
        free = timing.ends[lane.pop(0)]
    for load in lane[1:]:
        trip = encoding.pools.tombstones.clamped_with(load)
        tools = {tool for one in trip for tool in encoding.loads[one].operation.tools}
        if clamped[load] and load == trip[0] and lane[0] not in trip and tools <= set(centre.machine.magazine):
            places = sorted(map(sequence.index, trip))
            moved = timing.items[places] | CLOSES * bool(len(timing.state.pallets))
            other = free_to_change(timing, np.insert(np.delete(timing.items, places), sequence.index(lane[0]), moved))
            if other.cost < inf and other.starts[trip].min() < free + NOTICED:
                yield other


def spoils_nothing(other: Timing, timing: Timing) -> bool:
    """No order is later and no wish less kept, and as much is cut in the night and by the morning."""
    night = [clock.second_from(minute) for minute in timing.wishes.encoding.timetable.first_night() or (0, 0)]

    as_full = all(other.cut(*span) >= timing.cut(*span) for span in (night, (0, timing.wishes.morning)))
    before, after = (one.state.totals[0]["penalties"] for one in (free_to_change(timing, timing.items), other))
    return as_full and after <= before + 1e-6
