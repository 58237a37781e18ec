"""MAPICS's eight-week outlook."""

from datetime import date
from typing import NamedTuple

from planning.imports.reader.columns import Column, Holds
from planning.imports.reader.table import Table
from planning.imports.reader.values import once_each, typed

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
