"""A plan as steps for people and machines, and which of them have to wait for which."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from planning.rulebook.model.plan import Plan, PlannedLoad, Task, TaskKind
from planning.rulebook.model.problem import LoadKey, Operation
from shopfloor.simulation.floor import Floor

Doer = tuple[str, str | int]  # A machine by its name, or an operator or tool setter by number.
AT_THE_MAGAZINE = (TaskKind.CHANGE_TOOL, TaskKind.MOVE_TOOL, TaskKind.REFURBISH_TOOL)


@dataclass(eq=False)
class Step:
    planned: Task | PlannedLoad
    operation: Operation | None = None  # Of a cut.
    stops_machine: bool = False  # Work at its machine's magazine does.
    # Once it is begun:
    ends: datetime | None = None
    expected: datetime | None = None  # When a task should be over.

    @cached_property
    def doer(self) -> Doer:
        if isinstance(self.planned, PlannedLoad):
            return "machine", self.planned.machine
        return "setter" if self.planned.tool_setter else "operator", self.planned.operator

    @cached_property
    def kind(self) -> TaskKind | None:
        return self.planned.kind if isinstance(self.planned, Task) else None

    @cached_property
    def holds(self) -> frozenset[object]:
        """What no other step may have meanwhile."""
        step, machine = self.planned, self.planned.machine
        if isinstance(step, PlannedLoad):
            tools = self.operation.tools if self.operation else ()
            magazine = [("magazine", machine)] if self.stops_machine else []
            return frozenset([step.key, *magazine, *((tool, machine, "tool") for tool in tools)])
        if not step.tool:
            return frozenset([step.load])
        magazine = [("magazine", machine)] if step.kind in AT_THE_MAGAZINE and self._needs_the_magazine else []
        return frozenset([*magazine, *((tool, machine, "tool") for tool in (step.tool, *step.remove))])

    def waits_for(self, earlier: "Step") -> bool:
        """A clamp may need the place, fixture, set-up or part of any load that comes off before it."""
        frees_a_pallet = (earlier.kind, self.kind) == (TaskKind.UNCLAMP, TaskKind.CLAMP)
        return frees_a_pallet or not self.holds.isdisjoint(earlier.holds)

    @property
    def _needs_the_magazine(self) -> bool:
        return self.stops_machine or self.kind is not TaskKind.REFURBISH_TOOL


def steps_of(plan: Plan, floor: Floor) -> list[Step]:
    """In the plan's order, without the loads that are running. Work that takes no time goes before a load."""
    running: set[LoadKey] = {cut.key for cut in floor.running.values()}
    stops = {name: machine.stops_for_changes for name, machine in floor.machines.items()}
    tasks = (Step(task, None, stops.get(task.machine, False)) for task in plan.tasks)
    cuts = (
        Step(load, floor.operation(load.key), stops[load.machine]) for load in plan.loads if load.key not in running
    )
    return sorted([*tasks, *cuts], key=lambda step: (step.planned.start, step.planned.end))
