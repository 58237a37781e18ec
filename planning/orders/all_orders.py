"""All of a cell's orders, as a page and as a spreadsheet."""

from collections.abc import Sequence

from django.http import HttpResponse
from django.shortcuts import render

from planning.access.rights import Right
from planning.forecast.expected import OrderDates
from planning.forecast.fields import COLUMNS, as_columns
from planning.models import Cell, Order
from planning.orders.forms import OrderFilter
from planning.web.guard import CellRequest, cell_page, page_of
from planning.web.spreadsheets import csv_response

HEADER = ("order", "item", "description", "quantity", "due", "status", "good", "scrapped", "cell_due", "note")


def customers_of(cell: Cell) -> list[str]:
    named = cell.orders.exclude(customer="").order_by().values_list("customer", flat=True).distinct()
    return sorted(named, key=str.casefold)


@cell_page(get=Right.VIEW)
def order_list(request: CellRequest) -> HttpResponse:
    cell = request.cell
    chosen = OrderFilter(request.GET, cell.orders.select_related("item").order_by("-id"))
    dates, customers = OrderDates(cell), customers_of(cell)
    if "csv" in request.GET:
        header = [*HEADER, *COLUMNS, *(["customer"] if customers else [])]
        rows = (_line(order, dates)[: len(header)] for order in chosen.qs.iterator())
        return csv_response(f"{cell.code}-all-orders.csv", header, rows)
    page = page_of(request, chosen.qs)
    shown = [(order, dates.of(order)) for order in page]
    context = {"form": chosen.form, "page": page, "shown": shown, "dates": dates, "customers": customers}
    return render(request, "orders/list.html", context)


def _line(order: Order, dates: OrderDates) -> Sequence[object]:
    what = order.number, order.item.code, order.description, order.quantity, order.due
    state = order.status, order.good, order.scrapped, order.cell_due, order.note
    return *what, *state, *as_columns(dates.of(order)), order.customer
