"""How much a night holds: with nobody there, each pallet makes one trip. Capacity, due days and proposals ask."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from heapq import nlargest
from math import inf
from typing import NamedTuple, Protocol, TypeVar

from planning.rulebook.model.units import most_loads_in
from planning.rulebook.saying import say

LONG_STRETCH = timedelta(hours=10)  # A night of one shift is what the usual workload limit is meant for.


class AnyShift(Protocol):
    @property
    def start(self) -> datetime: ...
    @property
    def end(self) -> datetime: ...
    @property
    def operators(self) -> int: ...


Shift = TypeVar("Shift", bound=AnyShift)


class NightLoads(NamedTuple):
    """Of one operation of an order."""

    minutes: float
    number: int
    fixture: str
    setups: int  # Of how many a night can have. 0 where it needs an operator.


@dataclass(frozen=True)
class PalletPool:
    places: int
    fixtures: Mapping[str, int]  # In service.
    numbers: Mapping[str, Sequence[int]] = field(default_factory=dict)  # Of each fixture's pallets, where known.

    @cached_property
    def room(self) -> int:
        """For loads, in all the places."""
        return most_loads_in(self.places, self.numbers)

    @cached_property
    def loads(self) -> int:
        """That can be clamped at once."""
        return min(self.room, sum(self.fixtures.values()))

    @property
    def has_faces(self) -> bool:
        return self.room > self.places

    @cached_property
    def each(self) -> list["PalletPool"]:
        """Every pallet as a pool of its own."""
        carried: dict[int, Counter[str]] = defaultdict(Counter)
        alone = []
        for name, count in self.fixtures.items():
            for number in self.numbers.get(name, ()) if count else ():
                carried[number][name] += 1
            alone += [PalletPool(1, {name: 1})] * (count - len(self.numbers.get(name, ())))
        return [*(PalletPool(own.total(), own) for own in carried.values()), *alone]

    def fullest(self, work: Sequence[NightLoads]) -> float:
        """The minutes of the pallets that hold most, one to a place. A face goes in only with its pallet."""
        if not self.has_faces or len(self.each) <= self.places:
            return inf
        return sum(nlargest(self.places, (minutes_of(pallet.longest(work)) for pallet in self.each)))

    def longest(self, work: Iterable[NightLoads], nights: int = 1) -> list[NightLoads]:
        """Of work with the longest first, the loads that give those nights the most to cut.

        No other load gains a place when more work comes.
        """
        places, free, taken = nights * self.loads, {name: nights * one for name, one in self.fixtures.items()}, []
        for minutes, number, fixture, setups in work:
            if free.get(fixture) and (number := min(number, nights * setups, free[fixture], places)) > 0:
                taken.append(NightLoads(minutes, number, fixture, setups))
                free[fixture] -= number
                if not (places := places - number):
                    break
        return taken


def minutes_of(work: Iterable[NightLoads]) -> float:
    return sum(loads.minutes * loads.number for loads in work)


class Nights:
    """The coming ones. No plan cuts more of the work in them, counted from the first on, and most plans cut less."""

    def __init__(self, pool: PalletPool, machines: int, work: Iterable[NightLoads], usual_minutes: float = 0) -> None:
        """Once the work is used up, orders that are still to come give each face a load of `usual_minutes`."""
        self.pool, self.machines, self.usual_minutes = pool, machines, usual_minutes
        self.work = sorted((one for one in work if one.setups and pool.fixtures.get(one.fixture)), reverse=True)
        self._loads = sum(loads.number for loads in self.work)
        self._fullest = pool.fullest(self.work)
        self._minutes: dict[int, float] = {}

    def minutes(self, nights: int = 1) -> float:
        """That each machine can cut in so many nights, however long they are."""
        if nights not in self._minutes:
            taken = self.pool.longest(self.work, nights)
            loaded = sum(loads.number for loads in taken)
            to_come = nights * self.pool.loads - loaded if loaded == self._loads else 0
            at_hand = min(minutes_of(taken), nights * self._fullest)
            self._minutes[nights] = (at_hand + to_come * self.usual_minutes) / self.machines
        return self._minutes[nights]

    @property
    def limit(self) -> str:
        """What keeps the first night from holding more."""
        pool, taken = self.pool, self.pool.longest(self.work)
        loaded, most = sum(loads.number for loads in taken), minutes_of(taken)
        if self._fullest < most:
            return say("night.places", count=pool.places)
        if loaded == pool.room:
            return say("night.places_and_faces" if pool.has_faces else "night.places", count=pool.places)
        if loaded == self._loads:
            return say("night.work_for_faces" if pool.has_faces else "night.work")
        more = {name: count + 1 for name, count in pool.fixtures.items()}
        with_more = replace(pool, fixtures=more).longest(self.work)
        if minutes_of(with_more) > most:
            before, after = ([one.fixture for one in own for _ in range(one.number)] for own in (taken, with_more))
            lacking = sorted(Counter(after) - Counter(before))
            return say("night.faces" if pool.has_faces else "night.fixtures", count=lacking)
        return say("night.setups_for_faces" if pool.has_faces else "night.setups")

    def cutting(self, shifts: Iterable[Shift], now: datetime) -> Iterator[tuple[Shift, datetime]]:
        """Each shift with the time until which a machine can cut. They begin with the last one that had an operator."""
        nights, cut, clamped, is_loaded = 0, 0.0, 0.0, False
        most = max(self.minutes(), self.pool.loads * self.usual_minutes / self.machines)
        for shift in shifts:
            if shift.operators:
                is_loaded = True
                if shift.start <= now:
                    nights, cut = 0, 0
                yield shift, shift.end
                continue
            if is_loaded:
                nights += 1
                clamped, is_loaded = min(most, self.minutes(nights) - cut), False
            length = min(timedelta(minutes=clamped), shift.end - shift.start)
            clamped, cut = clamped - length.total_seconds() / 60, cut + length.total_seconds() / 60
            yield shift, shift.start + length
