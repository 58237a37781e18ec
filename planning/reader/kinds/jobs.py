"""A list with a row for each job, which is both an order and its item's routing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from planning.reader.kinds import orders, routings
from planning.reader.kinds.orders import OrderRow
from planning.reader.kinds.orders.bad_rows import BadRows, number_in
from planning.reader.kinds.orders.by_operation import as_whole_jobs
from planning.reader.kinds.orders.columns import COUNTS, DESCRIPTION, DUE, ITEM, ORDER, QUANTITY, READY, STATES
from planning.reader.kinds.routings import OperationRow
from planning.reader.kinds.routings.columns import LOT_SIZE, OPERATION
from planning.reader.kinds.routings.times import Lot
from planning.reader.tables.table import Record, Table
from planning.rulebook.saying import say

ONLY_OPERATION = "10"
OF_THE_ORDER = (
    replace(ORDER, help="Job or order number", aliases=f"{ORDER.aliases}, job, job no, job number, job id"),
    ITEM,
    replace(QUANTITY, help="Parts to make; 1 without this column", required=False, unless=""),
    replace(DUE, required=False),
    DESCRIPTION,
    READY,
)
PROGRESS = (*(column for column in COUNTS if column is not QUANTITY), *STATES)
COLUMNS = (
    *OF_THE_ORDER,
    replace(OPERATION, help=f"Operation number; {ONLY_OPERATION} without this column", required=False),
    *(column for column in routings.COLUMNS if column.name not in (ITEM.name, OPERATION.name, LOT_SIZE.name)),
    *PROGRESS,
)


@dataclass(frozen=True, slots=True)
class JobRow:
    row: int
    order: OrderRow
    routing: list[OperationRow]  # Shared by the jobs of one item.

    @property
    def is_open(self) -> bool:
        return self.order.is_open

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
    steps = table.records
    table.records = as_whole_jobs(table, steps, list(_filled_down(table)))
    jobs = orders.rows_of(table, OF_THE_ORDER)
    if not any(column.name in table.headings for column in COUNTS):
        table.notes.append(say("reader.no_quantities"))
    numbers = {row: number_in(cells["order"]) for row, cells in table.records}
    over = {job.order for job in jobs if not job.is_open}
    lots = {job.order: Lot(job.order, job.lot) for job in jobs if job.lot}
    of_rows = {row: lots[number] for row, number in numbers.items() if number in lots}
    routed = _routings(table, [step for step in steps if numbers[step.row] not in over], of_rows)
    if table.faults and table.layout.skip_bad_rows:
        bad = set(BadRows.of(table).orders)
        quiet = replace(table, notes=[])
        routed = _routings(quiet, [step for step in steps if numbers[step.row] not in over | bad], of_rows)
        if "operation" in table.headings:  # The bad job may have had operations that the others do not name.
            doubtful = {number_in(cells["item"]) for row, cells in table.records if numbers[row] in bad}
            routed = {item: own for item, own in routed.items() if item not in doubtful & table.layout.routings.keys()}
    return [JobRow(job.row, job, routed.get(job.item or "", [])) for job in jobs]


def _filled_down(table: Table) -> Iterator[Record]:
    """A job is spelt out on its first row. Its further operations and tools need not repeat it."""
    names = [column.name for column in (*OF_THE_ORDER, *PROGRESS)]
    above: dict[str, Any] = {}
    last = 0
    unsplit = [Record(fault.row, {}) for fault in table.faults]
    for row, cells in sorted([*table.records, *unsplit], key=lambda record: record.row):
        if not cells:
            if above and table.layout.skip_bad_rows and not number_in(table.misfit_ids.get(row, "")):
                table.fault(last, "", say("reader.may_go_on", row=row))
            above = {}
            continue
        last = row
        stated = {name: cells[name] for name in names if cells.get(name, "") != ""}
        is_same = stated["order"] == above.get("order") if "order" in stated else "item" not in stated
        above = above | stated if is_same else stated
        yield Record(row, cells | above)


def _routings(table: Table, records: list[Record], lots: Mapping[int, Lot]) -> dict[str, list[OperationRow]]:
    """A further row of a job may leave out the item, but a new job must not get that of the one above."""
    filled = dict(table.records)
    steps, job, own = replace(table, headings={"operation": "operation"} | table.headings, faults=[]), None, []
    for row, cells in records:
        is_new, job = filled[row]["order"] != job, filled[row]["order"]
        step = {column.name: cells[column.name] for column in routings.COLUMNS if column.name in cells}
        if "operation" not in table.headings:
            step["operation"] = ONLY_OPERATION if cells["item"] != "" or cells["order"] != "" else ""
        if filled[row]["item"] != "":
            own.append(Record(row, step | ({"item": filled[row]["item"]} if is_new or step["operation"] != "" else {})))
    routed: dict[str, list[OperationRow]] = {}
    for operation in routings.rows_of(steps, own, lots):
        routed.setdefault(operation.item, []).append(operation)
    table.faults[:] = dict.fromkeys([*table.faults, *steps.faults])
    return routed
