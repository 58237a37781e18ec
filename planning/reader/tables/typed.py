"""Gives each cell of a table its column's type, and notes each that has none."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from functools import partial
from typing import Any

from planning.reader.refusal import BadValue, quoted
from planning.reader.tables.table import Record, Table
from planning.reader.values.columns import Column, Holds
from planning.reader.values.dates import Dates, Weeks
from planning.reader.values.durations import Durations
from planning.reader.values.numbers import Numbers, proven_marks
from planning.reader.values.text import read_id, read_text, read_yes_no, unguarded
from planning.rulebook.saying import say

NUMERIC = (Holds.WHOLE, Holds.NUMBER)
AS_WRITTEN = say("reader.days_as_written")
SIMPLE: dict[Holds, Callable[[Any], Any]] = {
    Holds.ID: read_id,
    Holds.TEXT: read_text,
    Holds.YES_NO: read_yes_no,
    Holds.LIST: lambda cell: cell,
}


def typed(table: Table, columns: Sequence[Column], records: Sequence[Record] | None = None) -> Iterator[Record]:
    """The rows without a fault. Empty cells are left out, so that the row types' defaults apply."""
    records = table.records if records is None else records
    present = [column for column in columns if column.name in table.headings]
    mark = decimal_mark(table, {*present, *table.columns})
    readers = [(column, _reader(column, table, records, mark)) for column in present]
    unticked = {column.name: False for column in present if _is_ticked(column, records)}
    for row, cells in records:
        values, faults_before = dict(unticked), len(table.faults)
        for column, read in readers:
            cell = cells[column.name] if table.is_json else unguarded(cells[column.name])
            try:
                if cell != "":
                    values[column.name] = read(cell)
                elif column.required and all(cells.get(name, "") == "" for name in column.stand_ins):
                    raise BadValue(say("reader.empty_cell"))
            except BadValue as error:
                table.fault(row, column.name, error.cause)
        if len(table.faults) == faults_before:
            yield Record(row, values)


def _is_ticked(column: Column, records: Sequence[Record]) -> bool:
    """Where an x stands for yes, an empty cell is a no, whatever the column's default."""
    return column.holds is Holds.YES_NO and any(record.cells[column.name] in ("x", "X") for record in records)


def decimal_mark(table: Table, columns: Iterable[Column]) -> str:
    names = {column.name for column in columns if column.holds in NUMERIC and column.name in table.headings}
    proven = proven_marks(record.cells[name] for record in table.records for name in names)
    return proven.pop() if len(proven) == 1 else table.layout.decimal_mark


def _reader(column: Column, table: Table, records: Sequence[Record], mark: str) -> Callable[[Any], Any]:
    if column.holds in SIMPLE:
        return SIMPLE[column.holds]
    cells = [record.cells[column.name] for record in records]
    if column.holds is Holds.DATE:
        return _dates(table, cells)
    if column.holds is Holds.MOMENT:
        # Few rows have one, so the due dates help to tell day from month.
        return _dates(table, [*cells, *(record.cells.get("due", "") for record in records)]).moment
    if column.holds is Holds.WEEK:
        return Weeks(cells, partial(_dates, table), date.today())  # noqa: DTZ011 - only tells the nearest year
    return number_reader(column, table, cells, mark)


def _dates(table: Table, cells: Sequence[Any]) -> Dates:
    dates = Dates(cells, table.layout.date_order, table.layout.time_zone)
    if dates.has_moments and not table.layout.time_zone and AS_WRITTEN not in table.notes:
        table.notes.append(AS_WRITTEN)
    return dates


def number_reader(column: Column, table: Table, cells: Sequence[Any], mark: str) -> Callable[[Any], float]:
    numbers = Numbers(column, cells, mark, point_is_usual=table.is_json or table.separator == ",")
    if numbers.takes_for_padded and column.holds is Holds.WHOLE and not numbers.point_is_usual:
        elsewhere = proven_marks(value for place in table.unread for value in table.values_at(place))
        if len(elsewhere) == 1:
            numbers.mark = elsewhere.pop()
        elif _may_be_thousands(table, numbers.mark):
            numbers.mark = ""
        else:
            table.notes.append(say("reader.padded", heading=quoted(table.headings[column.name]), mark=numbers.mark))
    if not column.is_duration:
        return numbers
    usual = "" if column.name in table.need_units else column.unit
    return Durations(column, numbers, table.units.get(column.name, ""), table.layout.time_unit, usual)


def _may_be_thousands(table: Table, mark: str) -> bool:
    """Those who write 14.01.2027 write 2.000 for two thousand, and those who write 01/14/2027 write 2,000."""
    dates = (str(cells.get("due", "")) for _, cells in table.records)
    return any(text.count({".": ".", ",": "/"}[mark]) == 2 for text in dates)


def once_each(table: Table, records: Iterable[Record], key: str) -> list[Record]:
    """A row that is repeated exactly counts once; a repeat with other values is a fault."""
    first: dict[Any, Record] = {}
    for record in records:
        earlier = first.setdefault(record.cells[key], record)
        if earlier.cells != record.cells:
            name = next(n for n in (*record.cells, *earlier.cells) if record.cells.get(n) != earlier.cells.get(n))
            cause = say("reader.twice", column=key, cell=quoted(record.cells[key]), row=earlier.row)
            table.fault(record.row, name, cause)
    return list(first.values())
