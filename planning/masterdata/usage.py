"""Where tools, fixtures and machines are used. Routings name them by code, which the database cannot follow."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from planning.models import Cell, Fixture, Machine, Operation, Order, OrderOperation, Tool
from planning.rulebook.saying import Refused, say, term

NAMED_IN_A_SENTENCE = 5


@dataclass(frozen=True)
class Usage:
    items: list[str]
    orders: list[str]  # Released ones, whose copy of the routing may differ from the item's by now.
    in_magazine: bool = False
    permanent_on: Sequence[str] = ()

    def __bool__(self) -> bool:
        return bool(self.items or self.orders or self.in_magazine or self.permanent_on)

    def refuse(self, kind: str, name: object, renaming: bool = False) -> None:
        users = {
            "setup.permanent_on": self.permanent_on,
            "setup.needed_by": self.orders,
            "setup.in_routings": self.items,
        }
        places = [say(code, count=len(names), names=some(names)) for code, names in users.items() if names]
        if self:
            raise in_use(kind, name, renaming, [say("setup.in_the_magazine")] * self.in_magazine + places)


def in_use(kind: str, name: object, renaming: bool, places: Sequence[str]) -> Refused:
    code = "setup.cannot_rename" if renaming else "setup.cannot_delete"
    return Refused(say(code, kind=term(kind), name=name, places=places), "in_use")


def some(names: Sequence[str]) -> str:
    rest = len(names) - NAMED_IN_A_SENTENCE
    return say("setup.and_more", names=names[:NAMED_IN_A_SENTENCE], rest=rest) if rest > 0 else ", ".join(names)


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


def items_by_machine(cell: Cell) -> dict[str, list[str]]:
    operations = Operation.objects.filter(item__cell=cell).exclude(machines=[], machine_minutes={})
    rows = operations.values_list("machines", "machine_minutes", "item__code")
    return grouped((machine, item) for machines, timed, item in rows for machine in (*machines, *timed))


def _users(cell: Cell, field: str, needs_it: Callable[[Any], bool]) -> list[list[str]]:
    """The items, and the released orders, that have an operation with such a value in that field."""
    routed = Operation.objects.filter(item__cell=cell).values_list(field, "item__code")
    released = OrderOperation.objects.filter(order__cell=cell, order__status=Order.Status.RELEASED)
    pairs = routed, released.values_list(field, "order__number")
    return [sorted({user for named, user in rows if needs_it(named)}) for rows in pairs]


def tool_usage(tool: Tool) -> Usage:
    items, orders = _users(tool.cell, "tools", lambda codes: tool.code in codes)
    machines = [machine.code for machine in tool.cell.machines if tool.code in machine.permanent_tools]
    return Usage(items, orders, tool.cell.magazine.filter(tool=tool).exists(), machines)


def fixture_usage(fixture: Fixture) -> Usage:
    items, orders = _users(fixture.cell, "fixture", lambda code: code == fixture.code)
    return Usage(items, orders)


def machine_usage(machine: Machine, only: bool = False) -> Usage:
    """The work that names it, or with `only` that names no other machine of the cell."""
    others = {other.code for other in machine.cell.machines if other != machine and only}
    items, orders = _users(machine.cell, "machines", lambda codes: machine.code in codes and others.isdisjoint(codes))
    if not only:
        timed = _users(machine.cell, "machine_minutes", lambda codes: machine.code in codes)
        items, orders = sorted({*items, *timed[0]}), sorted({*orders, *timed[1]})
    return Usage(items, orders)
