"""How much a night holds: with nobody there, each pallet is cut once. Capacity, due days and proposals ask here."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple, Protocol, TypeVar

from planning.rulebook.saying import say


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

    @property
    def pallets(self) -> int:
        return min(self.places, sum(self.fixtures.values()))

    def longest(self, work: Iterable[NightLoads], nights: int = 1) -> list[NightLoads]:
        """Of work with the longest first, the loads that give those nights the most to cut.

        No other load gains a place when more work comes.
        """
        places, free, taken = nights * self.pallets, {name: nights * one for name, one in self.fixtures.items()}, []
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
        """Once the work is used up, orders that are still to come give each pallet a load of `usual_minutes`."""
        self.pool, self.machines, self.usual_minutes = pool, machines, usual_minutes
        self.work = sorted((one for one in work if one.setups and pool.fixtures.get(one.fixture)), reverse=True)
        self._loads = sum(loads.number for loads in self.work)
        self._minutes: dict[int, float] = {}

    def minutes(self, nights: int = 1) -> float:
        """That each machine can cut in so many nights, however long they are."""
        if nights not in self._minutes:
            taken = self.pool.longest(self.work, nights)
            loaded = sum(loads.number for loads in taken)
            to_come = nights * self.pool.pallets - loaded if loaded == self._loads else 0
            self._minutes[nights] = (minutes_of(taken) + to_come * self.usual_minutes) / self.machines
        return self._minutes[nights]

    @property
    def limit(self) -> str:
        """What keeps the first night from holding more."""
        taken = self.pool.longest(self.work)
        loaded, most = sum(loads.number for loads in taken), minutes_of(taken)
        if loaded == self.pool.places:
            return say("night.places", count=self.pool.places)
        if loaded == self._loads:
            return say("night.work")
        more = {name: count + 1 for name, count in self.pool.fixtures.items()}
        with_more = PalletPool(self.pool.places, more).longest(self.work)
        if minutes_of(with_more) > most:
            before, after = ([one.fixture for one in own for _ in range(one.number)] for own in (taken, with_more))
            return say("night.fixtures", count=sorted(Counter(after) - Counter(before)))
        return say("night.setups")

    def cutting(self, shifts: Iterable[Shift], now: datetime) -> Iterator[tuple[Shift, datetime]]:
        """Each shift with the time until which a machine can cut. They begin with the last one that had an operator."""
        nights, cut, clamped, is_loaded = 0, 0.0, 0.0, False
        most = max(self.minutes(), self.pool.pallets * self.usual_minutes / self.machines)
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
