"""Why an order is not ready: what the rule book finds in its routing, told for a whole order."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import QuerySet

from planning.calendar import WorkCalendar
from planning.masterdata.plain import STEP_FIELDS, empty_cell, engine_operation, shifts_for, standing_machine
from planning.models import Cell, Operation, Order, OrderOperation
from planning.release.proposing.rule import Cut
from planning.rulebook.fitness import Fitness
from planning.rulebook.model import problem as engine
from planning.rulebook.saying import Said, say

OF_THE_CELL = ("fitness.no_fixture", "fitness.fixture_out")
OF_TOOLS = {"fitness.unknown_tool": "release.unknown_tools", "fitness.tool_out": "release.tools_out"}


class RoutingStep(NamedTuple):
    pk: int
    operation: engine.Operation
    awaits_tools: bool


def steps_by(cell: Cell, owner: str, operations: QuerySet[Any]) -> dict[int, list[RoutingStep]]:
    steps, machines = defaultdict(list), cell.machines
    for row in operations.values_list(owner, "pk", "code", "awaits_tools", *STEP_FIELDS, named=True):
        steps[row[0]].append(RoutingStep(row.pk, engine_operation(row, machines, row.code), row.awaits_tools))
    return steps


class Means:
    """The cell's machines, tools, fixtures and shifts, read once for a whole list."""

    def __init__(self, cell: Cell, calendar: WorkCalendar, now: datetime, further: Iterable[RoutingStep] = ()) -> None:
        """The shifts are the fewest that any plan has. `further` is work beside that of the unfinished orders."""
        tools, residents = list(cell.tools.all()), list(cell.magazine.all())
        machines = [standing_machine(machine, tools, residents, now) for machine in cell.machines]
        problem = empty_cell(cell, machines, tools, list(cell.fixtures.all()), now, shifts_for(calendar, now, now, 1))
        work = [step.operation for step in further]
        # Other work matters only by the permanent tools that it would bring in.
        if any(tool.permanent and tool.id not in one.magazine for one in machines for tool in one.tools.values()):
            routed = Operation.objects.filter(item__in=cell.orders.filter(status=Order.Status.OPEN).values("item"))
            released = OrderOperation.objects.filter(order__cell=cell, order__status=Order.Status.RELEASED)
            by_owner = (*steps_by(cell, "item", routed).values(), *steps_by(cell, "order", released).values())
            work += [step.operation for steps in by_owner for step in steps]
        self.fitness = Fitness(problem, work)

    def judge(self, steps: Iterable[RoutingStep]) -> tuple[tuple[Cut, ...], list[str]]:
        """What each asks of the machines, and what keeps any of them from being made."""
        fitness, cuts, lacks, tools = self.fitness, [], [], defaultdict[str, set[str]](set)
        for _, step, awaits_tools in steps:
            on_machines = fitness.on_machines(step)
            able = frozenset(name for name, faults in on_machines.items() if not faults)
            group = able if 0 < len(able) < len(fitness.machines) else None
            cuts.append(Cut(step.minutes, step.parts_per_load, group, step.fixture, step.setups * step.unattended))
            if awaits_tools:
                lacks.append(say("release.awaits_tools", operation=step.id))
            for fault in (*fitness.to_clamp(step), *fitness.to_cut(step, on_machines)):
                assert isinstance(fault, Said)
                if fault.key in OF_TOOLS:
                    tools[OF_TOOLS[fault.key]].add(fault.values["tool"])
                elif fault.key in OF_THE_CELL:
                    lacks.append(fault)
                else:
                    lacks.append(say("release.of_operation", operation=step.id, fault=fault))
        if fitness.calendar_fault:
            return tuple(cuts), [fitness.calendar_fault]
        return tuple(cuts), [*(say(code, count=sorted(names)) for code, names in tools.items()), *dict.fromkeys(lacks)]
