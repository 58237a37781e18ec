"""The cell as a plan leaves it when the operators go: what is loaded, and what is still to spare."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import NamedTuple

from planning.rulebook.fitness import fixtures_in_service
from planning.rulebook.model.loads import Load, expand
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.plan import Plan, Task, TaskKind
from planning.rulebook.model.problem import LoadKey, LoadState, Problem
from planning.rulebook.model.timetable import Stretch, Timetable, joined, overlap, without
from planning.rulebook.model.tool_life import full_life, life_at_start, wear_of
from planning.rulebook.model.trips import trips_of
from planning.rulebook.model.units import Units, units_of_loads
from planning.rulebook.night import PalletPool

SHORTEST_GAP = 30  # Minutes. No further load goes into a shorter standstill.
Step = tuple[str, str]  # An operation of an order.


class Seat(NamedTuple):
    """A unit, on its pallet."""

    fixture: str
    unit: int
    pallet: Hashable


class Cut(NamedTuple):
    start: float  # Of its trip, as is the end.
    end: float
    machine: str


@dataclass(frozen=True)
class Spindle:
    """One machine's night. Its tools' lives are those that are left in the morning."""

    machine: Machine
    cutting: list[Stretch]
    idle: float  # Minutes by day. Further work goes into these first, and only then into the night.
    free_by_day: float
    stands_from: float
    resident: frozenset[str]
    kept: frozenset[str]  # Cannot leave the magazine before the night.
    last_used: dict[str, float]  # By day.
    wear: dict[str, float]  # In the night.
    life: dict[str, float]
    gained: float = 0  # By loads that are added to the night.


def coming_evening(timetable: Timetable, now: float, under_way: bool) -> Stretch | None:
    """From when the operators next leave until they are back. With `under_way`, they may have left already."""
    if not timetable.shifts:
        return None
    days = [*timetable.working_days, (timetable.minute(timetable.shifts[-1].end), inf)]
    away = ((leaving, back) for (_, leaving), (back, _) in pairwise(days))
    if under_way and now < days[0][0]:
        return None  # The plan was made in the night, and knows nothing of its evening.
    return next(((leaving, back) for leaving, back in away if now < (back if under_way else leaving)), None)


class Evening:
    """Times are minutes of the problem's timetable."""

    def __init__(self, problem: Problem, plan: Plan, timetable: Timetable, night: Stretch, now: float) -> None:
        self.problem, self.plan, self.timetable, self.now = problem, plan, timetable, now
        self.since, self.until = night
        self.loads, self.minutes = expand(problem), problem.task_minutes
        # What is there now is never too late: then it is the operators who lack the time.
        self.last_clamp = max(now, self.since - self.minutes.clamp)
        self.cuts = {
            key: Cut(timetable.minute(trip.start), timetable.minute(trip.end), trip.machine)
            for trip in trips_of(problem, plan)
            for key in trip.keys
        }
        self.by_day = [key for key, cut in self.cuts.items() if cut.end <= self.since]
        self.at_night = [key for key, cut in self.cuts.items() if cut.end > self.since and cut.start < self.until]
        self.later = [key for key, cut in self.cuts.items() if cut.start >= self.until]
        self.tasks = [task for task in plan.tasks if timetable.minute(task.start) < self.since]
        self.units = Units(problem, self.loads.values())
        self.pool = PalletPool(problem.pallet_places, fixtures_in_service(problem), problem.pallets)
        self.seats = [self._seat(name, unit) for name in problem.fixtures for unit in self.units.in_service(name)]
        unit_of = units_of_loads(problem, plan, self.loads.values())
        self.seat_of = {key: self._seat(self.loads[key].operation.fixture, unit) for key, unit in unit_of.items()}
        self.spindles = {machine.id: self._spindle(machine) for machine in problem.all_machines}

    @classmethod
    def after(cls, problem: Problem, plan: Plan, now: datetime, under_way: bool = False) -> "Evening | None":
        timetable = Timetable(problem)
        minute = max(0.0, timetable.minute(now))
        night = coming_evening(timetable, minute, under_way)
        # A plan of the first release does not say which units it uses.
        if night is None or any(task.kind is TaskKind.CLAMP and not task.unit for task in plan.tasks):
            return None
        if minute >= night[0]:  # Too late for any remedy: the night is told as it stood in the morning.
            minute = max(arrival for arrival, _ in timetable.working_days if arrival <= night[0])
        return cls(problem, plan, timetable, night, minute)

    @cached_property
    def available(self) -> dict[str, float]:
        """The night's minutes, by machine."""
        return {name: overlap(spindle.cutting, self.since, self.until) for name, spindle in self.spindles.items()}

    @cached_property
    def planned(self) -> dict[str, float]:
        cut = dict.fromkeys(self.spindles, 0.0)
        for load in self.plan.loads:
            start, end = self.timetable.stretch(load)
            cut[load.machine] += overlap(
                self.spindles[load.machine].cutting, max(start, self.since), min(end, self.until)
            )
        return cut

    @property
    def is_handed_over(self) -> bool:
        """No further load is then cut in the night, unless somebody chooses it."""
        keyed = self.problem.keyed
        if keyed is None or keyed.has_gaps:
            return False
        return self.timetable.minute(keyed.start) < self.until and self.since < self.timetable.minute(keyed.end)

    @property
    def is_full(self) -> bool:
        return all(minutes - self.planned[name] < SHORTEST_GAP for name, minutes in self.available.items())

    @cached_property
    def movable_by_day(self) -> float:
        """The minutes of the day's work that neither the night nor a due date needs."""
        needed = set(self.at_night)
        for key in reversed(self.loads):
            if key in needed:
                needed.update(self.loads[key].predecessors)
        ahead = (self.loads[key] for key in self.by_day if key not in needed and self.cuts[key].start > self.now)
        return sum(load.operation.minutes for load in ahead if self.timetable.minute(load.order.due) > self.until)

    @cached_property
    def attended(self) -> list[Stretch]:
        return self._before_evening(self.timetable.attended)

    @cached_property
    def spare_time(self) -> list[Stretch]:
        """Of each operator. Clamping for the next day can wait."""
        later, spare = set(self.later), []
        work = [
            one for one in self.tasks if not (one.tool_setter or (one.kind is TaskKind.CLAMP and one.load in later))
        ]
        shifts = [shift for shift in self.timetable.shifts if self.timetable.minute(shift.start) < self.since]
        for operator in range(1, 1 + max((shift.operators for shift in shifts), default=0)):
            there = joined(self.timetable.stretch(shift) for shift in shifts if shift.operators >= operator)
            busy = joined(self.timetable.stretch(task) for task in work if task.operator == operator)
            spare += without(self._before_evening(there), busy)
        return sorted(spare)

    @cached_property
    def has_tool_setter(self) -> bool:
        shifts = (shift for shift in self.timetable.shifts if shift.tool_setters)
        return overlap(map(self.timetable.stretch, shifts), self.now, self.since) > 0

    @cached_property
    def standing(self) -> list[LoadKey]:
        """On their pallets already, and not cut before the morning."""
        cut = {*self.by_day, *self.at_night}
        return [key for key, load in self.loads.items() if load.status.state is LoadState.CLAMPED and key not in cut]

    @cached_property
    def still_to_clamp(self) -> set[LoadKey]:
        """Of the night's loads."""
        clamps = (task for task in self.tasks if task.kind is TaskKind.CLAMP)
        return {task.load for task in clamps if self.timetable.minute(task.start) >= self.now} & set(self.at_night)

    @cached_property
    def unclamped(self) -> dict[LoadKey, float]:
        return {task.load: self.timetable.minute(task.end) for task in self.tasks if task.kind is TaskKind.UNCLAMP}

    @cached_property
    def made(self) -> dict[LoadKey, float]:
        """When the parts of each load that is cut by day are off their pallet, or could be."""
        ends = {key: 0.0 for key, load in self.loads.items() if load.status.state is LoadState.MACHINED}
        ends |= {key: self.cuts[key].end for key in self.by_day}
        return {key: self.unclamped.get(key, max(end, self.now) + self.minutes.unclamp) for key, end in ends.items()}

    @cached_property
    def last_on(self) -> dict[Seat, LoadKey]:
        """By day."""
        return {self.seat_of[key]: key for key in sorted(self.made, key=self.made.__getitem__)}

    @cached_property
    def pallet_back(self) -> dict[Hashable, float]:
        """From its last trip by day."""
        return {self.seat_of[key].pallet: self.cuts[key].end for key in sorted(self.by_day, key=self.cuts.__getitem__)}

    @cached_property
    def set_ups_back(self) -> dict[Step, list[float]]:
        """When the day's loads of each operation give theirs back, the last first."""
        back = defaultdict(list)
        for key, off in sorted(self.made.items(), key=lambda made: -made[1]):
            back[key[:2]].append(off)
        return dict(back)

    @cached_property
    def empty_pallets(self) -> int:
        """As far as there are places for them."""
        return max(0, self.pallets - len({self.seat_of[key].pallet for key in (*self.at_night, *self.standing)}))

    @property
    def pallets(self) -> int:
        return min(self.pool.places, len(self.pool.each))

    @cached_property
    def empty_faces(self) -> int:
        """On the tombstones that the night does cut."""
        taken = {self.seat_of[key] for key in self.at_night}
        going = {seat.pallet for seat in taken}
        return sum(seat.pallet in going and seat not in taken for seat in self.seats)

    def _seat(self, fixture: str, unit: int) -> Seat:
        face = self.units.faces.get((fixture, unit))
        return Seat(fixture, unit, face.pallet if face else (fixture, unit))

    def _before_evening(self, stretches: Iterable[Stretch]) -> list[Stretch]:
        clipped = ((max(start, self.now), min(end, self.since)) for start, end in stretches)
        return [(start, end) for start, end in clipped if start < end]

    def _spindle(self, machine: Machine) -> Spindle:
        by_day, at_night = (
            [self.loads[key] for key in keys if self.cuts[key].machine == machine.id]
            for keys in (self.by_day, self.at_night)
        )
        tasks = [task for task in self.tasks if task.tool and machine.answers_to(task.machine)]
        resident = set(machine.magazine)
        for task in tasks:
            resident = resident.difference(task.remove) | ({task.tool} if task.kind is TaskKind.CHANGE_TOOL else set())
        last_used = {tool: self.cuts[load.key].end for load in by_day for tool in load.operation.tools}
        kept = {tool for load in at_night for tool in load.operation.tools}
        kept |= {tool for tool in resident if machine.tools[tool].permanent}
        kept |= {tool for tool in resident if last_used.get(tool, -inf) + self.minutes.change_tool > self.since}
        wear: Counter[str] = Counter()
        for load in at_night:
            wear.update(wear_of(load.operation, machine.tools))
        own = Timetable(self.problem, machine)
        trips = ((cut.start, cut.end) for cut in self.cuts.values() if cut.machine == machine.id)
        gaps = without(self._before_evening(own.cutting), joined([(-inf, own.machine_free), *trips]))
        gaps = [
            (start, end) for start, end in gaps if end - start >= SHORTEST_GAP or (end == self.since and not at_night)
        ]
        return Spindle(
            machine,
            own.cutting,
            idle=sum(end - start for start, end in gaps),
            free_by_day=gaps[0][0] if gaps else max(self.now, own.machine_free),
            stands_from=max([self.since, own.machine_free, *(self.cuts[load.key].end for load in at_night)]),
            resident=frozenset(resident),
            kept=frozenset(kept),
            last_used=last_used,
            wear=dict(wear),
            life=self._life_in_the_morning(machine, tasks, [*by_day, *at_night]),
        )

    def _life_in_the_morning(self, machine: Machine, tasks: list[Task], loads: list[Load]) -> dict[str, float]:
        renewals = (task for task in tasks if task.kind in (TaskKind.CHANGE_TOOL, TaskKind.REFURBISH_TOOL))
        renewed = {task.tool: self.timetable.minute(task.start) for task in renewals}
        life = {name: (full_life if name in renewed else life_at_start)(tool) for name, tool in machine.tools.items()}
        for load in (load for load in loads if load.status.state is not LoadState.RUNNING):
            for name, wear in wear_of(load.operation, machine.tools).items():
                life[name] -= wear if self.cuts[load.key].start >= renewed.get(name, -inf) else 0
        return life
