"""Why a machine cannot cut an operation."""

from collections.abc import Iterable, Iterator

from planning.rulebook.layout import Stretches
from planning.rulebook.model.loads import Load
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.problem import Operation, Problem
from planning.rulebook.model.timetable import Timetable, first_fit
from planning.rulebook.model.tool_life import full_life, wear_of


class Fitness:
    """Of one machine, for the loads that it may be given."""

    def __init__(self, problem: Problem, machine: Machine, loads: Iterable[Load]) -> None:
        self.machine, self.tools, self.timetable = machine, machine.tools, Timetable(problem, machine)
        # A permanent tool that is not yet resident stays for good once a load has called for it.
        entering = set(machine.magazine).union(*(load.operation.tools for load in loads))
        self.permanent = {tool.id for tool in self.tools.values() if tool.permanent and tool.id in entering}
        self.stretches = Stretches(machine, entering) if machine.pockets is not None else None
        self.longest = {
            unattended: max((end - max(start, self.timetable.machine_free) for start, end in stretches), default=0)
            for unattended, stretches in ((True, self.timetable.cutting), (False, self.timetable.attended_cutting))
        }
        self.known: dict[tuple[str, str], list[str]] = {}

    def operation_faults(self, load: Load) -> list[str]:
        if load.key[:2] not in self.known:
            self.known[load.key[:2]] = [*self._tool_faults(load.operation), *self._length_faults(load.operation)]
        return self.known[load.key[:2]]

    def faults(self, load: Load) -> list[str]:
        return self.operation_faults(load) or [*self._refusal_faults(load)]

    def _tool_faults(self, operation: Operation) -> Iterator[str]:
        wear = wear_of(operation, self.tools)
        for name in operation.tools:
            tool = self.tools.get(name)
            if tool is None:
                yield f"Tool {name} is unknown"
            elif tool.out_of_service:
                yield f"Tool {name} is out of service"
            elif wear.get(name, 0) > full_life(tool):
                amount = f"{wear[name]:g} {'minutes' if tool.life_uses is None else 'parts'}"
                yield f"One load cuts {amount} with tool {name}, whose whole life is {full_life(tool):g}"
        needed = sum(self.tools[name].total_slots for name in (self.tools.keys() & operation.tools) - self.permanent)
        room = self.machine.rack.room - sum(self.tools[name].total_slots for name in self.permanent)
        if needed > max(room, 0) or (room < 0 and not set(operation.tools) <= set(self.machine.magazine)):
            beside = " beside the permanent tools" if self.permanent else ""
            yield f"Its tools need {needed} slots, but the magazine has only {room}{beside}"
        elif self.stretches and not self.stretches.hold(
            self.tools[name] for name in self.tools.keys() & operation.tools
        ):
            yield "Its wide tools do not fit between the blocked pockets"

    def _length_faults(self, operation: Operation) -> Iterator[str]:
        if operation.minutes > self.longest[operation.unattended] + 1e-6:
            kind = "shift" if operation.unattended else "attended shift"
            longest = max(0, self.longest[operation.unattended])
            yield f"No {kind} is long enough for {operation.minutes:g} minutes; the longest stretch is {longest:g}"

    def _refusal_faults(self, load: Load) -> Iterator[str]:
        operation, timetable = load.operation, self.timetable
        if load.status.not_before:
            refused = max(timetable.machine_free, timetable.minute(load.status.not_before))
            if first_fit(timetable.open_to(operation), refused, operation.minutes) == float("inf"):
                yield f"Refused until {load.status.not_before:%d %b %Y %H:%M}, after which no shift is left for it"
