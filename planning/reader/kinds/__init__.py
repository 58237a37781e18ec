"""The kinds of import: the columns of each, and how its rows are made."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from planning.reader.kinds import capacity, fixtures, jobs, magazine, orders, programs, routings, tool_sets, tools
from planning.reader.tables.table import Table
from planning.reader.values.columns import Column


class ImportKind(NamedTuple):
    columns: Sequence[Column]
    rows_of: Callable[[Table], list[Any]]


ORDER_LISTS = ("orders", "jobs")
KINDS = {
    "orders": ImportKind(orders.COLUMNS, orders.rows_of),
    "routings": ImportKind(routings.COLUMNS, routings.rows_of),
    "tools": ImportKind(tools.COLUMNS, tools.rows_of),
    "fixtures": ImportKind(fixtures.COLUMNS, fixtures.rows_of),
    "magazine": ImportKind(magazine.COLUMNS, magazine.rows_of),
    "capacity": ImportKind(capacity.COLUMNS, capacity.rows_of),
    "programs": ImportKind(programs.COLUMNS, programs.rows_of),
    "tool-sets": ImportKind(tool_sets.COLUMNS, tool_sets.rows_of),
    "jobs": ImportKind(jobs.COLUMNS, jobs.rows_of),
}
