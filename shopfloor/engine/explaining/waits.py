"""Says in shop words why a machine stands still."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace
from math import inf

from planning.rulebook.fitness import fixtures_in_service
from planning.rulebook.model.articles import awaited_articles
from planning.rulebook.model.loads import Load, expand
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.plan import Plan, PlannedLoad, Task, TaskKind
from planning.rulebook.model.pool import share_of
from planning.rulebook.model.problem import LoadKey, Operation, Problem
from planning.rulebook.model.timetable import Timetable, first_fit, overlap
from planning.rulebook.model.trips import PlannedTrip, as_one, trips_of
from planning.rulebook.model.units import pallets_of
from planning.rulebook.saying import say
from shopfloor.engine.checks.validation import TOLERANCE
from shopfloor.engine.explaining.articles import waiting_for

TOOL_WORK = {TaskKind.CHANGE_TOOL: "wait.tool_change", TaskKind.REFURBISH_TOOL: "wait.tool_refurbishing"}
NOBODY_THERE = {
    TaskKind.CLAMP: "wait.nobody_to_clamp",
    TaskKind.UNCLAMP: "wait.nobody_to_clamp",
    TaskKind.CHANGE_TOOL: "wait.nobody_to_change",
    TaskKind.REFURBISH_TOOL: "wait.nobody_to_refurbish",
}


def with_wait_reasons(problem: Problem, plan: Plan) -> tuple[PlannedLoad, ...]:
    """The first load of a trip carries the reason."""
    reasons, trips = {}, trips_of(problem, plan)
    for machine in problem.all_machines:
        waits = _Waits(problem, machine, plan, trips)
        free = waits.timetable.machine_free
        for trip in (trip for trip in trips if machine.answers_to(trip.machine)):
            start, end = waits.timetable.minute(trip.start), waits.timetable.minute(trip.end)
            reasons[trip.keys[0]], free = waits.reason(trip, free) if start > free else "", max(free, end)
    return tuple(replace(planned, wait_reason=reasons.get(planned.key, "")) for planned in plan.loads)


class _Waits:
    """Of one machine. The pallets that it waits for may serve any."""

    def __init__(self, problem: Problem, machine: Machine, plan: Plan, trips: list[PlannedTrip]) -> None:
        self.problem, self.machine, self.trips = problem, machine, trips
        self.timetable, self.loads = Timetable(problem, machine), expand(problem)
        self.articles = {article.load for article in plan.first_articles}
        self.awaited = awaited_articles(plan.first_articles, self.loads)
        self.pallets = pallets_of(problem, plan) if problem.has_faces else {}
        self.keyed = {line.load for line in problem.keyed.loads} if problem.keyed else set()
        self.clamps = {task.load: task for task in plan.tasks if task.kind is TaskKind.CLAMP}
        self.unclamps = {task.load: task for task in plan.tasks if task.kind is TaskKind.UNCLAMP}
        self.held = {
            key: (
                self.timetable.minute(self.clamps[key].start) if key in self.clamps else -inf,
                self.timetable.minute(task.end),
            )
            for key, task in self.unclamps.items()
        }
        self.tool_work: dict[str, list[Task]] = defaultdict(list)
        for task in share_of(machine, plan).tasks:
            if task.kind in TOOL_WORK:
                self.tool_work[task.tool].append(task)

    def reason(self, trip: PlannedTrip, free: float) -> str:
        """The machine is free from `free` on. Of several causes, the one that takes the longest is named."""
        timetable, loads = self.timetable, [self.loads[key] for key in trip.keys]
        whole, start = as_one([load.operation for load in loads]), timetable.minute(trip.start)
        possible = min(start, self._first_start(whole, free))
        refused = max(timetable.minute(load.status.not_before) if load.status.not_before else 0 for load in loads)
        keyed, is_keyed = self.problem.keyed, not self.keyed.isdisjoint(trip.keys)
        if keyed and not is_keyed and possible < timetable.minute(keyed.end) <= start:
            return say("wait.not_on_the_list", time=timetable.spoken(timetable.minute(keyed.end)))
        if refused - possible > start - refused:
            return say("wait.refused", time=timetable.spoken(refused))
        there, why = max([*map(self._parts_there, loads), *self._passes(trip)])
        if there - possible > start - there:
            return why
        if whole.unattended and not self.articles.isdisjoint(trip.keys):
            whole = replace(whole, unattended=False)
            watched = min(start, self._first_start(whole, free))
            if watched - possible > start - watched:
                return say("wait.article_attended", time=timetable.spoken(watched))
        if possible - free >= start - possible:
            return self._calendar(whole, free, possible)
        task = self._last_task(trip, whole)
        ready = max(free, timetable.minute(task.end)) if task else free
        if self._pallet_back(trip) > ready:
            return say("wait.pallet_away", pallet=trip.pallet)
        is_for_the_night = is_keyed or any(load.status.night for load in loads)
        if is_for_the_night and self._first_start(whole, max(ready, refused)) < start - TOLERANCE:
            return say("wait.kept_for_night", time=timetable.spoken(start))
        if task is None or start - ready > ready - free:
            return self._calendar(whole, ready, start)
        back = max(arrival for arrival, _ in timetable.attended if arrival <= ready)
        if back > free:
            return say(NOBODY_THERE[task.kind], tool=task.tool, time=timetable.spoken(back))
        return self._tooling(task) if task.tool else self._clamping(trip, free)

    def _tooling(self, task: Task) -> str:
        if task.kind is TaskKind.CHANGE_TOOL and self.machine.stops_for_changes:
            return say("wait.stops_for_changes")
        return say(TOOL_WORK[task.kind], tool=task.tool)

    def _pallet_back(self, trip: PlannedTrip) -> float:
        earlier = (one.end for one in self.trips if one.pallet == trip.pallet and one.end <= trip.start)
        return max(map(self.timetable.minute, earlier if trip.keys[0] in self.pallets else ()), default=0)

    def _parts_there(self, load: Load) -> tuple[float, str]:
        """From when it can be clamped, whatever the cell does."""
        timetable = self.timetable
        if load.key not in self.clamps:
            return 0, ""
        arrives = timetable.minute(load.order.ready_at) if load.order.ready_at else 0
        waits = [timetable.minute(load.status.ready_at) if load.status.ready_at else 0]
        if minutes := load.operation.wait_minutes:
            waits += [self.held[earlier][1] + minutes for earlier in load.predecessors]
        if arrives >= max(waits):
            return arrives, say("wait.material", time=timetable.spoken(arrives))
        return max(waits), say("wait.after_operation", time=timetable.spoken(max(waits)))

    def _passes(self, trip: PlannedTrip) -> list[tuple[float, str]]:
        """Of the first articles that hold it back."""
        articles = (self.awaited[key] for key in trip.keys if key in self.awaited)
        return [
            (self.timetable.minute(one.passes_at), waiting_for(one, self.timetable))
            for one in articles
            if one.passes_at and one.load not in trip.keys
        ]

    def _first_start(self, whole: Operation, earliest: float) -> float:
        return first_fit(self.timetable.open_to(whole), earliest, whole.minutes_on(self.machine.id))

    def _last_task(self, trip: PlannedTrip, whole: Operation) -> Task | None:
        tasks = [self.clamps[key] for key in trip.keys if key in self.clamps]
        on_its_pallet = (key for key, pallet in self.pallets.items() if pallet == trip.pallet and key in self.unclamps)
        tasks += [self.unclamps[key] for key in on_its_pallet if self.unclamps[key].end <= trip.start]
        for tool in whole.tools:
            done = bisect_right(self.tool_work[tool], trip.start, key=lambda task: task.end)
            tasks += self.tool_work[tool][max(0, done - 1) : done]
        return max(tasks, key=lambda task: task.end, default=None)

    def _calendar(self, whole: Operation, since: float, until: float) -> str:
        timetable = self.timetable
        when = timetable.spoken(until)
        if self.problem.reserve_minutes and self._first_start(whole, since) < until - TOLERANCE:
            return say("wait.reserve", time=when)
        if first_fit(timetable.cutting, since, whole.minutes_on(self.machine.id)) < until:
            return say("wait.not_unattended", time=when)
        down = [end for start, end in timetable.downtime if since < end <= until]
        if down and overlap(timetable.cutting, since, down[-1]):
            return say("wait.before_downtime", time=timetable.spoken(down[-1]))
        if down:
            return say("wait.machine_down", time=timetable.spoken(down[-1]))
        is_on = overlap(timetable.cutting, since, until)
        return say("wait.before_switching_off" if is_on else "wait.machine_off", time=when)

    def _clamping(self, trip: PlannedTrip, free: float) -> str:
        holders = [key for key, (since, until) in self.held.items() if since < free <= until and key not in trip.keys]
        if any(self.pallets.get(key, key) == trip.pallet for key in holders):
            return say("wait.reloading", pallet=trip.pallet)
        loads = (self.loads[key] for key in trip.keys if key in self.clamps)
        if why := next(filter(None, (self._lacking(load, holders) for load in loads)), ""):
            return why
        loaded = {self.pallets.get(key, key) for key in holders}
        return say("wait.pallet_place" if len(loaded) >= self.problem.pallet_places else "wait.operator")

    def _lacking(self, load: Load, holders: list[LoadKey]) -> str:
        for earlier in load.predecessors:
            if earlier in holders:
                return say("wait.refixturing", operation=earlier.operation)
        alike = [key for key in holders if key[:2] == load.key[:2]]
        if len(alike) >= load.operation.setups:
            return say("wait.set_up", part=alike[0].part)
        fixture = load.operation.fixture
        in_use = sum(self.loads[key].operation.fixture == fixture for key in holders)
        return say("wait.fixture", fixture=fixture) if in_use >= fixtures_in_service(self.problem)[fixture] else ""
