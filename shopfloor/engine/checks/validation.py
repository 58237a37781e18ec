"""Checks a plan against the seven rules. It goes by the plan's own times, and trusts nothing that made them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from math import inf

from planning.rulebook.model.articles import articles_in, holding_back, takes_its_parts
from planning.rulebook.model.loads import expand
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.plan import Plan, PlannedLoad, Task, TaskKind
from planning.rulebook.model.pool import can_cut, runs_on, share_of
from planning.rulebook.model.problem import TO_CUT, LoadKey, LoadState, Problem
from planning.rulebook.model.timetable import Stretch, Timetable, covers
from planning.rulebook.model.trips import PlannedTrip, trip_by_load, trips_of
from planning.rulebook.model.units import Units, pallets_of
from shopfloor.engine.checks.magazine_rule import magazine_faults

TOLERANCE = 0.02  # Minutes, since plans are timed to the second.
STEPS = ("clamped", "machined", "unclamped")
STEPS_LEFT = {
    LoadState.WAITING: [1, 1, 1],
    LoadState.CLAMPED: [0, 1, 1],
    LoadState.RUNNING: [0, 1, 1],
    LoadState.MACHINED: [0, 0, 1],
}


def validate(problem: Problem, plan: Plan, *, foresight: bool = True) -> list[str]:
    """Every breach, as `Rule N: …`. Loads may be left out only of the orders that the plan lists as unplanned.

    A record of what was really done has no `foresight`: tasks take the time that they took, and a tool that one plan
    moved, the next may take out. Nor does it show a cut that was broken off, which may have been a moved tool's first.
    """
    check = _PlanCheck(problem, plan, foresight)
    rules = (check.spindles, check.precedence, check.pallets, check.magazines, check.operators, check.first_articles)
    incomplete = [f"Rule 1: {fault}" for fault in check.completeness()]
    return incomplete or [f"Rule {number}: {fault}" for number, rule in enumerate(rules, 2) for fault in rule()]


class _PlanCheck:
    def __init__(self, problem: Problem, plan: Plan, foresight: bool) -> None:
        self.problem, self.plan, self.foresight = problem, plan, foresight
        self.timetable = timetable = Timetable(problem)
        self.loads = expand(problem)
        self.units = Units(problem, self.loads.values())
        self.runs = {load.key: timetable.stretch(load) for load in plan.loads}
        self.clamps = {task.load: timetable.stretch(task) for task in plan.tasks if task.kind is TaskKind.CLAMP}
        self.unclamps = {task.load: timetable.stretch(task) for task in plan.tasks if task.kind is TaskKind.UNCLAMP}

    @cached_property
    def trips(self) -> list[PlannedTrip]:
        return trips_of(self.problem, self.plan) if self.problem.has_faces else []

    @cached_property
    def pallet_of(self) -> dict[LoadKey, int]:
        return pallets_of(self.problem, self.plan) if self.problem.has_faces else {}

    def completeness(self) -> Iterator[str]:
        counts = (
            Counter(task.load for task in self.plan.tasks if task.kind is TaskKind.CLAMP),
            Counter(load.key for load in self.plan.loads),
            Counter(task.load for task in self.plan.tasks if task.kind is TaskKind.UNCLAMP),
        )
        for key in sorted(set().union(*counts) - self.loads.keys()):
            yield f"{key} is not a load of the problem"
        excused = {entry.order for entry in self.plan.unplanned}
        for key, load in self.loads.items():
            found, wanted = [count[key] for count in counts], STEPS_LEFT[load.status.state]
            if key.order in excused and not any(found):
                continue
            for step, times, due in zip(STEPS, found, wanted, strict=True):
                if times != due:
                    yield f"{key} is {step} {times} times, not {due}"
            if load.order.blocked and load.status.state is LoadState.WAITING:
                yield f"{key} cannot be planned, since its order is blocked"
        on_machines: list[PlannedLoad | Task] = [*self.plan.loads, *(task for task in self.plan.tasks if task.tool)]
        for entry in on_machines:
            if not self.problem.machine(entry.machine):
                yield f"the load or tool task at {entry.start.isoformat()} names none of the machines"

    def spindles(self) -> Iterator[str]:
        return self._on_each_machine(self._spindle)

    def magazines(self) -> Iterator[str]:
        return self._on_each_machine(self._magazine)

    def _on_each_machine(self, rule: Callable[[Machine, Plan, Timetable], Iterator[str]]) -> Iterator[str]:
        for machine in self.problem.all_machines:
            for fault in rule(machine, share_of(machine, self.plan), Timetable(self.problem, machine)):
                yield f"on {machine.id}, {fault}" if machine.id else fault

    def _magazine(self, machine: Machine, plan: Plan, timetable: Timetable) -> Iterator[str]:
        own = {load.key for load in plan.loads}
        loads = {key: load for key, load in self.loads.items() if key in own or runs_on(machine, load)}
        # A load needs its tools for the whole of its trip.
        trips = trip_by_load(self.trips)
        stays = (replace(one, start=trips[one.key].start, end=trips[one.key].end) for one in plan.loads)
        plan = replace(plan, loads=tuple(stays)) if trips else plan
        return magazine_faults(self.problem, plan, loads, timetable, self.foresight, machine)

    def _spindle(self, machine: Machine, plan: Plan, timetable: Timetable) -> Iterator[str]:
        runs = {load.key: self.runs[load.key] for load in plan.loads}
        for earlier, later in pairwise(sorted(runs, key=runs.__getitem__)):
            if runs[later][0] < runs[earlier][1]:
                yield f"{earlier} and {later} are on the machine at once"
        running = [end for key, (_, end) in runs.items() if self.loads[key].status.state is LoadState.RUNNING]
        for key, (start, end) in runs.items():
            operation, status = self.loads[key].operation, self.loads[key].status
            if status.state is LoadState.RUNNING:
                if not runs_on(machine, self.loads[key]):
                    yield f"{key} is planned, but is running on {status.machine}"
                if abs(max(*running, 0) - timetable.machine_free) > TOLERANCE:
                    yield f"{key} is running, and must end when the machine is free"
                continue
            if not can_cut(machine, operation):
                yield f"{key} may not be cut"
            if abs(end - start - (minutes := operation.minutes_on(machine.id))) > TOLERANCE:
                yield f"{key} runs {end - start:g} minutes, not {minutes:g}"
            if start < timetable.machine_free:
                yield f"{key} starts before the machine is free"
            if status.not_before and start < timetable.minute(status.not_before):
                yield f"{key} starts while it is refused"
            if not covers(timetable.open_to(operation), start, end):
                yield f"{key} runs outside the time open to it"

    def precedence(self) -> Iterator[str]:
        for key, (start, end) in self.runs.items():
            if self.unclamps.get(key, (inf, inf))[0] < end:
                yield f"{key} is unclamped before its run ends"
            if key in self.clamps and self.clamps[key][1] > start:
                yield f"{key} runs before it is clamped"
        for key, (start, _) in self.clamps.items():
            load = self.loads[key]
            if load.ready_at and start < self.timetable.minute(load.ready_at):
                yield f"{key} is clamped before its parts are there"
            for earlier in load.predecessors:
                if start < self._held(earlier)[1]:
                    yield f"{key} is clamped before {earlier} is unclamped"
                elif start + TOLERANCE < self._held(earlier)[1] + load.operation.wait_minutes:
                    yield f"{key} is clamped without its wait after {earlier}"

    def pallets(self) -> Iterator[str]:
        problem = self.problem
        held = {
            key: self._held(key)
            for key, load in self.loads.items()
            if key in self.clamps or load.status.state is not LoadState.WAITING
        }
        by_fixture, by_setup = defaultdict(list), defaultdict(list)
        by_pallet: dict[Hashable, list[LoadKey]] = defaultdict(list)
        for key, stretch in held.items():
            by_pallet[self.pallet_of.get(key, key)].append(key)
            by_fixture[self.loads[key].operation.fixture].append(stretch)
            by_setup[key.order, key.operation, self.loads[key].operation.setups].append(stretch)
        if (
            _peak(loaded for keys in by_pallet.values() for loaded in _overlapping(held[key] for key in keys))
            > problem.pallet_places
        ):
            yield "more pallets are loaded than there are places"
        for fixture, stretches in by_fixture.items():
            if _peak(stretches) > max(0, problem.fixtures.get(fixture, 0) - problem.fixtures_out.get(fixture, 0)):
                yield f"more fixtures {fixture} are in use than are in service"
        for (order, operation, setups), stretches in by_setup.items():
            if _peak(stretches) > setups:
                many = "two" if setups == 1 else f"more than {setups}"
                yield f"{many} loads of order {order}, operation {operation} are clamped at once"
        yield from self._units()
        for trip in (trip for trip in self.trips if trip.pallet is not None):
            yield from self._trip(trip, by_pallet[trip.pallet])

    def _trip(self, trip: PlannedTrip, on_its_pallet: Iterable[LoadKey]) -> Iterator[str]:
        start, end = self.timetable.minute(trip.start), self.timetable.minute(trip.end)
        for one, other in pairwise(trip.loads):
            if one.machine != other.machine or abs(self.runs[other.key][0] - self.runs[one.key][1]) > TOLERANCE:
                yield f"{one.key} and {other.key} are on pallet {trip.pallet}, but are not cut in one go"
        is_running = self.loads[trip.keys[0]].status.state is LoadState.RUNNING
        for key in on_its_pallet:
            handled = (times[key] for times in (self.clamps, self.unclamps) if key in times)
            if any(since < end and start < until for since, until in handled):
                yield f"{key} is handled while pallet {trip.pallet} is in the machine with {trip.keys[0]}"
            is_uncut = self.runs[key][0] >= end if key in self.runs else self.loads[key].status.state in TO_CUT
            if is_uncut and self._held(key)[0] < start and not is_running:
                yield f"pallet {trip.pallet} goes with {trip.keys[0]}, but {key} on it is not cut"
            if key not in trip.keys and key in self.runs and self.runs[key][0] < end and start < self.runs[key][1]:
                yield f"pallet {trip.pallet} is in two trips at once, with {trip.keys[0]} and {key}"

    def operators(self) -> Iterator[str]:
        timetable, setting_up = self.timetable, self._setting_up()
        work = [(task, *timetable.stretch(task)) for task in self.plan.tasks]
        for task, start, end in work:
            kind = TaskKind.CHANGE_TOOL if task.kind is TaskKind.MOVE_TOOL else task.kind
            minutes = getattr(self.problem.task_minutes, kind) + setting_up.get(task, 0)
            if self.foresight and abs(end - start - minutes) > TOLERANCE:
                yield f"{task.kind} at {task.start.isoformat()} takes {end - start:g} minutes, not {minutes:g}"
            if not covers(timetable.staffed if task.kind is TaskKind.PREPARE_TOOL else timetable.attended, start, end):
                yield f"{task.kind} at {task.start.isoformat()} has no operator"
        for shift in timetable.shifts:
            since, until = timetable.stretch(shift)
            during = [(task.kind, (start, end)) for task, start, end in work if start < until and end > since]
            at_cell = _peak(stretch for kind, stretch in during if kind is not TaskKind.PREPARE_TOOL)
            people = shift.operators + shift.tool_setters
            if 0 < shift.operators < at_cell or 0 < people < _peak(stretch for _, stretch in during):
                yield f"more tasks run at once than there are operators in the shift from {shift.start.isoformat()}"

    def first_articles(self) -> Iterator[str]:
        articles, timetable = articles_in(self.problem, self.plan), self.timetable
        for key in (one.load for one in articles if one.load and self.loads[one.load].status.state in TO_CUT):
            if not covers(timetable.attended, *self.runs[key]):
                yield f"the first article {key} is cut with nobody there"
        trips = trip_by_load(self.trips)
        for key, awaited in holding_back(articles, self.loads).items():
            # What was clamped beside an article before the start cannot be kept from going along.
            beside = trips[key].keys if key in trips and key not in self.clamps else ()
            for article in (one for one in awaited if one.load not in beside):
                again = takes_its_parts(article, self.loads[key])
                start, _ = (self.clamps if again else self.runs).get(key, (inf, inf))
                if start + TOLERANCE < (timetable.minute(article.passes_at) if article.passes_at else inf):
                    done = "clamped" if again else "cut"
                    yield f"{key} is {done} before the first article of operation {article.operation} has passed"

    def _clamps_in_turn(self) -> list[Task]:
        return sorted((task for task in self.plan.tasks if task.kind is TaskKind.CLAMP), key=self.timetable.stretch)

    def _units(self) -> Iterator[str]:
        holders = {(self.loads[key].operation.fixture, unit): key for key, unit in self.units.of_load.items()}
        for task in self._clamps_in_turn():
            fixture = self.loads[task.load].operation.fixture
            if task.unit is None:
                if self.problem.has_faces and fixture in self.problem.pallets:
                    yield f"{task.load} is clamped on no unit, so that its pallet is not known"
                continue
            if task.unit not in self.units.in_service(fixture):
                yield f"{task.load} is clamped on unit {task.unit} of fixture {fixture}, which is not in service"
            holder = holders.get((fixture, task.unit))
            if holder and self._held(holder)[1] > self.clamps[task.load][0]:
                yield f"unit {task.unit} of fixture {fixture} holds {holder} and {task.load} at once"
            holders[fixture, task.unit] = task.load

    def _setting_up(self) -> dict[Task, float]:
        """The minutes that come on top of each clamp."""
        set_up, minutes = dict(self.units.set_up), {}
        for task in self._clamps_in_turn():
            operation = self.loads[task.load].operation
            stands = task.unit and set_up.get((operation.fixture, task.unit)) == task.load[:2]
            minutes[task] = 0 if stands else operation.setup_minutes
            set_up[operation.fixture, task.unit or 0] = task.load[:2]
        return minutes

    def _held(self, key: LoadKey) -> Stretch:
        return self.clamps.get(key, (-inf, -inf))[0], self.unclamps.get(key, (inf, inf))[1]


def _overlapping(stretches: Iterable[Stretch]) -> Iterator[Stretch]:
    """Joins those that overlap. A pallet that is emptied gives up its place, however soon it is loaded again."""
    (since, until), *later = sorted(stretches)
    for start, end in later:
        if start >= until:
            yield since, until
            since = start
        until = max(until, end)
    yield since, until


def _peak(stretches: Iterable[Stretch]) -> int:
    """The most at once, counted where one begins: what is on pallets at the start is a fact, not a breach."""
    events = sorted(event for start, end in stretches if end > start for event in ((start, 1), (end, -1)))
    level = peak = 0
    for time, step in events:
        level += step
        if step > 0 and time > -inf:
            peak = max(peak, level)
    return peak
