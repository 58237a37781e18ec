"""How many there are of each type of fixture."""

from typing import NamedTuple

from planning.reader.refusal import BadValue, quoted
from planning.reader.tables.table import Table
from planning.reader.tables.typed import once_each, typed
from planning.reader.values.columns import Column, Holds
from planning.reader.values.numbers import read_number_list
from planning.rulebook.saying import say

FIXTURE = Column(
    "fixture",
    Holds.ID,
    "Type of fixture",
    "fixtures, fixture type, fixture id, fixture no, opspanning, Vorrichtung",
    required=True,
)
COUNT = Column(
    "count",
    Holds.WHOLE,
    "How many",
    "quantity, qty, aantal, Anzahl",
    required=True,
    unless="pallets",
    most=100,
    unit="pieces",
)
COLUMNS = (
    FIXTURE,
    COUNT,
    Column("pallets", Holds.LIST, 'The number of the pallet of each, as "3 7"', "pallet numbers, pallet no"),
)


class FixtureRow(NamedTuple):
    row: int
    fixture: str
    count: int  # type: ignore[assignment]  # The column's name; nobody counts in this tuple.
    pallets: list[int] | None = None


def rows_of(table: Table) -> list[FixtureRow]:
    rows = []
    carried: dict[int, str] = {}
    for row, values in once_each(table, typed(table, COLUMNS), "fixture"):
        try:
            pallets = read_number_list(values.get("pallets", ""))
            rows.append(FixtureRow(row, values["fixture"], values.get("count", len(pallets)), pallets or None))
            _check_pallets(rows[-1], carried)
        except BadValue as error:
            table.fault(row, "pallets", error.cause)
    return rows


def _check_pallets(row: FixtureRow, carried: dict[int, str]) -> None:
    if row.count > COUNT.most:
        raise BadValue(say("reader.too_many_pallets", most=COUNT.most))
    if row.pallets and len(row.pallets) != row.count:
        raise BadValue(say("reader.pallets_differ", fixtures=row.count, given=len(row.pallets)))
    for number in row.pallets or ():
        if number in carried:
            raise BadValue(say("reader.pallet_taken", pallet=number, fixture=quoted(carried[number])))
        carried[number] = row.fixture
