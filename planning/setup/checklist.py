"""The way from an empty cell to its first plan."""

from dataclasses import dataclass

from planning.masterdata.equipment import Lacking
from planning.masterdata.tombstones import idle_faces
from planning.masterdata.tool_ids.names import routed_tools
from planning.masterdata.tool_sources import Programs
from planning.masterdata.usage import items_by_machine, some
from planning.models import Cell, Operation


@dataclass(frozen=True)
class ChecklistStep:
    title: str
    explanation: str
    count: int
    page: str
    action: str
    imports: tuple[tuple[str, str], ...] = ()  # The kinds of file that bring it, each with its name.


def data_steps(cell: Cell) -> list[ChecklistStep]:
    return [
        ChecklistStep(
            "Shifts",
            "When the machine may cut, and when an operator is there to clamp.",
            cell.shift_patterns.filter(operators__gt=0).count(),
            "shifts",
            "Set the shifts",
        ),
        ChecklistStep(
            "Items and routings",
            "For each operation its minutes, fixture and tools.",
            cell.items.filter(operations__isnull=False).distinct().count(),
            "item-new",
            "Add items",
            (("routings", "routings"), ("jobs", "a job list")),
        ),
        ChecklistStep(
            "Tools",
            "Those that the routings call for, and the slots they take.",
            cell.tools.count(),
            "tool-new",
            "Add tools",
            (("programs", "NC programs"), ("tool-sets", "tool sets"), ("tools", "a tool table")),
        ),
        ChecklistStep(
            "Fixtures",
            "Each type of fixture, and how many there are.",
            cell.fixtures.count(),
            "fixture-new",
            "Add fixtures",
            (("fixtures", "a list"),),
        ),
        ChecklistStep(
            "Orders",
            "The ERP's daily list, or orders entered by hand.",
            cell.orders.count(),
            "rush-order",
            "Enter an order",
            (("orders", "the daily list"),),
        ),
    ]


def checklist(cell: Cell) -> list[ChecklistStep]:
    released = cell.orders.filter(released_at__isnull=False).count()
    page, action = ("plan", "See the plan") if released else ("release", "Release orders")
    return [
        *data_steps(cell),
        ChecklistStep("First plan", "It is made from the orders you release.", released, page, action),
    ]


def is_set_up(cell: Cell) -> bool:
    return all(step.count for step in data_steps(cell))


def gaps(cell: Cell) -> list[str]:
    """What keeps orders from being ready, or plans from being true, although every step is ticked."""
    tools, fixtures = Lacking.of(cell)
    waiting = Operation.objects.filter(item__cell=cell, awaits_tools=True).values_list("tool_set", "program")
    sets, programs = sorted({name for name, _ in waiting if name}), sorted({name for of, name in waiting if not of})
    known = {machine.code for machine in cell.machines}
    machines = sorted(items_by_machine(cell).keys() - known) if len(known) > 1 else []
    unrouted = list(cell.items.filter(operations=None).values_list("code", flat=True))
    imported, steps = Programs(cell), Operation.objects.filter(item__cell=cell).select_related("item")
    behind = sorted({step.item.code for step in steps.exclude(program="") if imported.lacked_by(step)})
    timed = {tool for cuts in steps.values_list("tool_minutes", flat=True) for tool in cuts}
    wearing = cell.tools.exclude(life_minutes=None).values_list("code", flat=True)
    uncounted = sorted(routed_tools(cell).intersection(wearing) - timed)
    idle = sorted({one.operation.item.code for one in idle_faces(cell)})
    return [
        sentence.format(f"{noun}{'s' * (len(codes) > 1)} {some(codes)}")
        for sentence, noun, codes in (
            ("Routings call for {}, which the tool list lacks.", "tool", tools),
            ("Routings call for {}, which the fixture list lacks.", "fixture", fixtures),
            ("Routings call for {}, which the cell lacks.", "machine", machines),
            ("Routings take their tools from {}, still to be imported.", "tool set", sets),
            ("Routings take their tools from {}, still to be imported.", "NC program", programs),
            ("The routing of {} lacks tools that its NC program calls. Open it and save it.", "item", behind),
            ("No wear is counted for {}: no routing gives the minutes that it cuts.", "tool", uncounted),
            ("Faces will stand empty: the routing of {} has fewer set-ups than its fixtures have faces.", "item", idle),
            ("There is no routing for {}.", "item", unrouted),
        )
        if codes
    ]
