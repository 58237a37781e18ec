"""A list with a row for each job, which is both an order and its item's routing."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from planning.reader.kinds import orders, routings
from planning.reader.kinds.orders import OrderRow, columns
from planning.reader.kinds.orders.bad_rows import BadRows, number_in
from planning.reader.kinds.orders.columns import COUNTS, ITEM, ORDER, QUANTITY, STATES
from planning.reader.kinds.orders.statuses import Statuses
from planning.reader.kinds.routings import OperationRow
from planning.reader.kinds.routings.columns import LOT_SIZE, OPERATION
from planning.reader.kinds.routings.times import Lot
from planning.reader.refusal import Doubts, noted
from planning.reader.tables.table import Record, Table
from planning.reader.values.layout import COMPLETE
from planning.rulebook.saying import say
from planning.rulebook.spellings import operation_key

TALLIES = [column.name for column in (columns.OPEN_QUANTITY, columns.MADE, columns.DELIVERED, columns.SCRAPPED)]
STANDING = [column.name for column in STATES]
ONLY_OPERATION = "10"
OF_THE_ORDER = (
    replace(ORDER, help="Job or order number", aliases=f"{ORDER.aliases}, job, job no, job number, job id"),
    ITEM,
    replace(QUANTITY, help="Parts to make; 1 without this column", required=False, unless=""),
    replace(columns.DUE, required=False),
    columns.DESCRIPTION,
    columns.READY,
    columns.CUSTOMER,
)
PROGRESS = (*(column for column in COUNTS if column is not QUANTITY), *STATES)
COLUMNS = (
    *OF_THE_ORDER,
    replace(OPERATION, help=f"Operation number; {ONLY_OPERATION} without this column", required=False),
    *(column for column in routings.COLUMNS if column.name not in (ITEM.name, OPERATION.name, LOT_SIZE.name)),
    *PROGRESS,
)


def as_whole_jobs(table: Table, typed: Sequence[Record], filled: list[Record]) -> list[Record]:
    """A list may tell the progress of each operation. A job is only as far as all of its operations are.

    `typed` are the rows as they stand, and `filled` the same with what their job's first row says.
    """
    names = [name for name in (*TALLIES, *STANDING) if name in table.headings]
    if not names or "operation" not in table.headings:
        return filled
    own, steps = dict(typed), defaultdict[str, dict[str, Record]](dict)
    for row, cells in filled:
        if (code := own[row]["operation"]) != "":
            steps[str(cells["order"])].setdefault(operation_key(str(code)), Record(row, own[row]))
    statuses = Statuses(replace(table, faults=[], doubts=Doubts()))
    progress, begun = {}, []
    for job, by_code in steps.items():
        rows = [by_code[code] for code in (sorted(by_code, key=int) if "".join(by_code).isdecimal() else by_code)]
        differing = [name for name in names if len({str(row.cells[name]) for row in rows}) > 1]
        if differing := [name for name in differing if not _is_said_once(table, statuses, name, rows)]:
            to_do = next((row for row in rows if not _is_complete(statuses, row)), rows[-1])
            progress[job] = {name: (rows[-1] if name in TALLIES else to_do).cells[name] for name in differing}
            if not _is_complete(statuses, to_do) and (to_do is not rows[0] or set(differing) & set(TALLIES)):
                begun.append(job)
    table.notes += noted("reader.jobs_begun", begun)
    return [Record(row, cells | progress.get(str(cells["order"]), {})) for row, cells in filled]


def _is_complete(statuses: Statuses, row: Record) -> bool:
    standing = statuses.of(row)
    return standing is not None and standing.meaning == COMPLETE


def _is_said_once(table: Table, statuses: Statuses, name: str, rows: Sequence[Record]) -> bool:
    """For the whole job, on the one row that names it. To the right of the operation it could be that one's."""
    first, *others = sorted(rows, key=lambda row: row.row)
    if any(row.cells[name] != "" or row.cells["order"] != "" for row in others):
        return name in STANDING and _only_holds(statuses, name, rows)
    tells_of_work = _is_some(first.cells[name]) if name in TALLIES else _is_complete(statuses, first)
    if tells_of_work and table.places[name] > table.places["operation"]:
        table.fault(first.row, name, say("reader.job_or_operation"))
    return True


def _only_holds(statuses: Statuses, name: str, rows: Sequence[Record]) -> bool:
    """A word on the first row alone, unless it says that the work is done, is the job's."""
    return all(row.cells[name] == "" for row in rows[1:]) and not _is_complete(statuses, rows[0])


def _is_some(cell: Any) -> bool:
    return columns.is_ticked(str(cell)) is not False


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
