"""The release rule of Slomp and Stecke (1994). It needs no database, so that the simulation follows the same rule."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import lru_cache
from math import ceil
from typing import NamedTuple, Self, TypeVar

from planning.rulebook.model.problem import Operation
from planning.rulebook.night import NightLoads
from planning.rulebook.pace import minutes_by_machine, shared_minutes

# Sums of minutes divided by 60 must not miss the limit by a rounding error.
ROUNDING_HOURS = 1e-6

Group = frozenset[str]  # Some of a cell's machines, but not all.


class Cut(NamedTuple):
    """What an operation asks of the machines."""

    minutes: float  # Where the machines differ, their `shared_minutes`.
    parts_per_load: int = 1
    group: Group | None = None  # Where not every machine can cut it.
    fixture: str = ""
    setups: int = 0  # That can run with nobody there.
    each: tuple[tuple[str, float], ...] = ()  # The minutes of each machine, where they differ.

    @classmethod
    def of(cls, step: Operation, able: Collection[str], machines: Collection[str]) -> Self:
        group = frozenset(able) if 0 < len(able) < len(machines) else None
        minutes = shared_minutes(step, able or machines)
        each = tuple(minutes_by_machine(step, able or machines).items()) if step.machine_minutes else ()
        return cls(minutes, step.parts_per_load, group, step.fixture, step.night_setups, each=each)

    def for_a_night(self, loads: int) -> NightLoads:
        return NightLoads(self.minutes, loads, self.fixture, self.setups)


def hours_and_confined(work: Iterable[tuple[float, Group | None]]) -> tuple[float, dict[Group, float]]:
    """Of minutes, each with the machines that it is confined to."""
    total = 0.0
    confined: dict[Group, float] = {}
    for minutes, group in work:
        total += minutes
        if group:
            confined[group] = confined.get(group, 0) + minutes / 60
    return total / 60, confined


@lru_cache(maxsize=8192)  # A list orders the same items again and again, and is drawn at every tick.
def lot(cuts: tuple[Cut, ...], quantity: int) -> tuple[float, Mapping[Group, float], Sequence[NightLoads]]:
    """Its hours, those that only some machines can cut, and its loads."""
    loads = [cut.for_a_night(ceil(quantity / cut.parts_per_load)) for cut in cuts]
    work = ((one.minutes * one.number, cut.group) for one, cut in zip(loads, cuts, strict=True))
    return *hours_and_confined(work), loads


@dataclass(unsafe_hash=True)  # It is never changed, but freezing it would make a long list slower to build.
class ListEntry:
    """An unfinished order on the daily list. One that is released in part has a second entry, for the rest."""

    number: str
    hours: float  # Machining time still to do in the cell.
    due: date  # In the ERP.
    ratio: float | None  # None is overdue.
    ready: bool = True
    released: bool = False
    confined: Mapping[Group, float] = field(default_factory=dict, hash=False)  # Hours for only some machines.
    quantity: int = 1
    cuts: tuple[Cut, ...] = ()  # Of one that is not released.
    loads_left: tuple[NightLoads, ...] = ()  # Of one that is.
    priority: int = 1
    rush: bool = False  # Entered by hand, for the day that it is due.
    cell_due: date | None = None  # Of one that is released.
    places: int = 1  # On the floor. A rest shares that of the parts in the cell.
    room: int | None = None  # The parts that can be released at once, by the loads that they make.

    @property
    def releasable(self) -> bool:
        return self.ready and not self.released

    @property
    def has_too_many_loads(self) -> bool:
        return self.room is not None and self.quantity > self.room

    @property
    def full_load(self) -> int:
        """In parts, of the operation that takes most."""
        return max((cut.parts_per_load for cut in self.cuts), default=self.quantity)

    @property
    def night_loads(self) -> Sequence[NightLoads]:
        return self.loads_left or lot(self.cuts, self.quantity)[2]

    def part(self, quantity: int) -> Self:
        if quantity == self.quantity:
            return self
        hours, confined, _ = lot(self.cuts, quantity)
        return replace(self, quantity=quantity, hours=hours, confined=confined)

    @property
    def urgent(self) -> bool:
        """It needs more time than is left."""
        return self.ratio is None or self.ratio < 1


AnyEntry = TypeVar("AnyEntry", bound=ListEntry)


@dataclass(frozen=True)
class Workload:
    """Machining hours, and floor places at one for each order. A cell's limit is a workload too."""

    hours: float = 0
    places: float = 0
    confined: Mapping[Group, float] = field(default_factory=dict)  # In a limit: that of each machine by itself.

    def plus(self, *entries: ListEntry) -> "Workload":
        confined = Counter(self.confined)
        for entry in entries:
            confined.update(entry.confined)
        hours, places = sum(entry.hours for entry in entries), sum(entry.places for entry in entries)
        return Workload(self.hours + hours, self.places + places, dict(confined))

    def hours_of(self, group: Group) -> float:
        """Those that no machine outside the group can take."""
        return hours_of(group, self.confined)

    def overloaded(self, limit: "Workload") -> list[Group]:
        groups = groups_in(self.confined) if limit.confined else ()
        return [group for group in groups if self.hours_of(group) > limit.hours_of(group) + ROUNDING_HOURS]

    def within(self, limit: "Workload") -> bool:
        return self.hours <= limit.hours + ROUNDING_HOURS and self.places <= limit.places and not self.overloaded(limit)


