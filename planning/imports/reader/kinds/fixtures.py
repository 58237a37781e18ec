"""How many there are of each type of fixture."""

from typing import NamedTuple

from planning.imports.reader.columns import Column, Holds
from planning.imports.reader.table import Table
from planning.imports.reader.values import once_each, typed

FIXTURE = Column(
    "fixture",
    Holds.ID,
    "Type of fixture",
    "fixtures, fixture type, fixture id, fixture no, opspanning, Vorrichtung",
    required=True,
)
COLUMNS = (
    FIXTURE,
    Column("count", Holds.WHOLE, "How many", "quantity, qty, aantal, Anzahl", required=True, most=100, unit="pieces"),
)


class FixtureRow(NamedTuple):
    row: int
    fixture: str
    count: int  # type: ignore[assignment]  # The column's name; nobody counts in this tuple.


def rows_of(table: Table) -> list[FixtureRow]:
    return [FixtureRow(row, **values) for row, values in once_each(table, typed(table, COLUMNS), "fixture")]
