"""A job list is a routings file and a list of orders at once."""

from dataclasses import replace
from datetime import date

from planning.changes.writes import Writes
from planning.imports.applying import orders, routings
from planning.imports.applying.operations import items_for
from planning.imports.effects import Effects
from planning.models import Cell
from planning.reader.kinds.jobs import operations_in
from planning.reader.kinds.orders import OrderRow
from planning.reader.reading import Reading
from planning.reader.refusal import Refusal, listed
from planning.rulebook.saying import say

HEADER = ("order", "item", "quantity", "due", "minutes", "fixture", "tools")
EXAMPLE = [("J1", "001234", 4, date(2027, 1, 14), 42.5, "Vice", "T1 T2")]
export = None  # What it brought is exported as routings and orders.


def apply(cell: Cell, reading: Reading, partial: bool, writes: Writes) -> Effects:
    rows, effects = _dated(cell, reading), Effects()
    descriptions = {str(row.item): "" for row in rows if row.is_open} | {
        str(row.item): row.description for row in rows if row.description
    }
    items = items_for(cell, descriptions, writes)
    of_items = routings.apply(cell, replace(reading, rows=operations_in(reading.rows)), partial, writes, items)
    effects.take_in(of_items, noun="imports.item")
    listed_orders = Reading(rows, {"due": "due"} | reading.headings, [], skipped=reading.skipped)
    of_orders = orders.apply(cell, listed_orders, partial, writes, items)
    effects.take_in(of_orders, noun="imports.order")
    return effects


def _dated(cell: Cell, reading: Reading) -> list[OrderRow]:
    """A job with no date keeps the one that it has. Only a new one gets the date that is stated for the file."""
    known = dict(cell.orders.values_list("number", "due"))
    jobs: list[OrderRow] = [row.order for row in reading.rows]
    rows = [job._replace(due=job.due or known.get(job.order, reading.layout.due)) for job in jobs]
    if undated := [row.order for row in rows if row.is_open and row.due is None]:
        raise Refusal(say("imports.jobs_undated", jobs=listed(undated, 5)))
    return rows
