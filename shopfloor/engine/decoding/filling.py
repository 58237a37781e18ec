"""A simple rule that fills the faces: the first load in turn that is at hand opens a trip, and later ones join it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from heapq import nlargest
from itertools import islice
from math import inf

from planning.rulebook.model.articles import soonest_pass
from planning.rulebook.model.problem import LoadKey
from planning.rulebook.model.timetable import first_fit
from planning.rulebook.model.tool_life import LIFE_TOLERANCE, full_life
from shopfloor.engine.decoding.deals import Machines
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.decoding.faces import Seat
from shopfloor.engine.kernel.pallets import SET_UP

LOOKED_AT = 200  # Loads that have not yet got a trip.


class OpenTrip:
    """A pallet that is being loaded for a machine. One that has no faces is None."""

    def __init__(self, encoding: Encoding, machine: int, pallet: int | None) -> None:
        self.encoding, self.centre, self.pallet = encoding, encoding.centres[machine], pallet
        self.free = Counter[str]() if pallet is None else encoding.pools.tombstones.in_service[pallet].copy()
        self.loads: list[int] = []
        self.tools: set[str] = set()
        self.wear = Counter[str]()

    def takes(self, load: int) -> bool:
        own, toolbox = self.encoding.loads[load], self.centre.toolbox
        if self.free[own.operation.fixture] < 1:
            return False
        loose = (tool for tool in self.tools.union(own.operation.tools) if not toolbox.known[tool].permanent)
        return toolbox.slots(loose) <= self.centre.trip_room and all(
            self.wear[tool] + wear <= full_life(toolbox.known[tool]) + LIFE_TOLERANCE
            for tool, wear in self.encoding.numbering.wear[own.key[:2]].items()
        )

    def add(self, load: int) -> None:
        own = self.encoding.loads[load]
        self.loads.append(load)
        self.free[own.operation.fixture] -= 1
        self.tools.update(own.operation.tools)
        self.wear.update(self.encoding.numbering.wear[own.key[:2]])


def seating_of(encoding: Encoding, trips: Iterable[OpenTrip]) -> dict[LoadKey, Seat]:
    numbers = encoding.pools.tombstones.numbers
    return {
        encoding.loads[load].key: Seat(numbers[trip.pallet], new_trip=not turn)
        for trip in trips
        if trip.pallet is not None
        for turn, load in enumerate(trip.loads)
    }


class Filling:
    """A rough clock, in minutes, tells it what is at hand. That minds neither tool changes nor busy operators."""

    def __init__(self, encoding: Encoding, machines: Machines) -> None:
        self.encoding, self.machines, self.tombstones = encoding, machines.tolist(), encoding.pools.tombstones
        minutes = encoding.problem.task_minutes
        self.is_clamped = encoding.cell.loads["clamped"].tolist()
        self.held = [
            (one / 60, other / 60) for one, other in encoding.cell.loads[["not_before", "clamp_from"]].tolist()
        ]
        self.clamped_by: dict[float, float] = {}
        self.handling = minutes.unclamp + minutes.clamp
        self.clocks = [centre.timetable.machine_free for centre in encoding.centres]
        self.back = dict.fromkeys(range(encoding.count, encoding.blank), 0.0)  # By load that is cut, from when.
        for centre in encoding.centres:
            self.back |= {encoding.number[load.key]: centre.timetable.machine_free for load in centre.running}
        self.pallet_back = [0.0] * len(self.tombstones.numbers)
        self.place_by = 0.0  # When one more pallet can be loaded,
        self.pallet_by: list[float] = []  # and when each can.
        self.fixture_by: dict[str, float] = {}  # The first that carries it.
        self.set_ups_free: dict[int, list[float]] = {}  # By pool. Like those above, it holds for one trip.
        self.trip_ends: set[tuple[float, int]] = set()  # With their machines.
        self.set_ups: dict[int, list[int]] = defaultdict(list)  # By pool, the loads that last had one.
        for load in (load for load in range(encoding.blank) if self.is_clamped[load]):
            self._hold_set_up(load)
        for load, pallet in self.tombstones.of_load.items():
            self.pallet_back[pallet] = max(self.pallet_back[pallet], self.back.get(load, 0))

    def note_cut(self, load: int, pallet: int | None, end: float) -> None:
        """Of a trip that ends then."""
        self.back[load], self.clocks[self.machines[load]] = end, max(end, self.clocks[self.machines[load]])
        self.trip_ends.add((end, self.machines[load]))
        if pallet is not None:
            self.pallet_back[pallet] = end
        if not self.is_clamped[load]:
            self._hold_set_up(load)

    def trips(self, wish: Sequence[int], until: float = inf) -> list[OpenTrip]:
        """For loads in the order in which they are wanted. Any that waits for one not among them is left out."""
        left, trips = dict.fromkeys(load for load in wish if load not in self.back), []
        while trip := self._next_trip(self._in_view(left), until) or self._next_trip(list(left), until):
            trips.append(trip)
            for load in trip.loads:
                left.pop(load, None)
        return trips

    def _in_view(self, left: Iterable[int]) -> list[int]:
        """Of the first loads, those whose parts can come, and of each operation no more than it has set-ups."""
        pools, seen, found = self.encoding.pools, Counter[int](), []
        for load in islice(left, LOOKED_AT):
            pool = pools.claims[load][SET_UP]
            if self.is_clamped[load]:
                found.append(load)
            elif seen[pool] < pools.units[pool] and all(earlier in self.back for earlier in pools.predecessors[load]):
                found.append(load)
                seen[pool] += 1
        return found

    def _next_trip(self, wish: list[int], until: float) -> OpenTrip | None:
        self.place_by, self.pallet_by = self._place_by(), [*map(self._pallet_by, range(len(self.pallet_back)))]
        self.fixture_by, self.set_ups_free = {}, {}
        starts = {load: self._start(load) for load in wish}
        if (soonest := min(starts.values(), default=inf)) >= until:
            return None
        first = next(load for load in wish if starts[load] == soonest)
        machine, is_clamped = self.machines[first], self.is_clamped[first]
        others = [load for load in wish if self.machines[load] == machine and starts[load] <= soonest]
        pallets = [self.tombstones.of_load.get(first)] if is_clamped else self._pallets(first, soonest)
        trip = max(
            (self._loaded(first, pallet, others, soonest) for pallet in pallets), key=lambda trip: len(trip.loads)
        )
        name, timetable = trip.centre.machine.id, trip.centre.timetable
        minutes = sum(self.encoding.loads[load].operation.minutes_on(name) for load in trip.loads)
        start = first_fit(timetable.cutting, soonest, minutes)
        for load in trip.loads:
            self.note_cut(load, trip.pallet, (start if start < inf else soonest) + minutes)
        return trip

    def _loaded(self, first: int, pallet: int | None, others: list[int], start: float) -> OpenTrip:
        trip, loads = OpenTrip(self.encoding, self.machines[first], pallet), self.encoding.loads
        for load in dict.fromkeys([first, *self.tombstones.clamped_with(first)]):
            trip.add(load)
        # Loading more must not keep a pallet that is ready from going.
        if pallet is not None and self._clamped_by(self.pallet_back[pallet]) <= start:
            taken = Counter(
                self.encoding.pools.claims[load][SET_UP] for load in trip.loads if not self.is_clamped[load]
            )
            for load in others:
                pool = self.encoding.pools.claims[load][SET_UP]
                is_free = (
                    not self.is_clamped[load] and loads[load].operation.unattended >= loads[first].operation.unattended
                )
                if is_free and load != first and trip.takes(load) and self._set_up_by(pool, taken[pool]) <= start:
                    trip.add(load)
                    taken[pool] += 1
        return trip

    def _start(self, load: int) -> float:
        """Of a trip that it begins."""
        own, pools, machine = self.encoding.loads[load], self.encoding.pools, self.machines[load]
        (not_before, clamp_from), timetable = self.held[load], self.encoding.centres[machine].timetable
        passed = max(map(self._pass_of, own.awaits), default=0)
        ready = max(self.clocks[machine], not_before, passed)
        if not self.is_clamped[load]:
            there = max((self.back.get(earlier, inf) for earlier in pools.predecessors[load]), default=0)
            if there == inf:
                return inf
            there = max(there + own.operation.wait_minutes * bool(own.predecessors), clamp_from, passed)
            pallet = self._fixture_by(own.operation.fixture)
            ready = max(
                ready, self._clamped_by(there), pallet, self.place_by, self._set_up_by(pools.claims[load][SET_UP], 0)
            )
        return first_fit(timetable.open_to(own.operation), ready, own.operation.minutes_on(self._name(machine)))

    def _pass_of(self, article: LoadKey) -> float:
        load, encoding = self.encoding.number[article], self.encoding
        return soonest_pass(encoding.problem, encoding.timetable, encoding.loads[load], self.back.get(load, inf))

    def _name(self, machine: int) -> str:
        return self.encoding.centres[machine].machine.id

    def _pallets(self, load: int, start: float) -> list[int] | list[None]:
        """Those that are back in time, the one that has stood longest first. Of those alike, it is enough."""
        carriers = self.tombstones.carrying.get(self.encoding.loads[load].operation.fixture, [])
        in_time = [pallet for pallet in carriers if self.pallet_by[pallet] <= start]
        unlike: dict[frozenset[tuple[str, int]], int] = {}
        for pallet in sorted(in_time, key=self.pallet_back.__getitem__):
            unlike.setdefault(frozenset(self.tombstones.in_service[pallet].items()), pallet)
        return list(unlike.values()) or [None]

    def _fixture_by(self, fixture: str) -> float:
        if fixture not in self.fixture_by:
            carriers = self.tombstones.carrying.get(fixture, ())
            self.fixture_by[fixture] = min((self.pallet_by[one] for one in carriers), default=0)
        return self.fixture_by[fixture]

    def _pallet_by(self, pallet: int) -> float:
        is_held = any(load not in self.back for load in self.tombstones.uncut.get(pallet, ()))
        return inf if is_held else self._clamped_by(self.pallet_back[pallet])

    def _place_by(self) -> float:
        held = sum(any(load not in self.back for load in own) for own in self.tombstones.uncut.values())
        places = self.encoding.problem.pallet_places - held
        latest = nlargest(places, self.trip_ends)
        return inf if places < 1 else self._clamped_by(latest[-1][0] if len(latest) == places else 0)

    def _set_up_by(self, pool: int, taken: int) -> float:
        """When a load can be clamped with one more of them."""
        if (free := self.set_ups_free.get(pool)) is None:
            free = self.set_ups_free[pool] = [0.0] * (self.encoding.pools.units[pool] - len(self.set_ups[pool]))
            free += sorted(self.back.get(load, inf) for load in self.set_ups[pool])
        return self._clamped_by(free[taken]) if taken < len(free) else inf

    def _hold_set_up(self, load: int) -> None:
        pool = self.encoding.pools.claims[load][SET_UP]
        holders = self.set_ups[pool]
        if holders and len(holders) >= self.encoding.pools.units[pool]:
            holders.remove(min(holders, key=lambda holder: self.back.get(holder, inf)))
        holders.append(load)

    def _clamped_by(self, there: float) -> float:
        if there not in self.clamped_by:
            self.clamped_by[there] = first_fit(self.encoding.timetable.attended, there, self.handling) + self.handling
        return self.clamped_by[there]
