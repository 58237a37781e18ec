"""Fills the room under the limits, the urgent orders first. Each taste for tools and the night gives a candidate."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from planning.release.proposing.proposal import ReleaseMorning, with_leeway
from planning.release.proposing.rule import ROUNDING_HOURS, ListEntry, Workload, fits, too_large
from planning.rulebook.model.problem import Order, Problem
from shopfloor.proposal.mix import NIGHTS, Mix
from shopfloor.proposal.portions import largest_part, rounded_up
from shopfloor.proposal.stocking import Stock
from shopfloor.proposal.urgency import DAY_LATE, Need

IN_TURN = 0.4  # The share of the room that goes strictly by turn.
LEAST_PART = 0.1  # Of the limit of one machine. A smaller part of an order that can wait is not worth its set-up.
# To count as filling the night, work must add so many minutes to it, and this share of its own.
FILLS_THE_NIGHT, AT_NIGHT = 30, 0.2
NIGHT_MINUTE = 10  # In minutes of cost, among such work.
LEAST_MERIT = -200  # Below that, it is too far out of turn or needs too many tools.


class Taste(NamedTuple):
    """How much tools and the night count beside the ERP's dates, which count in all."""

    tools: float
    night: float
    portion: float = 1  # Of a machine's limit, to take of an order in one go. More orders give a night more set-ups.
    spared: float = 0  # The share of the room that is offered to the night, before it goes to the next in turn.


TASTES = (
    Taste(3, 4, 0.25, 0.25),
    Taste(6, 10, 0.12, 0.45),
    Taste(2, 10, 0.12, 0.35),
    Taste(8, 4, 0.15, 0.1),
    Taste(0, 0),
    Taste(2, 1),
)
Option = tuple[Need, ListEntry]  # With all the parts that would then be released of it.


@dataclass
class Candidate:
    mix: Mix = field(compare=False)
    parts: dict[str, ListEntry] = field(default_factory=dict)  # To release, by order number.
    for_the_night: set[str] = field(default_factory=set, compare=False)  # Those that were taken only for it.


