"""Finds the rows that a request names, inside the lock, or says why they cannot be booked on."""

import re

from planning.masterdata.tool_ids.names import ToolNames
from planning.models import Cell, Fixture, Load, Machine, Order, Tool
from planning.rulebook.saying import Refused, say, term
from planning.rulebook.transitions.pockets import Copy
from shopfloor.models.magazine import residents_of


def find_load(cell: Cell, pk: int) -> Load:
    load = cell.loads.select_related("order__item", "operation").filter(pk=pk).first()
    if load is None:
        raise Refused(say("bookings.unknown_load", load=pk), "unknown_load")
    return load


def find_order(cell: Cell, number: str) -> Order:
    order = cell.orders.filter(number=number).first()
    if order is None:
        raise Refused(say("bookings.unknown_order", order=number), "unknown_order")
    if order.status != Order.Status.RELEASED:
        status = term(order.get_status_display().lower())
        raise Refused(say("bookings.not_in_cell", order=number, status=status), "not_released")
    return order


def find_tool(cell: Cell, code: str) -> Tool:
    return find_sister(cell, code)[0]


def find_sister(cell: Cell, name: str) -> tuple[Tool, int | str | None]:
    """A tool, and which copy the name is of: a sister's own number, the place that "T1, copy 2" gives, or none."""
    if tool := cell.tools.filter(code=name).first():
        return tool, None
    names = ToolNames(cell)
    if len(found := names.meanings(name)) == 1:
        code, number = found[0]
        return cell.tools.get(code=code), None if number == code else number
    if match := re.fullmatch(r"(.+), copy ([1-9][0-9]{0,3})", name):
        return find_tool(cell, match[1]), int(match[2])
    doubt = names.doubt(name)
    why = say("bookings.unclear_tool", doubt=doubt) if doubt else say("transitions.no_such_tool", tool=name)
    raise Refused(why, "unknown_tool")


def find_copy(
    machine: Machine, number: str, copy: int | None = None, pocket: int | None = None
) -> tuple[Tool, list[Copy], int | None]:
    """A tool, its copies in the magazine, and the place of the one that `copy`, `pocket` or a sister's number names."""
    tool, named = find_sister(machine.cell, number)
    copy = named if isinstance(named, int) else copy
    resident = residents_of(machine).filter(tool=tool).first()
    held = resident.held if resident else []
    if copy is None and pocket is None and named is None:
        return tool, held, None
    for at, one in enumerate(held):
        if (at + 1 == copy) if copy else (one.pocket == pocket) if pocket else (one.number == named):
            return tool, held, at
    raise Refused(say("bookings.copy_not_in", tool=tool), "not_resident")


def copy_name(tool: Tool, copy: Copy) -> str:
    name = say("bookings.tool" if copy.number == tool.code else "bookings.sister", number=copy.number, tool=tool)
    return say("bookings.in_pocket", copy=name, pocket=copy.pocket) if copy.pocket else name


def find_fixture(cell: Cell, code: str) -> Fixture:
    fixture = cell.fixtures.filter(code=code).first()
    if fixture is None:
        raise Refused(say("bookings.unknown_fixture", fixture=code), "unknown_fixture")
    return fixture
