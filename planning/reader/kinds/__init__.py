"""The kinds of import: the columns of each, and how its rows are made."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from planning.reader.kinds import (
    capacity,
    fixtures,
    jobs,
    magazine,
    orders,
    programs,
    routings,
    tool_sets,
    tools,
)
from planning.reader.tables.table import Table
from planning.reader.values.columns import Column


class Kind(NamedTuple):
    columns: Sequence[Column]
    rows_of: Callable[[Table], list[Any]]


ORDER_LISTS = ("orders", "jobs")
KINDS = {
    "orders": Kind(orders.COLUMNS, orders.rows_of),
    "routings": Kind(routings.COLUMNS, routings.rows_of),
    "tools": Kind(tools.COLUMNS, tools.rows_of),
    "fixtures": Kind(fixtures.COLUMNS, fixtures.rows_of),
    "magazine": Kind(magazine.COLUMNS, magazine.rows_of),
    "capacity": Kind(capacity.COLUMNS, capacity.rows_of),
    "programs": Kind(programs.COLUMNS, programs.rows_of),
    "tool-sets": Kind(tool_sets.COLUMNS, tool_sets.rows_of),
    "jobs": Kind(jobs.COLUMNS, jobs.rows_of),
}
