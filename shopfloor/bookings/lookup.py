"""Finds the rows that a request names, inside the lock, or says why they cannot be booked on."""

from planning.errors import Refused
from planning.models import Cell, Fixture, Load, Order, Tool


def find_load(cell: Cell, pk: int) -> Load:
    load = cell.loads.select_related("order", "operation").filter(pk=pk).first()
    if load is None:
        raise Refused(f"There is no load {pk}. Its order may have been withdrawn.", "unknown_load")
    return load


def find_order(cell: Cell, number: str) -> Order:
    order = cell.orders.filter(number=number).first()
    if order is None:
        raise Refused(f"There is no order {number}.", "unknown_order")
    if order.status != Order.Status.RELEASED:
        raise Refused(f"Order {number} is not in the cell: {order.get_status_display().lower()}.", "not_released")
    return order


def find_tool(cell: Cell, code: str) -> Tool:
    tool = cell.tools.filter(code=code).first()
    if tool is None:
        raise Refused(f"There is no tool {code}.", "unknown_tool")
    return tool


def find_fixture(cell: Cell, code: str) -> Fixture:
    fixture = cell.fixtures.filter(code=code).first()
    if fixture is None:
        raise Refused(f"There is no fixture {code}.", "unknown_fixture")
    return fixture
