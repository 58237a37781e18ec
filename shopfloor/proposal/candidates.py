"""Fills the room under the limits, order by order. Each taste for dates, tools and the night gives a candidate."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from planning.release.proposing.proposal import ReleaseMorning
from planning.release.proposing.rule import ROUNDING_HOURS, ListEntry, Workload, fits, propose, too_large
from planning.rulebook.model.problem import Order, Problem
from shopfloor.proposal.mix import Mix
from shopfloor.proposal.stocking import Stock
from shopfloor.proposal.urgency import DAY_LATE, Need, longest_waiting

SHARE_OF_THE_FIRST = 0.25  # Of the room, for the order that has waited longest.
UNFINISHED = 0.7  # What is left of a part's share of the worth, since only the last part delivers the order.
SHARE_OF_THE_RELAXED = 0.5  # Of the room, for orders that can wait, while one that cannot still fits.
LEAST_PART = 0.1  # Of the limit of one machine. A smaller part of an order that can wait is not worth its set-up.

Candidate = dict[str, ListEntry]  # By order number, the parts to release.


class Taste(NamedTuple):
    """How much tools and the night count beside the ERP's dates, which count in all."""

    tools: float
    night: float
    portion: float = 1  # Of a machine's limit, to take of an order in one go. More orders give a night more set-ups.


TASTES = (Taste(3, 4, 0.25), Taste(6, 10, 0.12), Taste(2, 10, 0.12), Taste(8, 4, 0.15), Taste(0, 0), Taste(2, 1))


class Filler:
    def __init__(
        self, morning: ReleaseMorning, needs: Sequence[Need], orders: Mapping[str, Order], cell: Problem
    ) -> None:
        self.morning, self.needs, self.orders, self.mix = morning, needs, orders, Mix(cell)
        self.insertion = cell.weights.insertion
        self.pressing = {need.entry.number: need.entry for need in needs if need.spare_days <= 0}
        self.first = longest_waiting(list(needs[:1]))
        self.limit, self.opening = morning.raised_limit, self._opening(morning.raised_limit)
        if self.first and not self.opening:
            self.limit = self._held_back(self.first.entry)
        self.for_the_stretch = self._for_the_stretch(cell)

    def candidate(self, taste: Taste) -> Candidate:
        taken, mix, left = self.opening | self.for_the_stretch, copy(self.mix), list(self.needs)
        for number, entry in taken.items():
            mix.add(self.orders[number], entry.quantity)
        while options := list(self._options(left, taken, taste)):
            left = [need for need, _ in options]
            _, part = max(self._allowed(options, taken), key=lambda option: self._merit(option, taken, mix, taste))
            taken[part.number] = part
            mix.add(self.orders[part.number], part.quantity)
        return taken

    def _options(self, needs: Sequence[Need], taken: Candidate, taste: Taste) -> Iterator[tuple[Need, ListEntry]]:
        """Each order with as many parts as fit, or with its next portion."""
        workload, one_limit = self.morning.in_cell.plus(*taken.values()), self.limit.hours / self.morning.machines
        for need in needs:
            entry, begun = need.entry, taken.get(need.entry.number)
            rest = (one for one in taken.values() if one is not begun)
            others = self.morning.in_cell.plus(*rest) if begun else workload
            portion = replace(self.limit, hours=min(self.limit.hours, workload.hours + taste.portion * one_limit))
            so_far = begun.quantity if begun else 0
            limits = [self.limit] if need.spare_days == 0 else [portion, self.limit]  # A date takes all its parts.
            parts = (largest_part(entry, others, limit) for limit in limits)
            part = next((part for part in parts if part and part.quantity > so_far), None)
            if part and (part is entry or begun or need.spare_days <= 0 or part.hours >= LEAST_PART * one_limit):
                yield need, part

    def _allowed(self, options: list[tuple[Need, ListEntry]], taken: Candidate) -> list[tuple[Need, ListEntry]]:
        relaxed = {number: part.hours for number, part in taken.items() if number not in self.pressing}
        left = SHARE_OF_THE_RELAXED * (self.limit.hours - self.morning.in_cell.hours) - sum(relaxed.values())
        if not any(part.number in self.pressing for _, part in options):
            return options
        return [
            (need, part)
            for need, part in options
            if part.number in self.pressing or part.hours - relaxed.get(part.number, 0) <= left
        ]

    def _merit(self, option: tuple[Need, ListEntry], taken: Candidate, mix: Mix, taste: Taste) -> float:
        """In minutes of cost, for each hour that it adds."""
        need, part = option
        order, begun = self.orders[part.number], taken.get(part.number)
        suits = taste.night * mix.night_gain(order, part.quantity)
        suits -= taste.tools * self.insertion * len(mix.new_tools(order))
        hours = part.hours - begun.hours if begun else max(part.hours, need.place_hours * part.places)
        return DAY_LATE * need.worth_an_hour + suits / max(hours, ROUNDING_HOURS)

    def _opening(self, limit: Workload) -> Candidate:
        """All orders that cannot wait, if they fit. Else rush orders, and a share for the one that waited longest."""
        in_cell, pressing = self.morning.in_cell, list(self.pressing.values())
        if len(propose(pressing, limit, in_cell)) == len(pressing):
            return self.pressing
        taken = {entry.number: entry for entry in propose([one for one in pressing if one.rush], limit, in_cell)}
        first = pressing[0]
        if first.number not in taken and (part := share_of_the_first(first, in_cell.plus(*taken.values()), limit)):
            taken[first.number] = part
        return taken

    def _for_the_stretch(self, cell: Problem) -> Candidate:
        """While an order that cannot wait is left out, it takes no more room than the stretch has added."""
        if not (stretch := self.morning.stretch):
            return {}
        stock, limit = Stock(self.morning, cell, self.orders, self.mix, self.opening), self.limit
        if self.opening != self.pressing:
            limit = replace(limit, hours=min(limit.hours, stock.workload.hours + self.morning.raised_hours))
        stock.fill(self.needs, stretch.hours, limit)
        return {number: part for number, part in stock.taken.items() if part is not self.opening.get(number)}

    def _held_back(self, entry: ListEntry) -> Workload:
        """Not one of its parts fits today, so the others leave the room that it will need tomorrow."""
        today, tomorrow = self.morning.days[:2]
        freed = (tomorrow.hours - today.hours) * self.morning.machines
        return replace(self.limit, hours=min(self.limit.hours, self.limit.hours - entry.part(1).hours + freed))


def share_of_the_first(entry: ListEntry, workload: Workload, limit: Workload) -> ListEntry | None:
    """A single part that no limit could hold goes past it."""
    if too_large(one := entry.part(1), limit):
        return one if workload.within(limit) else None
    share = replace(limit, hours=workload.hours + SHARE_OF_THE_FIRST * (limit.hours - workload.hours))
    one_load = entry.part(min(entry.quantity, entry.full_load))
    return largest_part(entry, workload, share) or largest_part(one_load, workload, limit)


def worth(need: Need, part: ListEntry) -> float:
    share = part.quantity / need.entry.quantity
    return need.worth * share * (UNFINISHED if share < 1 else 1)


def largest_part(entry: ListEntry, workload: Workload, limit: Workload) -> ListEntry | None:
    """The whole order if it fits, and else as many full loads as do."""
    if fits(entry, workload, limit):
        return entry
    sizes = range(1, entry.quantity if entry.cuts else 0)
    most = bisect_left(sizes, True, key=lambda size: not fits(entry.part(size), workload, limit))
    return entry.part(most - most % entry.full_load or most) if most else None
