"""Adds loads to a planned night, the longest first, for as long as the evening has what they need."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from math import inf

from planning.rulebook.model.loads import Load
from planning.rulebook.model.pool import choice_for
from planning.rulebook.model.problem import LoadKey, LoadState
from planning.rulebook.model.timetable import first_fit, overlap
from planning.rulebook.night_limits.evening import Cut, Evening, Seat, Step
from planning.rulebook.night_limits.obstacles import (
    HELD,
    NO_MACHINE,
    NO_PARTS,
    NO_PLACE,
    NO_TIME,
    InTheWay,
    Limit,
    Obstacle,
)
from planning.rulebook.night_limits.spare import Job, after_job, insertions, tooled

Lots = dict[Step, list[Load]]


def lots_of(loads: Iterable[Load]) -> Lots:
    """The operations with the longest loads first."""
    lots = defaultdict(list)
    for load in sorted(loads, key=lambda load: (load.status.state is not LoadState.CLAMPED, -load.operation.minutes)):
        lots[load.key[:2]].append(load)
    return dict(lots)


class Filling:
    """It is never changed once it is handed out: each way to add a load gives a new one."""

    def __init__(self, evening: Evening) -> None:
        self.evening, self.loads = evening, evening.loads
        self.movable = evening.movable_by_day
        self.eased: tuple[Obstacle, ...] = ()
        self.added: tuple[LoadKey, ...] = ()
        self.spare, self.spindles, self.seats = evening.spare_time, evening.spindles, evening.seats
        self.places = evening.pool.places
        self.seated = {evening.seat_of[key]: key for key in (*evening.at_night, *evening.standing)}
        self.trips = {evening.seat_of[key].pallet: evening.cuts[key] for key in evening.at_night}
        self.made, self.set_ups_back = evening.made, evening.set_ups_back

    def with_loads(self, loads: Iterable[Load]) -> "Filling":
        """Which the problem does not have."""
        return self._with(loads=self.loads | {load.key: load for load in loads})

    def without(self, obstacle: Obstacle) -> "Filling":
        """As after its remedy."""
        eased, evening = self._with(eased=(*self.eased, obstacle)), self.evening
        if obstacle.limit is Limit.FIXTURES:
            eased.seats = [*self.seats, Seat(obstacle.fixture, -len(eased.eased), eased.eased)]
        elif obstacle == NO_PLACE:
            eased.places += 1
        elif obstacle == NO_TIME:
            eased.spare = sorted([*self.spare, *evening.attended])
        return eased

    def filled(self, lots: Lots, displacing: bool = False) -> tuple["Filling", dict[Step, Obstacle]]:
        """With what stops each operation that has loads left. When `displacing`, they may push out shorter ones."""
        filling = self
        obstacles: dict[Step, Obstacle] = {}
        for step, loads in lots.items():
            for load in loads:
                if load.key in filling.made or load.key in filling.added:
                    continue
                try:
                    filling = filling._at_night(load, displacing)
                except InTheWay as stop:
                    if stop.obstacle in (NO_PARTS, HELD):  # Other parts of the lot may be further on.
                        obstacles.setdefault(step, stop.obstacle)
                        continue
                    obstacles[step] = stop.obstacle
                    break
        return filling, obstacles

    def with_the_day_filled(self, loads: Sequence[Load]) -> "Filling":
        """A plan gives new work to a machine that stands by day, before it gives any to the night."""
        filling = self
        for load in loads:
            if filling.idle > 0 and load.key not in filling.made:
                with suppress(InTheWay):
                    filling = filling._by_day(load)
        return filling

    @property
    def gain(self) -> float:
        return sum(spindle.gained for spindle in self.spindles.values())

    @property
    def idle(self) -> float:
        return sum(spindle.idle for spindle in self.spindles.values())

    @property
    def has_room(self) -> bool:
        return any(overlap(one.cutting, one.stands_from, self.evening.until) > 0 for one in self.spindles.values())

    def _with(self, **changes: object) -> "Filling":
        changed = copy(self)
        vars(changed).update(changes)
        return changed

    def _at_night(self, load: Load, displacing: bool) -> "Filling":
        evening, step = self.evening, load.operation
        is_clamped = load.status.state is LoadState.CLAMPED
        if self._is_refused(load):
            raise InTheWay(HELD)
        if not is_clamped and self._material(load) > evening.last_clamp:
            raise InTheWay(HELD)
        machines = self._machines_with_room(load)
        if not step.unattended and (watching := Obstacle(Limit.WATCHING, *load.key[:2])) not in self.eased:
            raise InTheWay(watching)
        if any(earlier in self.seated.values() for earlier in load.predecessors):
            raise InTheWay(NO_PARTS)
        filling, passed = self._proven(load)
        if load.key in filling.made:  # It is the first article itself.
            return filling
        ready = evening.now if is_clamped else max(passed, filling._set_up_free(load))
        refusals = []
        for seat in [evening.seat_of[load.key]] if is_clamped else filling._seats_for(load, displacing):
            trip = filling.trips.get(seat.pallet)
            for name in (name for name in machines if trip is None or trip.machine == name):
                try:
                    return filling._seated(load, seat, name, ready)
                except InTheWay as stop:
                    if stop.obstacle == NO_PARTS:
                        raise
                    refusals.append(stop.obstacle)
        raise InTheWay(refusals[0] if refusals else Obstacle(Limit.FIXTURES, fixture=step.fixture))

    def _seated(self, load: Load, seat: Seat, machine: str, ready: float) -> "Filling":
        evening, trip, shorter = self.evening, self.trips.get(seat.pallet), self.seated.get(seat, load.key)
        filling, clamping, minutes = self, [], load.operation.minutes_on(machine)
        if load.status.state is not LoadState.CLAMPED:
            filling, parts_ready = self._with_parts(load)
            if parts_ready > evening.last_clamp:
                raise InTheWay(NO_PARTS)
            if shorter == load.key:
                clamping = [Job(max(ready, parts_ready, self._pallet_back(seat)), self._handling(load, seat))]
            else:  # It takes over that one's clamping too.
                minutes -= self.loads[shorter].operation.minutes_on(machine)
        spindle, tool_work = tooled(evening, filling.spindles[machine], load.operation, self.eased)
        spare = filling.spare
        for job in (*tool_work, *clamping):
            spare, _ = after_job(spare, job, evening.since)
        start = first_fit(spindle.cutting, spindle.stands_from, max(0.0, minutes))
        if (gain := overlap(spindle.cutting, start, min(evening.until, start + minutes))) <= 0:
            raise InTheWay(NO_MACHINE)
        spindle = replace(spindle, stands_from=start + minutes, gained=spindle.gained + gain)
        return filling._with(
            spare=spare,
            spindles=filling.spindles | {machine: spindle},
            seated=self.seated | {seat: load.key},
            trips=self.trips | {seat.pallet: trip or Cut(start, start + minutes, machine)},
            added=(*self.added, load.key),
        )

    def _is_refused(self, load: Load) -> bool:
        until = load.status.not_before
        return until is not None and self.evening.timetable.minute(until) > self.evening.since

    def _material(self, load: Load) -> float:
        """When its parts are there, also from the measuring room."""
        measured = (one.measured_at for one in load.order.first_articles if set(one.parts) & set(load.status.parts))
        return max([self.evening.now, *map(self.evening.timetable.minute, filter(None, (load.ready_at, *measured)))])

    def _machines_with_room(self, load: Load) -> list[str]:
        """The one that stands first leads."""
        starts = {}
        for name in choice_for(load, self.evening.problem.all_machines):
            spindle = self.spindles[name]
            if not any(spindle.machine.tools[tool].out_of_service for tool in load.operation.tools):
                starts[name] = first_fit(spindle.cutting, spindle.stands_from, load.operation.minutes_on(name))
        if not (able := [name for name, start in starts.items() if start < self.evening.until]):
            raise InTheWay(NO_MACHINE)
        return sorted(able, key=starts.__getitem__)

    def _set_up_free(self, load: Load) -> float:
        step, obstacle = load.key[:2], Obstacle(Limit.SETUPS, *load.key[:2])
        others = load.operation.setups + self.eased.count(obstacle) - 1
        others -= sum(key[:2] == step for key in self.seated.values())
        back = self.set_ups_back.get(step, [])
        free = back[others] if 0 <= others < len(back) else 0
        if others < 0 or free > self.evening.last_clamp:
            raise InTheWay(obstacle)
        return free

    def _pallet_back(self, seat: Seat) -> float:
        return max(self.evening.now, self.evening.pallet_back.get(seat.pallet, 0))

    def _handling(self, load: Load, seat: Seat) -> float:
        evening, last = self.evening, self.evening.last_on.get(seat)
        set_up_for = last[:2] if last else evening.units.set_up.get(seat[:2])
        minutes = evening.minutes.clamp + (0 if set_up_for == load.key[:2] else load.operation.setup_minutes)
        return minutes + (evening.minutes.unclamp if last and last not in evening.unclamped else 0)

    def _seats_for(self, load: Load, displacing: bool) -> list[Seat]:
        """One of each sort that is worth a try: on a pallet that goes anyway, on an empty one, or in a load's stead."""
        evening, fixture = self.evening, load.operation.fixture
        own = [seat for seat in self.seats if seat.fixture == fixture]
        loaded = {seat.pallet for seat in self.seated}
        waiting = {evening.seat_of[key].pallet for key in evening.standing if key not in self.added}
        free = [seat for seat in own if seat not in self.seated and seat.pallet not in waiting and self._is_back(seat)]
        placed = [seat for seat in free if seat.pallet in loaded or len(loaded) < self.places]
        placed.sort(key=lambda seat: (seat.pallet not in loaded, self._handling(load, seat), self._pallet_back(seat)))
        shorter = self._of_shorter_loads(load, own) if displacing else []
        sorts: dict[object, Seat] = {}
        for seat in (*placed, *shorter):
            trip = self.trips.get(seat.pallet)
            sorts.setdefault((seat in self.seated, trip and trip.machine), seat)
        if not sorts:
            raise InTheWay(NO_PLACE if len(loaded) >= self.places else Obstacle(Limit.FIXTURES, fixture=fixture))
        return list(sorts.values())

    def _is_back(self, seat: Seat) -> bool:
        """From the day's last trip, and in time for the night's."""
        evening, trip = self.evening, self.trips.get(seat.pallet)
        if trip and trip.start < evening.since:
            return False
        back = evening.pallet_back.get(seat.pallet, -inf)
        return back <= evening.now or back + evening.minutes.unclamp + evening.minutes.clamp <= evening.since

    def _of_shorter_loads(self, load: Load, seats: list[Seat]) -> list[Seat]:
        """That are not yet clamped, the shortest first."""
        planned = (seat for seat in seats if self.seated.get(seat) in self.evening.still_to_clamp)
        minutes = {seat: self.loads[self.seated[seat]].operation.minutes for seat in planned if self._is_back(seat)}
        return sorted((seat for seat in minutes if minutes[seat] < load.operation.minutes), key=minutes.__getitem__)

    def _with_parts(self, load: Load) -> tuple["Filling", float]:
        """With its earlier operations done by day, and when its parts can be clamped."""
        filling, ready = self, self._material(load)
        for key in load.predecessors:
            if key not in filling.made:
                filling = filling._by_day(self.loads[key])
            earlier = self.loads[key]
            off = filling.made[key]
            if earlier.operation.inspect_minutes is not None and filling._article(earlier) == key:
                off += earlier.operation.inspect_minutes
            ready = max(ready, off, filling.made[key] + load.operation.wait_minutes)
        return filling, ready

    def _by_day(self, load: Load, is_article: bool = False) -> "Filling":
        """In a standstill. Only a first article, which a whole lot waits for, takes the place of other work."""
        evening, step, minutes = self.evening, load.operation, self.evening.minutes
        if load.key in self.seated.values() or self._is_refused(load):
            raise InTheWay(NO_PARTS)
        filling, ready = self._with_parts(load)
        able = (filling.spindles[name] for name in choice_for(load, evening.problem.all_machines))
        spindle = max(able, key=lambda one: one.idle)
        cut, back = step.minutes_on(spindle.machine.id), filling.set_ups_back.get(load.key[:2], [])
        if (displaced := max(0.0, cut - spindle.idle)) > (filling.movable if is_article else 0):
            raise InTheWay(NO_PARTS)
        at_once = min(step.setups, evening.pool.fixtures.get(step.fixture, 0))
        ready = max(ready, filling._passed(load) if back else 0)
        clamping = Job(max([ready, *back[at_once - 1 : at_once]]), minutes.clamp + (0 if back else step.setup_minutes))
        spare, tooled_at = after_job(filling.spare, insertions(evening, spindle, step), evening.since)
        spare, clamped = after_job(spare, clamping, evening.since)
        end = cut + max(spindle.free_by_day, clamped, tooled_at)
        if end + minutes.unclamp > evening.since:
            raise InTheWay(NO_PARTS)
        spare, off = after_job(spare, Job(end, minutes.unclamp), evening.since)
        resident = spindle.resident.union(step.tools)
        spindle = replace(spindle, resident=resident, idle=spindle.idle - cut + displaced, free_by_day=end)
        return filling._with(
            spare=spare,
            spindles=filling.spindles | {spindle.machine.id: spindle},
            made=filling.made | {load.key: off},
            set_ups_back=filling.set_ups_back | {load.key[:2]: sorted([off, *back], reverse=True)},
            movable=filling.movable - displaced,
        )

    def _article(self, load: Load) -> LoadKey | None:
        """The first load of its operation that is made by day."""
        own = (key for key in self.made if key[:2] == load.key[:2] and not self.loads[key].status.proves_nothing)
        return min(own, key=self.made.__getitem__, default=None)

    def _passed(self, load: Load) -> float:
        """When the measuring of its operation's first article ends."""
        if load.operation.inspect_minutes is None:
            return -inf
        for article in load.order.first_articles:
            if article.operation == load.operation.id and article.measured_at:
                return self.evening.timetable.minute(article.measured_at)
        first = self._article(load)
        return self.made[first] + load.operation.inspect_minutes if first else inf

    def _proven(self, load: Load) -> tuple["Filling", float]:
        """With when its lot may be clamped. Where no first article is planned by day, this load becomes it."""
        obstacle, filling = Obstacle(Limit.FIRST_ARTICLE, *load.key[:2]), self
        if obstacle in self.eased:
            return self, -inf
        if self._passed(load) == inf:
            with suppress(InTheWay):
                filling = self._by_day(load, is_article=True)
        if (passed := filling._passed(load)) > self.evening.last_clamp:
            raise InTheWay(obstacle)
        return filling, passed
