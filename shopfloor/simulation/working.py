"""People and machines work through the plan in its order, each step as soon as it can be done and at its real pace."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from math import inf

from planning.rulebook.model.articles import articles_in, holding_back
from planning.rulebook.model.loads import expand
from planning.rulebook.model.plan import AT_THE_MAGAZINE, Plan, PlannedArticle, Task, TaskKind
from planning.rulebook.model.problem import LoadKey, LoadState, PreviousStart, Problem, Span
from planning.rulebook.model.timetable import Stretch, Timetable, first_fit, joined
from planning.rulebook.model.trips import PlannedTrip, as_one, starts_in, trip_by_load, trips_of
from planning.rulebook.replanning import has_drifted
from planning.rulebook.transitions.obstacles import handled, stands_beside_a_ready_load, waits_for_cut
from shopfloor.simulation.chance import Fate
from shopfloor.simulation.floor import SimulatedFloor, SimulatedLoad
from shopfloor.simulation.week import MINUTE

ROUNDING = 0.001  # Minutes.

Doer = tuple[str, str | int]  # A machine by its name, or an operator or tool setter by number.


@dataclass(eq=False)
class Step:
    planned: Task | PlannedTrip
    loads: list[SimulatedLoad]  # A task has one.
    pallet: int | None  # That it cuts, clamps on or unclamps from.
    stops_machine: bool  # Work at its machine's magazine does.
    # Once it is begun:
    ends: datetime | None = None
    expected: datetime | None = None  # When a task should be over.

    def __post_init__(self) -> None:
        task = self.planned if isinstance(self.planned, Task) else None
        self.kind, self.tool_task = task.kind if task else None, task if task and task.tool else None
        self.operation = as_one([load.operation for load in self.loads])
        self.doer: Doer = "machine", self.planned.machine
        if task:
            self.doer = "setter" if task.tool_setter else "operator", task.operator

    def waits_for(self, earlier: "Step") -> bool:
        """A clamp may need the place, fixture, set-up or part of any load that comes off before it."""
        if not (task := self.tool_task or earlier.tool_task):
            if self.kind and earlier.kind:
                return self.loads == earlier.loads or (earlier.kind, self.kind) == (TaskKind.UNCLAMP, TaskKind.CLAMP)
            return self.pallet == earlier.pallet  # It is either in a machine or at the station.
        other = earlier if self.tool_task else self
        if other.planned.machine != task.machine or (other.kind and not other.tool_task):
            return False
        if rival := other.tool_task:
            one_at_a_time = self._needs_the_magazine and earlier._needs_the_magazine
            return one_at_a_time or not {task.tool, *task.remove}.isdisjoint([rival.tool, *rival.remove])
        tools = other.operation.tools
        is_held_up = task.kind in AT_THE_MAGAZINE and waits_for_cut(handled(task), tools, self.stops_machine)
        return is_held_up or task.tool in tools

    @property
    def _needs_the_magazine(self) -> bool:
        return self.kind in AT_THE_MAGAZINE and (self.stops_machine or self.kind is not TaskKind.REFURBISH_TOOL)


def steps_of(tasks: Sequence[Task], trips: Iterable[PlannedTrip], floor: SimulatedFloor) -> list[Step]:
    """In the plan's order, without the trips that are running. Work that takes no time goes before a trip."""
    pallets = {task.load: floor.face_for(task).pallet for task in tasks if task.kind is TaskKind.CLAMP}

    def step(work: Task | PlannedTrip, *keys: LoadKey) -> Step:
        loads, machine = [floor.load(key) for key in keys], floor.machines[work.machine]
        return Step(work, loads, pallets.get(keys[0], loads[0].pallet), machine.change_stops_machine)

    steps = [step(task, task.load) for task in tasks]
    steps += [step(trip, *trip.keys) for trip in trips if floor.load(trip.keys[0]).state != LoadState.RUNNING]
    return sorted(steps, key=lambda step: (step.planned.start, step.planned.end))


