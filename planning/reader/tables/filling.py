"""Makes the table out of a grid: under its header, or by the positions that a mapping gives."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import count, takewhile
from typing import Any

from planning.reader.formats.grid import Grid, GridRow, Uncalculated, column_letters
from planning.reader.limits import MAX_ROWS, TOO_MANY_ROWS
from planning.reader.refusal import Refusal, as_shown, listed, noted, quoted
from planning.reader.tables.header import Header, check_header, check_positions, with_guesses
from planning.reader.tables.table import Record, Table, values_at
from planning.reader.values.columns import Column, Holds
from planning.reader.values.layout import StatedLayout
from planning.reader.values.numbers import readings
from planning.reader.values.units import SECONDS_IN, TIME_UNITS, plain, unit_named, without_unit, words_of
from planning.rulebook.saying import say, term

TOTAL = re.compile(r"(grand |sub)?(totals?|totaal|sum|summe|gesamt):?", re.IGNORECASE)
CODE_AND_NAME = re.compile(r"\[([^\]]+)\] .*", re.DOTALL)  # How Odoo shows a product.
DECORATION = re.compile(r"[-=_]+|```\w*|sep=.?|\([0-9]+ rows? affected\)")
NOTHING = re.compile(r"NULL|-|00[./]00[./]0000|0000-00-00|0{8}")  # How ERPs and people leave a count or a date empty.
UNIT_HEADING = {"unit", "uom", "einheit", "eenheid"}


def table_under(header: Header, grid: Grid, columns: Sequence[Column], layout: StatedLayout, notes: list[str]) -> Table:
    check_header(header, columns)
    titles = header.row.cells
    rows = [row for row in grid.rows if row.number > header.row.number]
    under: dict[str, str] = {}
    if not grid.is_json:
        notes += _rows_above(grid, header.row)
        if rows and (found := _units_in(rows[0], header, columns)) is not None:
            under, rows = found, rows[1:]
        rows = [row for row in rows if not _repeats(row, titles) and not _is_decoration(row)]
    header = with_guesses(header, columns, layout, partial(values_at, rows))
    headings = {name: quoted(titles[places[0]])[1:-1] for name, places in header.places.items()}
    table = Table(headings, layout, notes, grid.separator, grid.is_json, guessed=header.guessed)
    places = _with_further_columns(header, rows, columns, notes)
    used = {place for found in places.values() for place in found}
    for column in (column for column in columns if column.is_duration and column.name in header.places):
        place = header.places[column.name][0]
        if column.holds is Holds.NUMBER and (beside := _units_beside(titles, place, rows, used)) is not None:
            rows = [_with_unit(row, place, beside) for row in rows]
            used.add(beside)
            notes.append(say("reader.units_beside", heading=quoted(titles[place]), units=quoted(titles[beside])))
        _settle_unit(table, column, titles[place], under.get(column.name, ""))
    notes += _unread_columns(titles, rows, used)
    table.unread = {at: as_shown(title) for at, title in enumerate(titles) if title != "" and at not in used}
    _fill(table, grid, rows, places, len(titles), columns)
    return table


def _units_beside(titles: list[Any], place: int, rows: list[GridRow], used: set[int]) -> int | None:
    """The column in which an ERP gives each row's unit of that time: the next one, or one that is named after it."""
    title = str(titles[place])
    for at, heading in enumerate(map(str, titles)) if not without_unit(title).unit else ():
        is_its_own = at == place + 1 or plain(heading).startswith(plain(title))
        if is_its_own and at not in used and not UNIT_HEADING.isdisjoint(words_of(heading)):
            units = set(map(unit_named, values_at(rows, at)))
            if units and units <= SECONDS_IN.keys():
                return at
    return None


def _with_unit(row: GridRow, place: int, beside: int) -> GridRow:
    cells = list(row.cells)
    if max(place, beside) < len(cells) and cells[beside] != "" and readings(str(cells[place])[:50]):
        cells[place] = f"{cells[place]} {unit_named(cells[beside])}"
    return row._replace(cells=cells)


def _settle_unit(table: Table, column: Column, title: str, under: str) -> None:
    ours = column.goes_by(title, column.headings())
    # Our own exports are in our own units, whatever the site has set for the files of others.
    unit = under or (column.unit if title == column.name else without_unit(title).unit)
    if unit and unit not in TIME_UNITS:
        raise Refusal(say("reader.unit_unknown", heading=quoted(title), unit=term(column.unit)))
    if unit:
        table.units[column.name] = unit
    elif not ours and column.name not in table.layout.headings:
        table.need_units.add(column.name)
    taken = unit or table.layout.time_unit or ("" if column.name in table.need_units else column.unit)
    if taken and not (ours and taken == column.unit):
        table.notes.append(say("reader.read_in_unit", heading=quoted(title), unit=term(taken)))


