"""Why an order is not ready: what the rule book finds in its routing, told for a whole order."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import QuerySet

from planning.calendar import WorkCalendar
from planning.masterdata.plain import empty_cell, engine_operations, shifts_for, standing_machine
from planning.models import Cell, Load, Operation, Order, OrderOperation
from planning.release.proposing.rule import Cut
from planning.rulebook.fitness import Fitness
from planning.rulebook.model import problem as engine
from planning.rulebook.saying import Said, say

OF_THE_CELL = ("fitness.no_fixture", "fitness.fixture_out")
OF_ROOM = ("fitness.no_room_beside_permanent", "fitness.too_wide_beside_permanent")
OF_LIFE = ("fitness.life_in_minutes", "fitness.life_in_parts")
OF_TOOLS = {"fitness.unknown_tool": "release.unknown_tools", "fitness.tool_out": "release.tools_out"}


class RoutingStep(NamedTuple):
    pk: int
    operation: engine.Operation
    awaits_tools: bool


def steps_by(cell: Cell, owner: str, operations: QuerySet[Any]) -> dict[int, list[RoutingStep]]:
    steps = defaultdict(list)
    for operation, key, pk, awaits_tools in engine_operations(operations, cell.machines, owner, "pk", "awaits_tools"):
        steps[key].append(RoutingStep(pk, operation, awaits_tools))
    return steps


class Means:
    """The cell's machines, tools, fixtures and shifts, read once for a whole list."""

    def __init__(self, cell: Cell, calendar: WorkCalendar, now: datetime, further: Iterable[RoutingStep] = ()) -> None:
        """The shifts are the fewest that any plan has. `further` is work beside that of the unfinished orders."""
        tools, residents = list(cell.tools.all()), list(cell.magazine.all())
        machines = [standing_machine(machine, tools, residents, now) for machine in cell.machines]
        problem = empty_cell(cell, machines, tools, list(cell.fixtures.all()), now, shifts_for(calendar, now, now, 1))
        in_cell, listed = [], [step.operation for step in further]
        # Other work matters only by the permanent tools that it would bring in.
        to_come = {
            name for one in machines for name, tool in one.tools.items() if tool.permanent and name not in one.magazine
        }
        if to_come:
            to_cut = OrderOperation.objects.filter(pk__in=cell.loads.filter(state__in=Load.TO_CUT).values("operation"))
            routed = Operation.objects.filter(item__in=cell.orders.filter(status=Order.Status.OPEN).values("item"))
            rests = OrderOperation.objects.filter(order__in=cell.orders.exclude(unreleased=0), superseded=0)
            in_cell = [step for (step,) in engine_operations(to_cut, cell.machines)]
            listed += [step for own in (routed, rests) for (step,) in engine_operations(own, cell.machines)]
        self.fitness = Fitness(problem, in_cell + listed)
        self.fitness_in_cell = Fitness(problem, in_cell) if to_come else self.fitness
        self.to_come = sorted(to_come.intersection(tool for step in in_cell + listed for tool in step.tools))
        self.short_of_sisters = {row.tool.code: row for row in residents if row.count < row.tool.copies}

    def judge(self, steps: Iterable[RoutingStep], in_cell: bool = False) -> tuple[tuple[Cut, ...], list[str]]:
        """What each asks of the machines, and what keeps any from being made, beside all work or that `in_cell`."""
        fitness = self.fitness_in_cell if in_cell else self.fitness
        cuts, lacks = [], []
        tools: dict[str, set[str]] = defaultdict(set)
        for _, step, awaits_tools in steps:
            on_machines = fitness.on_machines(step)
            able = [name for name, faults in on_machines.items() if not faults]
            cuts.append(Cut.of(step, able, fitness.machines))
            if awaits_tools:
                lacks.append(say("release.awaits_tools", operation=step.id))
            for fault in (*fitness.to_clamp(step), *fitness.to_cut(step, on_machines)):
                assert isinstance(fault, Said)
                if fault.key in OF_TOOLS:
                    tools[OF_TOOLS[fault.key]].add(fault.values["tool"])
                elif fault.key in OF_THE_CELL:
                    lacks.append(fault)
                else:
                    lacks += [say("release.of_operation", operation=step.id, fault=fault), *self._causes(fault)]
        if fitness.calendar_fault:
            return tuple(cuts), [fitness.calendar_fault]
        if not (lacks or tools):
            return tuple(cuts), []
        return tuple(cuts), [*(say(code, count=sorted(names)) for code, names in tools.items()), *dict.fromkeys(lacks)]

    def _causes(self, fault: Said) -> Iterator[str]:
        """What the planner could not tell from the routing."""
        own = fault.values.get("fault") or {"code": fault.key, "values": fault.values}
        if own["code"] in OF_ROOM and self.to_come:
            yield say("release.permanent_to_come", count=self.to_come)
        if own["code"] in OF_LIFE and (row := self.short_of_sisters.get(own["values"]["tool"])):
            yield say("release.sisters_lacking", tool=row.tool, there=row.count, copies=row.tool.copies)
