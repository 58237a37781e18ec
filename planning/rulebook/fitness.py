"""Whether an operation can be made here, and if not, why not. Release and the engine both ask this."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from math import inf

from planning.rulebook.layout import Stretches
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.pool import can_cut
from planning.rulebook.model.problem import LoadKey, Operation, Problem
from planning.rulebook.model.timetable import Timetable
from planning.rulebook.model.tool_life import LIFE_TOLERANCE, full_life, wear_of
from planning.rulebook.model.trips import as_one
from planning.rulebook.saying import say

Faults = Mapping[str, list[str]]  # Of each machine that an operation may go to.


def fixtures_in_service(problem: Problem) -> dict[str, int]:
    return {name: max(0, count - problem.fixtures_out.get(name, 0)) for name, count in problem.fixtures.items()}


class Fitness:
    """Of the cell, for each operation of some work."""

    def __init__(self, problem: Problem, work: Collection[Operation]) -> None:
        self.problem, self.timetable, self.fixtures = problem, Timetable(problem), fixtures_in_service(problem)
        self.machines = {machine.id: _MachineFitness(problem, machine, work) for machine in problem.all_machines}
        self.longest_attended = max((end - start for start, end in self.timetable.attended), default=-1)
        self.calendar_fault = self._calendar_fault()

    def on_machines(self, *trip: Operation) -> Faults:
        """Of one operation, or of those that share a trip."""
        able = (own for own in self.machines.values() if all(can_cut(own.machine, step) for step in trip))
        return {own.machine.id: own.faults(*trip) for own in able}

    def to_cut(self, operation: Operation, faults: Faults) -> list[str]:
        """Nothing where any machine can cut it."""
        if unknown := [name for name in operation.machines or () if not self.problem.machine(name)]:
            return [say("fitness.unknown_machine", machine=machine) for machine in unknown]
        if not faults:
            return [say("fitness.no_machine_in_common")]
        if not all(faults.values()):
            return []
        first, *others = faults.values()
        if len(faults) == len(self.machines) and all(other == first for other in others):
            return first
        return [say("fitness.on_machine", machine=name, fault=fault) for name, own in faults.items() for fault in own]

    def to_clamp(self, operation: Operation, stuck: Sequence[tuple[LoadKey, str]] = ()) -> Iterator[str]:
        """`stuck` are the loads that cannot leave their pallets, with their fixtures."""
        fixture, minutes = operation.fixture, self.problem.task_minutes.clamp + operation.setup_minutes
        if not self.problem.fixtures.get(fixture):
            yield say("fitness.no_fixture", fixture=fixture)
        elif not self.fixtures[fixture]:
            holder = next((key for key, own in stuck if own == fixture), None)
            yield say("fitness.fixture_stuck" if holder else "fitness.fixture_out", fixture=fixture, load=holder or "")
        if not self.problem.pallet_places:
            yield say("fitness.places_stuck" if stuck else "fitness.no_place")
        if minutes > self.longest_attended + 1e-6:
            yield say("fitness.no_time_to_set_up", minutes=minutes)

    def _calendar_fault(self) -> str:
        if not self.timetable.attended:
            return say("fitness.no_operator" if self.timetable.shifts else "fitness.no_shifts")
        longest = max(self.problem.task_minutes.clamp, self.problem.task_minutes.unclamp)
        if longest > self.longest_attended:
            return say("fitness.no_time_to_clamp", minutes=longest)
        return ""


class _MachineFitness:
    """It goes by sets, since a daily list asks about thousands of operations."""

    def __init__(self, problem: Problem, machine: Machine, work: Collection[Operation]) -> None:
        self.machine, self.tools, self.timetable = machine, machine.tools, Timetable(problem, machine)
        # A permanent tool that is not yet resident stays for good once a load has called for it.
        entering = set(machine.magazine).union(*(step.tools for step in work if can_cut(machine, step)))
        self.permanent = {name for name in entering & self.tools.keys() if self.tools[name].permanent}
        self.slots = {name: 0 if name in self.permanent else tool.total_slots for name, tool in self.tools.items()}
        self.room = machine.rack.room - sum(self.tools[name].total_slots for name in self.permanent)
        self.usable = {name for name, tool in self.tools.items() if not tool.out_of_service}
        self.shortest_life = min(map(full_life, self.tools.values()), default=inf)
        is_cut_up = machine.pockets is not None and machine.rack.blocked
        self.stretches = Stretches(machine, entering) if is_cut_up else None
        self.longest = {
            unattended: max([0, *(end - max(start, self.timetable.machine_free) for start, end in stretches)])
            for unattended, stretches in ((True, self.timetable.cutting), (False, self.timetable.attended_cutting))
        }

    def faults(self, *trip: Operation) -> list[str]:
        step = as_one(trip)
        wears_out = len(trip) > 1 or max([step.parts_per_load, *step.tool_minutes.values()]) > self.shortest_life
        faults = [*self._tool_faults(step, trip)] if wears_out or not self.usable.issuperset(step.tools) else []
        known = self.tools.keys() & step.tools
        needed = sum(map(self.slots.__getitem__, known))
        if needed > max(self.room, 0) or (self.room < 0 and not set(step.tools) <= set(self.machine.magazine)):
            code = "fitness.no_room_beside_permanent" if self.permanent else "fitness.no_room"
            faults.append(say(code, needed=needed, room=self.room))
        elif self.stretches and not self.stretches.hold(self.tools[name] for name in sorted(known)):
            faults.append(say("fitness.too_wide_beside_permanent" if self.permanent else "fitness.too_wide"))
        has_article = any(one.inspect_minutes is not None for one in trip)
        minutes, longest = step.minutes_on(self.machine.id), self.longest[step.unattended and not has_article]
        if minutes > longest + 1e-6:
            code = "fitness.too_long" if step.unattended else "fitness.too_long_attended"
            faults.append(say("fitness.too_long_article" if has_article else code, minutes=minutes, longest=longest))
        return faults

    def _tool_faults(self, step: Operation, trip: Sequence[Operation]) -> Iterator[str]:
        wear = Counter[str]()
        for one in trip:
            wear.update(wear_of(one, self.tools))
        for name in step.tools:
            if name not in self.usable:
                yield say("fitness.tool_out" if name in self.tools else "fitness.unknown_tool", tool=name)
            elif wear.get(name, 0) > (life := full_life(self.tools[name])) + LIFE_TOLERANCE:
                code = "fitness.life_in_minutes" if self.tools[name].life_uses is None else "fitness.life_in_parts"
                yield say(code if len(trip) == 1 else "fitness.life_in_a_trip", tool=name, wear=wear[name], life=life)
