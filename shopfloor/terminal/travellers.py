"""The paper that goes with an order's material, with a barcode for each operation and one for the whole order."""

import json
import re
from typing import NamedTuple

from barcode import Code128
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from planning.access.rights import Right
from planning.models import Cell, Order, OrderOperation
from planning.rulebook.saying import Refused, say
from planning.web.guard import CellRequest, cell_page
from shopfloor.bookings.routine.scans import operation_code, order_code

QUIET_ZONE = 10  # Modules of white on each side, as the standard asks.
MODULE_MM = 0.4


class Barcode(NamedTuple):
    text: str
    modules: int
    millimetres: int
    path: str  # Of an SVG that is one unit high, with a unit for each module.


def barcode(text: str) -> Barcode:
    [pattern] = Code128(text).build()
    bars = (f"M{QUIET_ZONE + bar.start()} 0h{len(bar[0])}v1h-{len(bar[0])}z" for bar in re.finditer("1+", pattern))
    modules = len(pattern) + 2 * QUIET_ZONE
    return Barcode(text, modules, round(modules * MODULE_MM), "".join(bars))


def traveller_names(cell: Cell) -> str:
    """By the ids in the barcodes, as JSON, so that a screen can name a scan while the server is away."""
    operations = OrderOperation.objects.filter(order__cell=cell, order__status=Order.Status.RELEASED).order_by()
    names: dict[int, tuple[str, dict[int, str]]] = {}
    for order, number, pk, code in operations.values_list("order", "order__number", "pk", "code"):
        names.setdefault(order, (number, {}))[1][pk] = code
    return json.dumps(names, separators=(",", ":"))


@cell_page(get=Right.VIEW)
def travellers(request: CellRequest, pk: int | None = None) -> HttpResponse:
    """Of one order, or of all that are released, a page each. Once an order has ended, there is nothing to scan."""
    orders = request.cell.orders.select_related("item").prefetch_related("operations")
    chosen = orders.filter(status=Order.Status.RELEASED) if pk is None else [get_object_or_404(orders, pk=pk)]
    if waiting := next((order for order in chosen if order.released_at is None), None):
        raise Refused(say("terminal.no_traveller", order=waiting), "not_released")
    sheets = [
        {
            "order": order,
            "is_live": order.status == Order.Status.RELEASED,
            "barcode": barcode(order_code(order)),
            "operations": [(one, barcode(operation_code(one))) for one in order.operations.all() if not one.superseded],
        }
        for order in chosen
    ]
    return render(request, "terminal/travellers.html", {"sheets": sheets})
