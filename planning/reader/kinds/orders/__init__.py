"""The daily list of orders."""

from collections.abc import Container, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from planning.reader.kinds.orders.columns import CELL, COLUMNS, COUNTS, CUSTOMER, ORDER, STATES
from planning.reader.kinds.orders.counts import Counts
from planning.reader.kinds.orders.customers import customers_of
from planning.reader.kinds.orders.doubts import note_doubts
from planning.reader.kinds.orders.statuses import Standing, Statuses
from planning.reader.refusal import BadValue
from planning.reader.tables.table import Record, Table
from planning.reader.tables.typed import once_each, typed
from planning.reader.values.columns import Column
from planning.reader.values.layout import COMPLETE, HOLD, OPEN

NOT_FACTS = {column.name for column in (*COUNTS, *STATES, CUSTOMER)}


class OrderRow(NamedTuple):
    row: int
    order: str
    item: str | None = None  # Item, quantity and due date are None where the order is no longer open.
    description: str | None = None
    quantity: int | None = None
    due: date | None = None
    ready: bool | None = None
    remaining_hours: float | None = None
    cell: str | None = None
    received: int | None = None
    state: str = OPEN
    ready_at: datetime | None = None
    status: str | None = None  # The ERP's word, where that keeps it from being made.
    lot: int | None = None  # With the parts that are done.
    entered_by_hand: bool | None = None
    customer: str | None = None

    @property
    def is_open(self) -> bool:
        return self.state == OPEN


def rows_of(table: Table, columns: Sequence[Column] = COLUMNS) -> list[OrderRow]:
    """Of an order that is over only the number is read: old rows often hold a date of 0."""
    statuses, counts = Statuses(table), Counts(table)
    note_doubts(table, statuses, counts)
    standings = {record.row: standing for record in table.records if (standing := statuses.of(record))}
    over = {row: standing.meaning for row, standing in standings.items() if standing.meaning not in (OPEN, HOLD)}
    counted = {}
    for row, values in typed(table, counts.columns, _among(table, standings.keys() - over.keys())):
        try:
            count = counts.of(values)
        except BadValue as error:
            table.fault(row, "ORQTY" if "ORQTY" in values else counts.name, error.cause)
            continue
        if count.open > 0:
            counted[row] = {
                counts.name: count.open,
                "quantity": count.open,
                "received": count.received,
                "lot": count.lot,
            }
        else:
            over[row] = COMPLETE
    identity = [column for column in columns if column.name in (ORDER.name, CELL.name)]
    records = [Record(row, {"state": over[row]} | own) for row, own in typed(table, identity, _among(table, over))]
    facts = [column for column in columns if column.name not in NOT_FACTS]
    for row, values in typed(table, facts, _among(table, standings.keys() - over.keys())):
        if row in counted:
            records.append(Record(row, _with_standing(values, standings[row]) | counted[row]))
    listed = once_each(table, sorted(records, key=lambda record: record.row), "order")
    _put_faults_in_order(table, counts.name)
    customers = customers_of(table, {values["order"] for row, values in listed if row in counted})
    return [
        OrderRow(
            row,
            customer=customers.get(values["order"]),
            **{name: values[name] for name in values.keys() & OrderRow._fields},
        )
        for row, values in listed
    ]


def _among(table: Table, rows: Container[int]) -> list[Record]:
    return [record for record in table.records if record.row in rows]


def _with_standing(values: dict[str, Any], standing: Standing) -> dict[str, Any]:
    if standing.has_material is not None:
        values.setdefault("ready", standing.has_material)
    return values | {"status": standing.word} if standing.meaning == HOLD else values


def _put_faults_in_order(table: Table, count: str) -> None:
    """From left to right, and under the file's own headings."""
    meant = {"state": "status" if "status" in table.headings else count, "received": count, "lot": count}
    named = [one._replace(column=table.headings.get(meant.get(one.column, ""), one.column)) for one in table.faults]
    places = {heading: table.places[name][0] for name, heading in table.headings.items() if name in table.places}
    table.faults[:] = sorted(named, key=lambda fault: (fault.row, places.get(fault.column, -1)))
