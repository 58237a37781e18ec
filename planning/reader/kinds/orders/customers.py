"""Whom each order is for. That changes nothing of what is made, so it is never why a row is refused."""

from collections.abc import Container

from planning.reader.kinds.orders.bad_rows import number_in
from planning.reader.kinds.orders.columns import CUSTOMER
from planning.reader.limits import MAX_BYTES, MAX_TEXT_LENGTH
from planning.reader.refusal import BadValue, noted
from planning.reader.tables.table import Table
from planning.reader.values.text import read_text, unguarded


def customers_of(table: Table, orders: Container[str]) -> dict[str, str]:
    """By order, for those that the file names one for."""
    if CUSTOMER.name not in table.headings:
        return {}
    names: dict[str, str] = {}
    unreadable, disputed = dict[str, None](), dict[str, None]()
    for _, cells in table.records:
        if (order := number_in(cells["order"])) not in orders:
            continue
        try:
            name = read_text(cells[CUSTOMER.name] if table.is_json else unguarded(cells[CUSTOMER.name]), MAX_BYTES)
        except BadValue:
            unreadable[order] = None
            continue
        if name and names.setdefault(order, name) != name:
            disputed[order] = None
    too_long = [order for order, name in names.items() if len(name) > MAX_TEXT_LENGTH]
    table.notes += noted("reader.customers_unreadable", [order for order in unreadable if order not in names])
    table.notes += noted("reader.customers_disputed", list(disputed))
    table.notes += noted("reader.customers_cut", too_long, most=MAX_TEXT_LENGTH)
    return {order: name[:MAX_TEXT_LENGTH].rstrip() for order, name in names.items()}