class Work:
    def __init__(self, floor: SimulatedFloor, fate: Fate, timetable: Timetable) -> None:
        self.floor, self.fate, self.timetable = floor, fate, timetable
        self.to_do: list[Step] = []
        self.in_hand: dict[Doer, Step] = {}
        self.off_plan = False  # Something was booked that a live cell answers with a new plan.
        self._starts: dict[LoadKey, PreviousStart] = {}
        self._articles: dict[LoadKey | None, PlannedArticle] = {}  # By their loads.
        self._awaited: dict[LoadKey, list[PlannedArticle]] = {}
        self._duties = cache(self._duties_of)

    @property
    def is_attended(self) -> bool:
        return self._first_fit(self.timetable.attended, ROUNDING * 2) == self.floor.now

    @property
    def still_to_start(self) -> tuple[PreviousStart, ...]:
        return tuple(self._starts[load.key] for step in self.to_do if not step.kind for load in step.loads)

    @property
    def busy_operators(self) -> tuple[Span, ...]:
        """Until their tasks in hand should be over."""
        now, ends = self.floor.now, (step.expected for step in self.in_hand.values() if step.doer[0] == "operator")
        return tuple(Span(now, max(now + MINUTE, end)) for end in ends if end)

    def take(self, problem: Problem, plan: Plan) -> None:
        trips = trips_of(problem, plan)
        self.to_do, self.off_plan = steps_of(plan.tasks, trips, self.floor), False
        self._starts = {start.load: start for start in starts_in(problem, plan)}
        articles = articles_in(problem, plan)
        self._articles = {article.load: article for article in articles}
        self._awaited = holding_back(articles, expand(problem)) if articles else {}
        for step in self.in_hand.values():
            if isinstance(step.planned, PlannedTrip):
                step.planned = trip_by_load(trips)[step.loads[0].key]
            elif step.expected:
                step.planned = replace(step.planned, end=max(self.floor.now, step.expected))

    def break_off(self, machine: str) -> None:
        """What its trip has not made is the next to be cut."""
        if (step := self.in_hand.pop(("machine", machine), None)) and isinstance(trip := step.planned, PlannedTrip):
            rest = tuple(cut for cut in trip.loads if self.floor.load(cut.key).state == LoadState.CLAMPED)
            self.to_do[:0] = steps_of((), [trip._replace(loads=rest)], self.floor)

    def go_on(self, until: datetime) -> None:
        """Begins what can begin, and moves the clock to the next thing that happens, `until` at the latest."""
        floor, waits = self.floor, []
        for step in list(self._next_steps()):
            if (start := self._first_start(step)) and start > floor.now:
                waits.append(start)
            elif start and not floor.obstacle(step.planned):
                self._begin(step)
        if self.off_plan and self.is_attended:
            return
        floor.now = min([until, *waits, *(step.ends for step in self.in_hand.values() if step.ends)])
        for step in [step for step in self.in_hand.values() if step.ends == floor.now]:
            self._end(step)

    def _next_steps(self) -> Iterator[Step]:
        """The first of each idle person and machine, unless it waits for another step."""
        seen = set(self.in_hand)
        for place, step in enumerate(self.to_do):
            if step.doer not in seen:
                seen.add(step.doer)
                before = (other for other in self.to_do[:place] if self._is_ahead(other, step))
                if not any(step.waits_for(other) for other in (*self.in_hand.values(), *before)):
                    yield step

    @staticmethod
    def _is_ahead(other: Step, step: Step) -> bool:
        """A clamp needs no unclamping that overlaps it in the plan. Tool changes keep their order even so."""
        return other.planned.end <= step.planned.start or other.kind is not TaskKind.UNCLAMP

    def _first_start(self, step: Step) -> datetime | None:
        """It is begun only where it should be over in time."""
        work, operation = step.planned, step.operation
        if not (passed := self._passed_by(step)):
            return None
        if isinstance(work, PlannedTrip):
            is_watched = not self._articles.keys().isdisjoint(work.keys)
            open_to = self.timetable.attended_cutting if is_watched else self.timetable.open_to(operation)
            return self._first_fit(open_to, operation.minutes_on(work.machine), passed)
        ready = max(passed, step.loads[0].parts_due or passed) if work.kind is TaskKind.CLAMP else None
        return self._first_fit(self._duties(step.doer), (work.end - work.start) / MINUTE, ready)

    def _passed_by(self, step: Step) -> datetime | None:
        """Of the first articles that a clamp or a trip waits for. None while one is not yet off its pallet."""
        loads = step.loads if step.kind in (TaskKind.CLAMP, None) else ()
        lots = [(one.order, one.operation) for load in loads for one in self._awaited.get(load.key, ())]
        passes = self.floor.articles.passes
        return max([self.floor.now, *map(passes.__getitem__, lots)]) if passes.keys() >= set(lots) else None

    def _first_fit(self, stretches: list[Stretch], minutes: float, ready: datetime | None = None) -> datetime | None:
        earliest = max(self.floor.now, ready or self.floor.now)
        start = first_fit(stretches, minute := self.timetable.minute(earliest), max(0, minutes - ROUNDING))
        return earliest if start == minute else None if start == inf else self.timetable.time(start)

    def _begin(self, step: Step) -> None:
        floor, work = self.floor, step.planned
        self.to_do.remove(step)
        self.in_hand[step.doer] = step
        if isinstance(work, PlannedTrip):
            step.ends = floor.start_trip(work.keys, work.machine)
            self._note(has_drifted(floor.now - work.start, on_machine=True))
            return
        # Whoever is not through when it is time to go finishes first. The record does not show those minutes.
        minute = self.timetable.minute(floor.now)
        leaving = next(self.timetable.time(end) for _, end in self._duties(step.doer) if end >= minute)
        step.ends = min(floor.now + self.fate.time_for(work), leaving)
        floor.do(replace(work, start=floor.now, end=step.ends))
        step.expected = floor.now + (work.end - work.start)

    def _end(self, step: Step) -> None:
        del self.in_hand[step.doer]
        behind = self.floor.now - step.planned.end
        if isinstance(step.planned, Task):
            self.off_plan |= not step.planned.tool_setter and has_drifted(behind, on_machine=False)
            self.off_plan |= step.kind is TaskKind.UNCLAMP and self._passes_late(step.planned.load)
        else:
            self.floor.end_trip(step.planned.machine)
            self._note(has_drifted(behind, on_machine=True) or self._stands_beside_a_ready_load(step.planned.machine))

    def _passes_late(self, key: LoadKey) -> bool:
        """A few minutes' delay can put a verdict off until the morning."""
        planned = self._articles[key].passes_at if key in self._articles else None
        return bool(planned and has_drifted(self.floor.articles.passes[key[:2]] - planned, on_machine=False))

    def _note(self, off_plan: bool) -> None:
        """Nobody books a load while nobody is there."""
        self.off_plan |= off_plan and self.is_attended

    def _stands_beside_a_ready_load(self, machine: str) -> bool:
        coming = next((step.loads[0] for step in self.to_do if step.doer == ("machine", machine)), None)
        return coming is not None and stands_beside_a_ready_load(self.floor.machines[machine], coming)

    def _duties_of(self, person: Doer) -> list[Stretch]:
        kind, number = person
        crews = (
            (shift, shift.tool_setters if kind == "setter" else shift.operators) for shift in self.timetable.shifts
        )
        return joined(self.timetable.stretch(shift) for shift, crew in crews if crew >= int(number))
