"""A grid's data rows with their cells under our column names."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from planning.imports.reader.columns import UNITS, Column, Holds, plain
from planning.imports.reader.grid import Grid, Row
from planning.imports.reader.header import Header, check_header, missing_from
from planning.imports.reader.layout import Layout
from planning.imports.reader.limits import MAX_ROWS, TOO_MANY_ROWS
from planning.imports.reader.refusal import Fault, Refusal, quoted

TOTAL = re.compile(r"(grand |sub)?(totals?|totaal|sum|summe|gesamt):?", re.IGNORECASE)
DECORATION = re.compile(r"[-=_]+|```\w*|sep=.?")


class Record(NamedTuple):
    row: int
    cells: dict[str, Any]


@dataclass
class Table:
    """Collects the faults and notes of every later step, so that one refusal names all bad rows."""

    headings: dict[str, str]  # As the file calls each of our columns.
    layout: Layout
    notes: list[str]
    separator: str = ""
    is_json: bool = False
    records: list[Record] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    def fault(self, row: int, name: str, cause: str) -> None:
        self.faults.append(Fault(row, self.headings.get(name, name), cause))


def table_under(header: Header, grid: Grid, columns: Sequence[Column], layout: Layout, notes: list[str]) -> Table:
    check_header(header, columns)
    titles = header.row.cells
    used = {place for places in header.places.values() for place in places}
    if unused := [quoted(title) for place, title in enumerate(titles) if title != "" and place not in used]:
        notes.append(f"Columns not read: {', '.join(unused[:20])}{' and more' if len(unused) > 20 else ''}.")
    headings = {name: quoted(titles[places[0]])[1:-1] for name, places in header.places.items()}
    table = Table(headings, layout, notes, grid.separator, grid.is_json)
    rows = [row for row in grid.rows if row.number > header.row.number]
    if not grid.is_json:
        if rows and _gives_units(rows[0], header, columns):
            del rows[0]
        rows = [row for row in rows if not _repeats(row, titles) and not _is_decoration(row)]
    _fill(table, rows, header.places, len(titles), columns)
    return table


def table_by_position(
    positions: dict[str, int], grid: Grid, columns: Sequence[Column], layout: Layout, notes: list[str]
) -> Table:
    if missing := missing_from(positions, columns):
        raise Refusal(f"The column mapping does not say where to find: {', '.join(missing)}.")
    table = Table({name: f"{layout.columns[name]} ({name})" for name in positions}, layout, notes, grid.separator)
    rows = [row for row in grid.rows if row.number > layout.skip_rows and not _is_decoration(row)]
    widths = Counter(len(row.cells) for row in rows)
    width = max(widths, key=lambda width: (widths[width], -width), default=0)
    if rows and max(widths) <= max(positions.values()):
        raise Refusal(f"The column mapping needs {max(positions.values()) + 1} columns; the file has {max(widths)}.")
    _fill(table, rows, {name: [place] for name, place in positions.items()}, width, columns)
    return table


def _fill(table: Table, rows: list[Row], places: dict[str, list[int]], width: int, columns: Sequence[Column]) -> None:
    if rows and not table.is_json and _is_total(rows[-1], places, columns):
        table.notes.append(f"Row {rows.pop().number} is a total and was left out.")
    if len(rows) > MAX_ROWS:
        raise Refusal(TOO_MANY_ROWS)
    narrowest = min((len(row.cells) for row in rows), default=0)
    for row in rows:
        if flaw := row.flaw or (table.separator and _misfit(row, width, narrowest)):
            table.fault(row.number, "", flaw)
        else:
            table.records.append(Record(row.number, {name: _cell(row, found) for name, found in places.items()}))


def _cell(row: Row, places: list[int]) -> Any:
    if len(places) == 1:
        return row.cells[places[0]] if places[0] < len(row.cells) else ""
    return [row.cells[place] for place in places if place < len(row.cells) and row.cells[place] != ""] or ""


def _misfit(row: Row, width: int, narrowest: int) -> str:
    """An unquoted separator inside a value moves every later value one column to the right."""
    count = len(row.cells)
    if count > width and (count > narrowest or any(row.cells[width:])):
        return f"has {count} values for {width} columns; put a value that holds the separator in quotes"
    if count == 1 < width:
        return f"has one value, {quoted(row.cells[0])}, for {width} columns"
    return ""


def _repeats(row: Row, titles: list[Any]) -> bool:
    return row.cells == titles or (len(titles) == 1 and plain(str(row.cells[0])) == plain(titles[0]).removesuffix("s"))


def _gives_units(row: Row, header: Header, columns: Sequence[Column]) -> bool:
    """Only our own units: under a row that says "h", minutes would be misread."""
    units = {header.places[c.name][0]: UNITS[c.unit] for c in columns if c.unit and c.name in header.places}
    return all(plain(str(cell)) in {"", *units.get(place, ())} for place, cell in enumerate(row.cells))


def _is_decoration(row: Row) -> bool:
    return all(cell == "" or (isinstance(cell, str) and DECORATION.fullmatch(cell)) for cell in row.cells)


def _is_total(row: Row, places: dict[str, list[int]], columns: Sequence[Column]) -> bool:
    label = next(cell for cell in row.cells if cell != "")
    named = [_cell(row, places[c.name]) for c in columns if c.name in places and c.holds in (Holds.ID, Holds.DATE)]
    return isinstance(label, str) and bool(TOTAL.fullmatch(label)) and all(cell in ("", label) for cell in named)
