"""MAPICS's eight-week outlook."""

from datetime import date
from typing import NamedTuple

from planning.reader.tables.table import Table
from planning.reader.tables.typed import once_each, typed
from planning.reader.values.columns import Column, Holds

COLUMNS = (
    Column(
        "week",
        Holds.WEEK,
        "As 2027-W03, or a day in it",
        "wk, week no, week number, week start, week starting, Woche, KW",
        required=True,
    ),
    Column(
        "hours",
        Holds.NUMBER,
        "The load that MAPICS expects",
        "hrs, load, load hours, uren, Stunden",
        required=True,
        most=10_000,
        unit="hours",
        measures="load, workload",
    ),
)


class WeekRow(NamedTuple):
    row: int
    week: date  # Its Monday.
    hours: float


def rows_of(table: Table) -> list[WeekRow]:
    return [WeekRow(row, **values) for row, values in once_each(table, typed(table, COLUMNS), "week")]
