"""The way from an empty cell to its first plan."""

from dataclasses import dataclass

from planning.masterdata.usage import items_by_fixture, items_by_machine, items_by_tool, some
from planning.models import Cell


@dataclass(frozen=True)
class Step:
    title: str
    explanation: str
    count: int
    page: str
    action: str
    import_kind: str = ""


def data_steps(cell: Cell) -> list[Step]:
    return [
        Step(
            "Shifts",
            "When the machine may cut, and when an operator is there to clamp.",
            cell.shift_patterns.filter(operators__gt=0).count(),
            "shifts",
            "Set the shifts",
        ),
        Step("Tools", "Every tool, and the slots it takes.", cell.tools.count(), "tool-new", "Add tools", "tools"),
        Step(
            "Fixtures",
            "Each type of fixture, and how many there are.",
            cell.fixtures.count(),
            "fixture-new",
            "Add fixtures",
            "fixtures",
        ),
        Step(
            "Items and routings",
            "For each operation its minutes, fixture and tools.",
            cell.items.filter(operations__isnull=False).distinct().count(),
            "item-new",
            "Add items",
            "routings",
        ),
        Step(
            "Orders",
            "The ERP's daily list, or orders entered by hand.",
            cell.orders.count(),
            "rush-order",
            "Enter an order",
            "orders",
        ),
    ]


def checklist(cell: Cell) -> list[Step]:
    released = cell.orders.filter(released_at__isnull=False).count()
    page, action = ("plan", "See the plan") if released else ("release", "Release orders")
    return [*data_steps(cell), Step("First plan", "It is made from the orders you release.", released, page, action)]


def is_set_up(cell: Cell) -> bool:
    return all(step.count for step in data_steps(cell))


def gaps(cell: Cell) -> list[str]:
    """What keeps orders from being ready although every step is ticked."""
    tools = sorted(items_by_tool(cell).keys() - set(cell.tools.values_list("code", flat=True)))
    fixtures = sorted(items_by_fixture(cell).keys() - set(cell.fixtures.values_list("code", flat=True)))
    known = {machine.code for machine in cell.machines}
    machines = sorted(items_by_machine(cell).keys() - known) if len(known) > 1 else []
    unrouted = list(cell.items.filter(operations=None).values_list("code", flat=True))
    return [
        sentence.format(some(noun, codes))
        for sentence, noun, codes in (
            ("Routings call for {}, which the tool list lacks.", "tool", tools),
            ("Routings call for {}, which the fixture list lacks.", "fixture", fixtures),
            ("Routings call for {}, which the cell lacks.", "machine", machines),
            ("There is no routing for {}.", "item", unrouted),
        )
        if codes
    ]
