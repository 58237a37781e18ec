"""A list with a row for each job, which is both an order and its item's routing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from planning.imports.reader.kinds import orders, routings
from planning.imports.reader.kinds.orders import OrderRow
from planning.imports.reader.kinds.routings import OperationRow
from planning.imports.reader.table import Record, Table
from planning.imports.reader.values import once_each, typed

ONLY_OPERATION = "10"
_OF_ORDERS = {column.name: replace(column, required=False, unless="") for column in orders.COLUMNS}
OF_THE_ORDER = (
    replace(
        orders.ORDER, help="Job or order number", aliases=f"{orders.ORDER.aliases}, job, job no, job number, job id"
    ),
    orders.ITEM,
    replace(_OF_ORDERS["quantity"], help="Parts to make; 1 without this column"),
    *(_OF_ORDERS[name] for name in ("due", "description", "ready")),
)
COLUMNS = (
    *OF_THE_ORDER,
    replace(routings.OPERATION, help=f"Operation number; {ONLY_OPERATION} without this column", required=False),
    *(column for column in routings.COLUMNS if column.name not in ("item", "operation")),
)


@dataclass(frozen=True, slots=True)
class JobRow:
    row: int
    order: OrderRow
    routing: list[OperationRow]  # Shared by the jobs of one item.

    def _asdict(self) -> dict[str, Any]:
        """As a row of the file, which has room for one operation."""
        if len(self.routing) == 1:
            return self.order._asdict() | self.routing[0]._asdict()
        return self.order._asdict() | {"operation": [step.operation for step in self.routing]}


def operations_in(rows: Sequence[JobRow | OperationRow]) -> list[OperationRow]:
    """Each once, and in the sequence of its routing."""
    routings = {row.order.item: row.routing for row in rows if isinstance(row, JobRow)}
    return [step for steps in routings.values() for step in steps] or [
        row for row in rows if isinstance(row, OperationRow)
    ]


def rows_of(table: Table) -> list[JobRow]:
    """A row that has nothing but a tool belongs to the job above it."""
    records = [record for record in table.records if any(record.cells[name] != "" for name in ("order", "item"))]
    columns = [replace(column, required=True) if column.name == "quantity" else column for column in OF_THE_ORDER]
    listed = once_each(table, typed(table, columns, records), "order")
    jobs = [OrderRow(row, quantity=values.pop("quantity", 1), **values) for row, values in listed]
    if "quantity" not in table.headings:
        table.notes.append("The file has no quantities, so each job is one part.")
    of_item: dict[str | None, list[OperationRow]] = {}
    for operation in _operations(table):
        of_item.setdefault(operation.item, []).append(operation)
    return [JobRow(job.row, job, of_item.get(job.item, [])) for job in jobs]


def _operations(table: Table) -> list[OperationRow]:
    steps = replace(table, headings={"operation": "operation"} | table.headings, faults=[])
    if "operation" not in table.headings:
        steps.records = [
            Record(row, cells | {"operation": ONLY_OPERATION if cells["item"] != "" else ""})
            for row, cells in table.records
        ]
    operations = routings.rows_of(steps)
    table.faults[:] = dict.fromkeys([*table.faults, *steps.faults])
    return operations
