"""Takes work for the fixtures that would stand empty through a long stretch, a portion of a lot at a time."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from math import ceil, inf
from typing import NamedTuple

from planning.release.proposing.proposal import ReleaseMorning
from planning.release.proposing.rule import ROUNDING_HOURS, ListEntry, Workload, fits
from planning.rulebook.model.loads import open_loads
from planning.rulebook.model.problem import TO_CUT, Operation, Order, Problem
from planning.rulebook.night import NightLoads, Nights
from planning.rulebook.pace import shared_minutes
from shopfloor.proposal.mix import STOCK, Mix, tools_of
from shopfloor.proposal.portions import rounded_up
from shopfloor.proposal.urgency import DAY_LATE, Need

MINUTE_GAINED = 4  # In minutes of cost.


class Faces(NamedTuple):
    """Those of one operation, when all of an order's are to be loaded at one time."""

    step: Operation
    parts: int  # That they hold.
    at_hand: int  # Parts in the cell that are left for them. Negative where the operations before lack some too.


def faces_of(order: Order, in_cell: Order | None) -> Iterator[Faces]:
    """A part is on one face only, and can get to any operation in a day, up to the first with a wait before it."""
    left, spoken_for = Counter[str](), 0
    for load in open_loads(in_cell) if in_cell and not in_cell.blocked else ():
        left[load.operation] += len(load.parts) * (load.state in TO_CUT)
    for position, step in enumerate(order.operations):
        if position and step.wait_minutes:
            return
        parts, first_article = step.night_setups * step.parts_per_load, step.inspect_minutes is not None
        yield Faces(step, parts, left[step.id] - spoken_for - first_article * step.parts_per_load)
        spoken_for += parts


class Portion(NamedTuple):
    merit: float
    part: ListEntry
    loads: list[NightLoads]


class Stock:
    """The loads that the stretch can have, by the rule book's estimate, while portions are added to what is `taken`."""

    def __init__(
        self,
        morning: ReleaseMorning,
        cell: Problem,
        orders: Mapping[str, Order],
        mix: Mix,
        taken: Mapping[str, ListEntry],
    ) -> None:
        self.morning, self.orders, self.mix, self.insertion = morning, orders, mix, cell.weights.insertion
        in_cell = {order.id: order for order in cell.orders}
        self.faces = {key: list(faces_of(order, in_cell.get(key))) for key, order in {**orders, **in_cell}.items()}
        self.taken, self.workload = dict(taken), morning.in_cell.plus(*taken.values())
        self.work = {key: self._loads(key, 0) for key in in_cell}
        self.work |= {key: self._loads(key, part.quantity) for key, part in taken.items()}
        self.tools = mix.tools.union(*(tools_of(orders[key]) for key in taken))
        self.minutes = self._held(self.work.values())

    def fill(self, needs: Sequence[Need], hours: float, limit: Workload) -> None:
        """What a portion gains only shrinks as others are taken, so just the best is weighed again each time."""
        queue = [(-inf, place) for place in range(len(needs))]
        while queue and self.minutes < STOCK * 60 * hours * self.morning.machines:
            _, place = heappop(queue)
            if best := max(self._portions(needs[place], limit), key=lambda one: one.merit, default=None):
                if not queue or best.merit >= -queue[0][0]:
                    self._take(best)
                heappush(queue, (-best.merit, place))

    def _take(self, portion: Portion) -> None:
        number = portion.part.number
        self.taken[number], self.work[number] = portion.part, portion.loads
        self.workload = self.morning.in_cell.plus(*self.taken.values())
        self.tools |= tools_of(self.orders[number])
        self.minutes = self._held(self.work.values())

    def _portions(self, need: Need, limit: Workload) -> Iterator[Portion]:
        """Each fills the faces of one more operation."""
        entry, begun = need.entry, self.taken.get(need.entry.number)
        rest = (one for one in self.taken.values() if one is not begun)
        others = self.morning.in_cell.plus(*rest) if begun else self.workload
        size, faces = entry.full_load, self.faces[entry.number]
        wanted = {min(entry.quantity, size * ceil((face.parts - face.at_hand) / size)) for face in faces if face.parts}
        # Where floor places are scarce, an order is to bring its share of the hours.
        place_hours = (limit.hours - self.workload.hours) / max(1, limit.places - self.workload.places)
        new_tools = len(tools_of(self.orders[entry.number]) - self.tools)
        for quantity in sorted(one for one in wanted if one > (begun.quantity if begun else 0)):
            part = rounded_up(entry, quantity)
            loads = self._loads(entry.number, part.quantity)
            if not fits(part, others, limit):
                return
            if (gain := self._held((self.work | {entry.number: loads}).values()) - self.minutes) > ROUNDING_HOURS:
                hours = part.hours - begun.hours if begun else max(part.hours, place_hours * part.places)
                suits = (MINUTE_GAINED * gain - self.insertion * new_tools) / max(hours, ROUNDING_HOURS)
                yield Portion(DAY_LATE * need.worth_an_hour + suits, part, loads)

    def _loads(self, number: str, more: int) -> list[NightLoads]:
        return [
            NightLoads(shared_minutes(step, self.mix.machines), count, step.fixture, step.night_setups)
            for step, parts, at_hand in self.faces[number]
            if (count := ceil(min(parts, at_hand + more) / step.parts_per_load)) > 0
        ]

    def _held(self, work: Iterable[list[NightLoads]]) -> float:
        return Nights(self.mix.pool, 1, (loads for own in work for loads in own)).minutes()