def hours_of(group: Group, confined: Mapping[Group, float]) -> float:
    return sum(hours for machines, hours in confined.items() if machines <= group)


def groups_in(confined: Iterable[Group]) -> list[Group]:
    """Those that work is confined to, and each two of them that overlap, the smallest first."""
    named = set(confined)
    joined = {one | other for one in named for other in named if one & other}
    return sorted(joined, key=lambda group: (len(group), sorted(group)))


def group_name(group: Group) -> str:
    return " or ".join(sorted(group))


def critical_ratio(working_hours_left: float | None, hours_needed: float) -> float | None:
    """Working time until the ERP's due date over the time that the order still needs. None stands for overdue."""
    if working_hours_left is None:
        return None
    return working_hours_left / hours_needed if hours_needed > 0 else float("inf")


def in_list_order(entries: Iterable[AnyEntry]) -> list[AnyEntry]:
    """Overdue orders first, the oldest on top; then by ascending ratio."""
    return sorted(entries, key=lambda entry: (entry.ratio is not None, entry.ratio or 0, entry.due, entry.number))


def released_workload(entries: Iterable[ListEntry]) -> Workload:
    return Workload().plus(*(entry for entry in entries if entry.released))


def propose(listed: Sequence[AnyEntry], limit: Workload, beside: Workload | None = None) -> list[AnyEntry]:
    """Walk the list and take each ready order that still fits. One that does not fit blocks no smaller one."""
    workload, proposed = (beside or Workload()).plus(*(entry for entry in listed if entry.released)), []
    for entry in listed:
        if entry.releasable and fits(entry, workload, limit):
            workload = workload.plus(entry)
            proposed.append(entry)
    return proposed


def fits(entry: ListEntry, workload: Workload, limit: Workload) -> bool:
    """A machine that is past its limit keeps back only the orders that need it."""
    if entry.has_too_many_loads:
        return False
    if workload.hours + entry.hours > limit.hours + ROUNDING_HOURS or workload.places + entry.places > limit.places:
        return False
    return not entry.confined or not any(
        hours_of(group, entry.confined) for group in workload.plus(entry).overloaded(limit)
    )


def too_large(entry: ListEntry, limit: Workload) -> bool:
    """It would pass the limit even in an empty cell, so it can be proposed only in parts."""
    if entry.has_too_many_loads or entry.hours > limit.hours + ROUNDING_HOURS:
        return True
    return bool(entry.confined and Workload().plus(entry).overloaded(limit))


def passed_over(listed: Iterable[AnyEntry], chosen: Iterable[ListEntry], limit: Workload) -> list[AnyEntry]:
    """Ready orders left out that will not come right by waiting. Only the planner can release them past the limit."""
    taken = {entry.number for entry in chosen}
    waiting = (entry for entry in listed if entry.releasable and entry.number not in taken)
    return [entry for entry in waiting if entry.urgent or too_large(entry, limit)]