class Filler:
    def __init__(
        self, morning: ReleaseMorning, needs: Sequence[Need], orders: Mapping[str, Order], cell: Problem
    ) -> None:
        self.morning, self.needs, self.orders, self.cell, self.mix = morning, needs, orders, cell, Mix(cell)
        self.urgent = [need for need in needs if need.is_urgent]
        self.limit, self.kept_for = morning.raised_limit, None
        if self.urgent and not self._part_of(first := self.urgent[0].entry, morning.in_cell, self.limit):
            self.limit, self.kept_for = self._held_back(first), first
        self.opening = self._opening()

    def candidate(self, taste: Taste) -> Candidate:
        opening = self.opening
        taken = Candidate(copy(opening.mix), dict(opening.parts), set(opening.for_the_night))
        spared = taste.spared * (self.limit.hours - self.morning.in_cell.hours)
        for limit in (self._less(spared), self.limit):
            if self._serve(self.urgent, taken, limit):
                self._fill(taken, taste, limit)
            self._fill_the_night(taken, taste._replace(night=NIGHT_MINUTE))
        return taken

    def _opening(self) -> Candidate:
        """What every candidate has: the orders that no taste may leave out, and the stock for a long stretch."""
        taken, stretch = Candidate(copy(self.mix)), self.morning.stretch
        if self._serve(self.urgent, taken, self.limit):
            self._take_the_next(taken)
        else:
            taken = Candidate(copy(self.mix))
            self._serve([need for need in self.urgent if need.entry.rush], taken, self.limit)
            self._serve(self.urgent if stretch else (), taken, self._in_turn)
        if stretch:
            stock = Stock(self.morning, self.cell, self.orders, self.mix, taken.parts)
            stock.fill(self.needs, stretch.hours, self.limit)
            for part in stock.taken.values():
                self._take(part, taken, for_the_night=True)
        return taken

    def _serve(self, needs: Sequence[Need], taken: Candidate, limit: Workload) -> bool:
        """Urgent orders in their turn, each with as many parts as fit. Tells whether all are now taken whole."""
        for entry in (need.entry for need in needs if taken.parts.get(need.entry.number) is not need.entry):
            begun, part = taken.parts.get(entry.number), self._part_of(entry, self._beside(entry, taken), limit)
            if part and part.quantity > (begun.quantity if begun else 0):
                self._take(part, taken)
            if part and part is not entry and limit is not self.limit:
                break  # The rest of this one comes before any further order.
        return all(taken.parts.get(need.entry.number) is need.entry for need in needs)

    def _take_the_next(self, taken: Candidate) -> None:
        """Or an order that suits no taste would be passed over day after day, and no date could be given for it."""
        limit = self._in_turn
        hours = limit.hours - self.morning.in_cell.hours
        for need in (need for need in self.needs if not (need.is_urgent or need.place_hours)):
            workload = self._beside(None, taken)
            if not workload.within(limit):
                return
            if part := largest_part(need.entry, workload, self.limit if need.entry.hours <= hours else limit):
                self._take(part, taken)
            if part is not need.entry:
                return

    def _part_of(self, entry: ListEntry, workload: Workload, limit: Workload) -> ListEntry | None:
        """Of an urgent order. A single part that no limit could hold goes past it."""
        if too_large(one := entry.part(1), self.morning.raised_limit):
            return one if workload.within(limit) else None
        has_room = workload.hours < limit.hours - ROUNDING_HOURS
        return entry if has_room and fits(entry, workload, with_leeway(limit)) else largest_part(entry, workload, limit)

    def _fill(self, taken: Candidate, taste: Taste, limit: Workload) -> None:
        """With orders that can wait."""
        left = [need for need in self.needs if not need.is_urgent]
        while options := list(self._next_portions(left, taken, taste, limit)):
            left = [need for need, _ in options]
            self._take(max(options, key=partial(self._merit, taken, taste))[1], taken)

    def _next_portions(
        self, needs: Sequence[Need], taken: Candidate, taste: Taste, limit: Workload
    ) -> Iterator[Option]:
        """Where no portion can be parted off, as many parts as fit."""
        workload, one_limit = self._beside(None, taken), self.limit.hours / self.morning.machines
        portion = replace(limit, hours=min(limit.hours, workload.hours + taste.portion * one_limit))
        for need in needs:
            entry, begun = need.entry, taken.parts.get(need.entry.number)
            others, so_far = self._beside(entry, taken) if begun else workload, begun.quantity if begun else 0
            parts = (largest_part(entry, others, most) for most in (portion, limit))
            part = next((part for part in parts if part and part.quantity > so_far), None)
            if part and (part is entry or begun or part.hours >= LEAST_PART * one_limit):
                yield need, part

    def _fill_the_night(self, taken: Candidate, taste: Taste) -> None:
        """With a load or two of any order."""
        left, merit = list(self.needs), partial(self._merit, taken, taste)
        while options := [option for need in left for option in self._night_portions(need, taken)]:
            left = list({need.entry.number: need for need, _ in options}.values())
            if merit(best := max(options, key=merit)) < LEAST_MERIT:
                return
            self._take(best[1], taken, for_the_night=True)

    def _night_portions(self, need: Need, taken: Candidate) -> Iterator[Option]:
        entry, order, begun = need.entry, self.orders[need.entry.number], taken.parts.get(need.entry.number)
        others, (so_far, hours) = self._beside(entry, taken), (begun.quantity, begun.hours) if begun else (0, 0)
        parts = (rounded_up(entry, so_far + loads * entry.full_load) for loads in range(1, len(NIGHTS) + 1))
        for part in {part.quantity: part for part in parts if fits(part, others, self.limit)}.values():
            if taken.mix.night_gain(order, part.quantity) >= max(FILLS_THE_NIGHT, AT_NIGHT * 60 * (part.hours - hours)):
                yield need, part

    def _merit(self, taken: Candidate, taste: Taste, option: Option) -> float:
        """In minutes of cost, for each hour that it adds."""
        need, part = option
        order, begun = self.orders[part.number], taken.parts.get(part.number)
        suits = taste.night * taken.mix.night_gain(order, part.quantity)
        suits -= taste.tools * self.cell.weights.insertion * len(taken.mix.new_tools(order))
        hours = part.hours - begun.hours if begun else max(part.hours, need.place_hours * part.places)
        return DAY_LATE * need.merit_an_hour + suits / max(hours, ROUNDING_HOURS)

    def _take(self, part: ListEntry, taken: Candidate, for_the_night: bool = False) -> None:
        if not for_the_night:
            taken.for_the_night.discard(part.number)
        elif part.number not in taken.parts:
            taken.for_the_night.add(part.number)
        taken.parts[part.number] = part
        taken.mix.add(self.orders[part.number], part.quantity)

    def _beside(self, entry: ListEntry | None, taken: Candidate) -> Workload:
        """The cell's workload with all that is taken of the other orders."""
        return self.morning.in_cell.plus(*(one for key, one in taken.parts.items() if not entry or key != entry.number))

    @property
    def _in_turn(self) -> Workload:
        """What a long stretch adds to the limit is for its stock."""
        room = self.limit.hours - self.morning.raised_hours - self.morning.in_cell.hours
        return replace(self.limit, hours=self.morning.in_cell.hours + IN_TURN * room)

    def _less(self, hours: float) -> Workload:
        return replace(self.limit, hours=self.limit.hours - hours)

    def _held_back(self, entry: ListEntry) -> Workload:
        """Not one of its parts fits today, so the others leave the room that it will need tomorrow."""
        today, tomorrow = self.morning.days[:2]
        freed = (tomorrow.hours - today.hours) * self.morning.machines
        return self._less(max(0, rounded_up(entry, 1).hours - freed))
