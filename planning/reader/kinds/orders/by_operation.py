"""A job list may tell the progress of each operation. A job is only as far as all of its operations are."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from planning.reader.kinds.orders.columns import DELIVERED, MADE, OPEN_QUANTITY, SCRAPPED, STATES, is_ticked
from planning.reader.kinds.orders.statuses import Statuses
from planning.reader.refusal import Doubts, noted
from planning.reader.tables.table import Record, Table
from planning.reader.values.layout import COMPLETE
from planning.rulebook.saying import say
from planning.rulebook.spellings import operation_key

TALLIES = [column.name for column in (OPEN_QUANTITY, MADE, DELIVERED, SCRAPPED)]
STANDING = [column.name for column in STATES]


def as_whole_jobs(table: Table, typed: Sequence[Record], filled: list[Record]) -> list[Record]:
    """`typed` are the rows as they stand, and `filled` the same with what their job's first row says."""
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
    return is_ticked(str(cell)) is not False
