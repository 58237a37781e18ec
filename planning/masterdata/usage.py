"""Where tools, fixtures and machines are used. Routings name them by code, which the database cannot follow."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from planning.models import Cell, Fixture, Machine, Operation, Order, OrderOperation, Tool
from planning.rulebook.saying import Refused

NAMED_IN_A_SENTENCE = 5


@dataclass(frozen=True)
class Usage:
    items: list[str]
    orders: list[str]  # Released ones, whose copy of the routing may differ from the item's by now.
    in_magazine: bool = False
    permanent_on: Sequence[str] = ()

    def __bool__(self) -> bool:
        return bool(self.items or self.orders or self.in_magazine or self.permanent_on)

    def refuse(self, subject: str, action: str) -> None:
        places = [
            "in the magazine" if self.in_magazine else "",
            f"permanent on {some('machine', self.permanent_on)}" if self.permanent_on else "",
            f"needed by released {some('order', self.orders)}" if self.orders else "",
            f"in the routing of {some('item', self.items)}" if self.items else "",
        ]
        if self:
            raise Refused(f"{subject} cannot be {action}: it is {'; '.join(filter(None, places))}.", "in_use")


def some(noun: str, names: Sequence[str]) -> str:
    rest = len(names) - NAMED_IN_A_SENTENCE
    listed = ", ".join(names[:NAMED_IN_A_SENTENCE]) + (f" and {rest} more" if rest > 0 else "")
    return f"{noun}{'s' if len(names) > 1 else ''} {listed}"


def grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for code, user in sorted(set(pairs)):
        groups[code].append(user)
    return dict(groups)


def items_by_tool(cell: Cell) -> dict[str, list[str]]:
    operations = Operation.objects.filter(item__cell=cell).values_list("tools", "item__code")
    return grouped((tool, item) for tools, item in operations for tool in tools)


def items_by_fixture(cell: Cell) -> dict[str, list[str]]:
    return grouped(Operation.objects.filter(item__cell=cell).values_list("fixture", "item__code"))


def released_operations(cell: Cell) -> Iterable[OrderOperation]:
    return OrderOperation.objects.filter(order__cell=cell, order__status=Order.Status.RELEASED).select_related("order")


def tool_usage(tool: Tool) -> Usage:
    orders = {operation.order.number for operation in released_operations(tool.cell) if tool.code in operation.tools}
    in_magazine = tool.cell.magazine.filter(tool=tool).exists()
    machines = [machine.code for machine in tool.cell.machines if tool.code in machine.permanent_tools]
    return Usage(items_by_tool(tool.cell).get(tool.code, []), sorted(orders), in_magazine, machines)


def fixture_usage(fixture: Fixture) -> Usage:
    operations = released_operations(fixture.cell)
    orders = {operation.order.number for operation in operations if operation.fixture == fixture.code}
    return Usage(items_by_fixture(fixture.cell).get(fixture.code, []), sorted(orders))


def items_by_machine(cell: Cell) -> dict[str, list[str]]:
    operations = Operation.objects.filter(item__cell=cell).exclude(machines=[]).values_list("machines", "item__code")
    return grouped((machine, item) for machines, item in operations for machine in machines)


def machine_usage(machine: Machine, only: bool = False) -> Usage:
    """The work that names it, or with `only` that names no other machine of the cell."""
    others = {other.code for other in machine.cell.machines if other != machine and only}

    def needs_it(operation: Operation | OrderOperation) -> bool:
        return machine.code in operation.machines and others.isdisjoint(operation.machines)

    routed = Operation.objects.filter(item__cell=machine.cell).exclude(machines=[]).select_related("item")
    orders = {operation.order.number for operation in released_operations(machine.cell) if needs_it(operation)}
    return Usage(sorted({operation.item.code for operation in routed if needs_it(operation)}), sorted(orders))