def _with_further_columns(
    header: Header, rows: list[GridRow], columns: Sequence[Column], notes: list[str]
) -> dict[str, list[int]]:
    """A list may run on to the right of its heading, for as long as the columns have values and no heading."""
    places, titles = dict(header.places), header.row.cells
    for name in (column.name for column in columns if column.numbered and column.name in places):
        unheaded = _filled_places(rows, [place for place, title in enumerate(titles) if title != ""])
        if further := list(takewhile(unheaded.__contains__, count(places[name][-1] + 1))):
            letters = listed([column_letters(place) for place in further])
            notes.append(say("reader.columns_run_on", heading=quoted(titles[places[name][-1]]), columns=letters))
            places[name] = places[name] + further
    return places


def table_by_position(
    positions: dict[str, int], grid: Grid, columns: Sequence[Column], layout: StatedLayout, notes: list[str]
) -> Table:
    check_positions(positions, columns)
    if not layout.positions and not layout.spans:
        notes.append(say("reader.no_header"))
    headings = {name: f"{layout.columns.get(name, place + 1)} ({name})" for name, place in positions.items()}
    table = Table(headings, layout, notes, grid.separator)
    rows = [row for row in grid.rows if row.number > layout.skip_rows and not _is_decoration(row)]
    widths = Counter(len(row.cells) for row in rows)
    width = max(widths, key=lambda width: (widths[width], -width), default=0)
    if rows and max(widths) <= max(positions.values()):
        raise Refusal(say("reader.mapping_too_wide", needed=max(positions.values()) + 1, found=max(widths)))
    places = {name: [place] for name, place in positions.items()}
    for name in (column.name for column in columns if column.runs_on and column.name in places):
        further = range(positions[name] + 1, max(widths, default=0))
        places[name] += takewhile(lambda place: place not in positions.values(), further)
    unmapped = _filled_places(rows, {at for found in places.values() for at in found})
    notes += noted("reader.columns_unmapped", [str(place + 1) for place in unmapped])
    _fill(table, grid, rows, places, width, columns)
    return table


def _fill(
    table: Table, grid: Grid, rows: list[GridRow], places: dict[str, list[int]], width: int, columns: Sequence[Column]
) -> None:
    if rows and not table.is_json and _is_total(rows[-1], places, columns):
        table.notes.append(say("reader.total_row", row=rows.pop().number))
    if len(rows) > MAX_ROWS:
        raise Refusal(TOO_MANY_ROWS)
    used = {place for found in places.values() for place in found}
    table.columns, table.places, table.rows = columns, places, rows
    table.notes += _out_of_sight(grid, rows, used)
    narrowest = min((len(row.cells) for row in rows), default=0)
    keeps_to_columns = table.separator and not any(column.runs_on for column in columns)
    # An ERP lists an item's components on further rows, maybe under headings that were taken for the item's own.
    of_components = {"description", "material", *(["ordered_quantity"] if "quantity" in places else [])}
    remarks = {column.name for column in columns if column.is_remark}
    telling, empty = places.keys() - (table.guessed & of_components) - remarks, []
    needed = {place for name in places.keys() - remarks for place in places[name]}
    for row in rows if table.separator else _with_results(rows, needed):
        if flaw := row.flaw or (_misfit(row, width, narrowest) if keeps_to_columns else ""):
            table.fault(row.number, "", flaw)
            if not row.flaw and len(row.cells) > width and places.get(columns[0].name) == [0]:
                table.misfit_ids[row.number] = row.cells[0]
            continue
        cells = {name: _cell(row, found) for name, found in places.items()}
        if "item" not in cells or any(cells[name] != "" for name in telling):
            table.records.append(Record(row.number, _as_an_erp_means(cells, table.guessed) if table.guessed else cells))
        else:
            empty.append(str(row.number))
    table.notes += noted("reader.rows_empty", empty)


def _as_an_erp_means(cells: dict[str, Any], guessed: frozenset[str]) -> dict[str, Any]:
    if "due" in guessed and isinstance(cells["due"], list):
        cells["due"] = next((cell for cell in cells["due"] if not NOTHING.fullmatch(str(cell))), "")
    for name in guessed - {"order", "item", "operation"}:
        if isinstance(cells[name], str) and NOTHING.fullmatch(cells[name]):
            cells[name] = ""
    if "item" in guessed and (shown := CODE_AND_NAME.fullmatch(str(cells["item"]))):
        cells["item"] = shown[1]
    return cells


