"""The daily list of orders, under our headings or those of the MAPICS file MOMAST."""

from dataclasses import replace
from datetime import date, datetime
from typing import Any, NamedTuple

from planning.imports.reader.columns import Column, Holds
from planning.imports.reader.limits import MAX_QUANTITY
from planning.imports.reader.numbers import readings
from planning.imports.reader.refusal import BadValue, quoted
from planning.imports.reader.table import Record, Table
from planning.imports.reader.values import once_each, typed

OPEN, COMPLETE, CANCELLED = "open", "complete", "cancelled"
STATES = {
    **dict.fromkeys(("10", "40", "open", "released", "started"), OPEN),
    **dict.fromkeys(("45", "50", "55", "complete", "completed", "closed", "finished"), COMPLETE),
    **dict.fromkeys(("99", "cancelled", "canceled"), CANCELLED),
}
ORDER = Column(
    "order",
    Holds.ID,
    "Order number",
    "ORDNO, order no, order nr, order number, order id, ordernummer, Auftrag",
    required=True,
)
ITEM = Column(
    "item",
    Holds.ID,
    "Item number",
    "FITEM, ITNBR, item no, item number, part number, part no, artikel, artikelnummer",
    required=True,
)
CELL = Column("cell", Holds.ID, "Code of the cell; rows of other cells are passed over", "cell code")
STATUS = Column("status", Holds.TEXT, "10 and 40 are open, 45, 50 and 55 complete, 99 cancelled", "OSTAT, order status")
COLUMNS = (
    ORDER,
    ITEM,
    Column("description", Holds.TEXT, "Of the item", "FDESC, ITDSC, item description, omschrijving, Bezeichnung"),
    Column(
        "quantity",
        Holds.WHOLE,
        "Parts still to make",
        "qty, open quantity, open qty, aantal, Menge",
        required=True,
        unless="ORQTY",
        least=1,
        most=MAX_QUANTITY,
        unit="pieces",
    ),
    Column("due", Holds.DATE, "Due date in the ERP", "ODUDT, due date, leverdatum, Termin", required=True),
    Column("ready", Holds.YES_NO, "Whether the material is there", "material ready"),
    Column("ready_at", Holds.MOMENT, "When the material comes", "material date, material comes, material due"),
    Column(
        "remaining_hours",
        Holds.NUMBER,
        "Work left in the department",
        "hours left",
        most=100_000,
        unit="hours",
        measures="remaining, left, remaining time, time left, remaining work, work left",
    ),
    CELL,
    Column("ORQTY", Holds.WHOLE, "Ordered; open is ORQTY + QTDEV − QTYRC", from_mapics=True),
    Column("QTDEV", Holds.WHOLE, "Deviation from the ordered quantity", least=-1_000_000, from_mapics=True),
    Column("QTYRC", Holds.WHOLE, "Received into stock", from_mapics=True),
    STATUS,
)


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

    @property
    def is_open(self) -> bool:
        return self.state == OPEN


def rows_of(table: Table) -> list[OrderRow]:
    """Of an order that is over only the number is read: old rows often hold a date of 0."""
    by_state: dict[str, list[Record]] = {OPEN: [], COMPLETE: [], CANCELLED: []}
    for record in table.records:
        try:
            by_state[_state(record.cells.get("status", OPEN))].append(record)
        except BadValue as error:
            table.fault(record.row, "status", str(error))
    records = [
        Record(row, {"status": state, **values})
        for state in (COMPLETE, CANCELLED)
        for row, values in typed(table, (ORDER, CELL), by_state[state])
    ]
    without_status = [replace(c, required=c.required or _stands_in(c, table)) for c in COLUMNS if c is not STATUS]
    records += typed(table, without_status, by_state[OPEN])
    rows = []
    for row, values in once_each(table, sorted(records, key=lambda record: record.row), "order"):
        try:
            rows.append(_order(row, dict(values)))
        except BadValue as error:
            table.fault(row, "ORQTY" if "ORQTY" in values else "quantity", str(error))
    return rows


def _stands_in(column: Column, table: Table) -> bool:
    return column.name == "ORQTY" and "quantity" not in table.headings


def _state(cell: Any) -> str:
    text = str(cell)[:20]
    word = f"{min(numbers.values()):g}" if (numbers := readings(text)) else text.casefold()
    if word not in STATES:
        raise BadValue(f"{quoted(cell)} is not a known status: {STATUS.help}")
    return STATES[word]


def _order(row: int, values: dict[str, Any]) -> OrderRow:
    if "status" in values:
        return OrderRow(row, values["order"], cell=values.get("cell"), state=values["status"])
    ordered, deviation, received = values.pop("ORQTY", None), values.pop("QTDEV", 0), values.pop("QTYRC", None)
    if ordered is None:
        if deviation or received:
            raise BadValue(
                "could be the ordered or the open quantity beside QTDEV or QTYRC; call the ordered one ORQTY"
            )
        return OrderRow(row, **values)
    quantity = ordered + deviation - (received or 0)
    if values.setdefault("quantity", quantity) != quantity:
        raise BadValue(f"ORQTY + QTDEV − QTYRC is {quantity}, but the quantity is {values['quantity']}")
    if quantity > MAX_QUANTITY:
        raise BadValue(f"the open quantity of {quantity:,} is more than the limit of {MAX_QUANTITY:,}")
    if quantity <= 0:
        return OrderRow(row, values["order"], cell=values.get("cell"), state=COMPLETE)
    return OrderRow(row, received=received, **values)
