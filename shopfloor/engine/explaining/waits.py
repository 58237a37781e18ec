"""Says in shop words why a machine stands still."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace
from math import inf

from planning.rulebook.fitness import fixtures_in_service
from planning.rulebook.model.loads import Load, expand
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.plan import Plan, PlannedLoad, Task, TaskKind
from planning.rulebook.model.pool import share_of
from planning.rulebook.model.problem import Problem
from planning.rulebook.model.timetable import Timetable, first_fit, overlap
from planning.rulebook.saying import say
from shopfloor.engine.checks.validation import TOLERANCE

TOOL_WORK = {TaskKind.CHANGE_TOOL: "wait.tool_change", TaskKind.REFURBISH_TOOL: "wait.tool_refurbishing"}
NOBODY_THERE = {
    TaskKind.CLAMP: "wait.nobody_to_clamp",
    TaskKind.CHANGE_TOOL: "wait.nobody_to_change",
    TaskKind.REFURBISH_TOOL: "wait.nobody_to_refurbish",
}


def with_wait_reasons(problem: Problem, plan: Plan) -> tuple[PlannedLoad, ...]:
    reasons = {}
    for machine in problem.all_machines:
        waits = _Waits(problem, machine, plan)
        free = waits.timetable.machine_free
        for planned in share_of(machine, plan).loads:
            start, end = waits.timetable.stretch(planned)
            reasons[planned.key], free = waits.reason(planned, free) if start > free else "", max(free, end)
    return tuple(replace(planned, wait_reason=reasons[planned.key]) for planned in plan.loads)


class _Waits:
    """Of one machine. The pallets that it waits for may serve any."""

    def __init__(self, problem: Problem, machine: Machine, plan: Plan) -> None:
        self.problem, self.machine = problem, machine
        self.timetable, self.loads = Timetable(problem, machine), expand(problem)
        self.clamps = {task.load: task for task in plan.tasks if task.kind is TaskKind.CLAMP}
        self.held = {
            task.load: (
                self.timetable.minute(self.clamps[task.load].start) if task.load in self.clamps else -inf,
                self.timetable.minute(task.end),
            )
            for task in plan.tasks
            if task.kind is TaskKind.UNCLAMP
        }
        self.tool_work: dict[str, list[Task]] = defaultdict(list)
        for task in share_of(machine, plan).tasks:
            if task.kind in TOOL_WORK:
                self.tool_work[task.tool].append(task)

    def reason(self, planned: PlannedLoad, free: float) -> str:
        """The machine is free from `free` on. Of several causes, the one that takes the longest is named."""
        timetable, load = self.timetable, self.loads[planned.key]
        start = timetable.minute(planned.start)
        possible = min(start, self._first_start(load, free))
        refused = timetable.minute(load.status.not_before) if load.status.not_before else 0
        if refused - possible > start - refused:
            return say("wait.refused", time=timetable.spoken(refused))
        there, why = self._parts_there(load)
        if there - possible > start - there:
            return why
        if possible - free >= start - possible:
            return self._calendar(load, free, possible)
        task = self._last_task(planned)
        ready = max(free, timetable.minute(task.end)) if task else free
        if load.status.night and self._first_start(load, max(ready, refused)) < start - TOLERANCE:
            return say("wait.kept_for_night", time=timetable.spoken(start))
        if task is None or start - ready > ready - free:
            return self._calendar(load, ready, start)
        back = max(arrival for arrival, _ in timetable.attended if arrival <= ready)
        if back > free:
            return say(NOBODY_THERE[task.kind], tool=task.tool, time=timetable.spoken(back))
        if task.kind is TaskKind.CLAMP:
            return self._clamping(load, free)
        if task.kind is TaskKind.CHANGE_TOOL and self.machine.stops_for_changes:
            return say("wait.stops_for_changes")
        return say(TOOL_WORK[task.kind], tool=task.tool)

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

    def _first_start(self, load: Load, earliest: float) -> float:
        return first_fit(self.timetable.open_to(load.operation), earliest, load.operation.minutes)

    def _last_task(self, planned: PlannedLoad) -> Task | None:
        tasks = [self.clamps[planned.key]] if planned.key in self.clamps else []
        for tool in self.loads[planned.key].operation.tools:
            done = bisect_right(self.tool_work[tool], planned.start, key=lambda task: task.end)
            tasks += self.tool_work[tool][max(0, done - 1) : done]
        return max(tasks, key=lambda task: task.end, default=None)

    def _calendar(self, load: Load, since: float, until: float) -> str:
        timetable = self.timetable
        when = timetable.spoken(until)
        if self.problem.reserve_minutes and self._first_start(load, since) < until - TOLERANCE:
            return say("wait.reserve", time=when)
        if first_fit(timetable.cutting, since, load.operation.minutes) < until:
            return say("wait.not_unattended", time=when)
        down = [end for start, end in timetable.downtime if since < end <= until]
        if down and overlap(timetable.cutting, since, down[-1]):
            return say("wait.before_downtime", time=timetable.spoken(down[-1]))
        if down:
            return say("wait.machine_down", time=timetable.spoken(down[-1]))
        is_on = overlap(timetable.cutting, since, until)
        return say("wait.before_switching_off" if is_on else "wait.machine_off", time=when)

    def _clamping(self, load: Load, free: float) -> str:
        holders = [key for key, (since, until) in self.held.items() if since < free <= until and key != load.key]
        for earlier in load.predecessors:
            if earlier in holders:
                return say("wait.refixturing", operation=earlier.operation)
        alike = [key for key in holders if key[:2] == load.key[:2]]
        if len(alike) >= load.operation.setups:
            return say("wait.set_up", part=alike[0].part)
        fixture = load.operation.fixture
        in_use = sum(self.loads[key].operation.fixture == fixture for key in holders)
        if in_use >= fixtures_in_service(self.problem)[fixture]:
            return say("wait.fixture", fixture=fixture)
        return say("wait.pallet_place" if len(holders) >= self.problem.pallet_places else "wait.operator")