def _with_results(rows: list[GridRow], used: set[int]) -> Iterator[GridRow]:
    """A formula without a result matters only in a column that is read. Others may be filled down past the data."""
    for row in rows:
        formulas = {place: cell for place, cell in enumerate(row.cells) if isinstance(cell, Uncalculated)}
        if needed := sorted(used.intersection(formulas)):
            raise Refusal(say("reader.formula_without_result", address=formulas[needed[0]].address))
        if len(formulas) + row.cells.count("") < len(row.cells):
            yield row


def _cell(row: GridRow, places: list[int]) -> Any:
    if len(places) == 1:
        return row.cells[places[0]] if places[0] < len(row.cells) else ""
    return [row.cells[place] for place in places if place < len(row.cells) and row.cells[place] != ""] or ""


def _misfit(row: GridRow, width: int, narrowest: int) -> str:
    """An unquoted separator inside a value moves every later value one column to the right."""
    count = len(row.cells)
    if count > width and (count > narrowest or any(row.cells[width:])):
        return say("reader.too_many_values", values=count, columns=width)
    if count == 1 < width:
        return say("reader.one_value", cell=quoted(row.cells[0]), columns=width)
    return ""


def _repeats(row: GridRow, titles: list[Any]) -> bool:
    return row.cells == titles or (
        len(titles) == 1 and plain(str(row.cells[0])) == plain(str(titles[0])).removesuffix("s")
    )


def _units_in(row: GridRow, header: Header, columns: Sequence[Column]) -> dict[str, str] | None:
    """By column; None where it is no row of units. It may repeat headings that are merged over both rows."""
    names = {header.places[c.name][0]: c.name for c in columns if c.unit and c.name in header.places}
    read = {place for found in header.places.values() for place in found}
    titles = dict(enumerate(header.row.cells))
    stated = {place: str(cell) for place, cell in enumerate(row.cells) if cell not in ("", titles.get(place))}
    units = {names[place]: unit_named(text) for place, text in stated.items() if place in names}
    if all(place in names for place in read.intersection(stated)) and all(units.values()):
        return units if units or all(map(unit_named, stated.values())) else None
    return None


def _is_decoration(row: GridRow) -> bool:
    return all(cell == "" or (isinstance(cell, str) and DECORATION.fullmatch(cell)) for cell in row.cells)


def _is_total(row: GridRow, places: dict[str, list[int]], columns: Sequence[Column]) -> bool:
    label = next(cell for cell in row.cells if cell != "")
    named = [_cell(row, places[c.name]) for c in columns if c.name in places and c.holds in (Holds.ID, Holds.DATE)]
    return isinstance(label, str) and bool(TOTAL.fullmatch(label)) and all(cell in ("", label) for cell in named)


def _filled_places(rows: Sequence[GridRow], passing_over: Collection[int]) -> dict[int, GridRow]:
    """For each other column that holds a value, the first row that has one."""
    first: dict[int, GridRow] = {}
    open_places = [at for at in range(max((len(row.cells) for row in rows), default=0)) if at not in passing_over]
    for row in rows if open_places else ():
        if found := [at for at in open_places if at < len(row.cells) and row.cells[at] != ""]:
            first |= dict.fromkeys(found, row)
            open_places = [at for at in open_places if at not in first]
    return dict(sorted(first.items()))


def _unread_columns(titles: Sequence[Any], rows: Sequence[GridRow], used: Collection[int]) -> Iterator[str]:
    headed = [place for place, title in enumerate(titles) if title != ""]
    yield from noted("reader.columns_unread", [quoted(titles[place]) for place in headed if place not in used], 20)
    examples = [
        say("reader.column_with", column=column_letters(place), cell=quoted(row.cells[place]), row=row.number)
        for place, row in _filled_places(rows, {*headed, *used}).items()
    ]
    yield from noted("reader.columns_unheaded", examples)


def _rows_above(grid: Grid, header: GridRow) -> Iterator[str]:
    if above := [row for row in grid.rows if row.number < header.number and not str(row.cells[0]).startswith("sep=")]:
        starts = [
            say("reader.row_with", row=row.number, cell=quoted(next(cell for cell in row.cells if cell != "")))
            for row in above
        ]
        yield say("reader.rows_above", names=listed(starts, 3))


def _out_of_sight(grid: Grid, rows: Sequence[GridRow], used: Collection[int]) -> Iterator[str]:
    """A filter that somebody left on must not close the orders that it hides."""
    yield from noted("reader.rows_hidden", [str(row.number) for row in rows if row.number in grid.hidden_rows])
    yield from noted("reader.columns_hidden", list(map(column_letters, sorted(grid.hidden_columns & set(used)))))
