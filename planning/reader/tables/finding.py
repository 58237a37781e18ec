"""Tells a file's format from its content, never from its name, and finds the table in it."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice

from planning.reader.formats.delimited import cut_rows, separators_for, spans_under, split_rows
from planning.reader.formats.grid import Grid, GridRow, filled_rows
from planning.reader.formats.workbook import sheets_of
from planning.reader.limits import HEADER_WITHIN_ROWS, MAX_LINES, MAX_ROWS, TOO_MANY_ROWS
from planning.reader.refusal import Refusal, quoted
from planning.reader.tables.filling import table_by_position, table_under
from planning.reader.tables.glance import Glance
from planning.reader.tables.header import Header, best_header
from planning.reader.tables.table import Table
from planning.reader.values.columns import Column
from planning.reader.values.layout import StatedLayout
from planning.reader.values.units import plain
from planning.rulebook.saying import say, term


def workbook_table(
    data: bytes, kind: str, columns: Sequence[Column], layout: StatedLayout, notes: list[str], glance: Glance
) -> Table:
    found = sheets_of(data)
    sheets = {name: grid for name, grid in found.items() if grid and grid.rows}
    if not sheets:
        raise Refusal(say("reader.empty_workbook"))
    headers = {name: best_header(grid.rows, columns, layout) for name, grid in sheets.items()}
    name = max(headers, key=lambda name: headers[name].fit)
    try:
        name = _sheet_to_read(headers, kind, layout, any(column.runs_on for column in columns))
    except Refusal:
        glance.sheet_is_open = True
        raise
    finally:
        glance.take_sheets(sheets, name)
        glance.take(sheets[name].rows, headers[name], columns, _positions(headers[name], columns, layout))
    table = sheet_table(sheets[name], columns, layout, notes)
    table.sheet = name
    table.other_sheets = {other: grid for other, grid in found.items() if other != name and (not grid or grid.rows)}
    return table


def sheet_table(grid: Grid, columns: Sequence[Column], layout: StatedLayout, notes: list[str]) -> Table:
    header = best_header(grid.rows, columns, layout)
    if header.missing and (positions := _positions(header, columns, layout)):
        return table_by_position(positions, grid, columns, layout, notes)
    return table_under(header, grid, columns, layout, notes)


def _positions(header: Header, columns: Sequence[Column], layout: StatedLayout) -> dict[str, int]:
    """The site's, or else the kind's own for a file in which no heading is known."""
    usual = {column.name: column.place for column in columns if column.place is not None}
    return layout.positions or ({} if header.places else usual)


def _sheet_to_read(headers: dict[str, Header], kind: str, layout: StatedLayout, needs_no_header: bool) -> str:
    fitting = [name for name, header in headers.items() if not header.missing]
    surely = [name for name in fitting if not headers[name].rests_on_guesses]
    for wanted, among in ((layout.sheet, list(headers)), (kind, list(headers) if needs_no_header else fitting)):
        for name in among:
            if wanted and plain(name) == plain(wanted):
                return name
    if layout.sheet and len(headers) > 1:
        raise Refusal(say("reader.no_such_sheet", sheet=quoted(layout.sheet), sheets=map(quoted, headers)))
    candidates = surely or fitting or (list(headers) if layout.positions or needs_no_header else [])
    if len(candidates) > 1:
        names = map(quoted, candidates)
        raise Refusal(say("reader.sheet_ambiguous", sheets=names, kind=term(kind), name=quoted(kind)))
    return max(headers, key=lambda name: headers[name].fit)


def keyed_table(grid: Grid, columns: Sequence[Column], layout: StatedLayout, notes: list[str], glance: Glance) -> Table:
    """Of a grid whose first row is known to be its header."""
    if not grid.rows:
        return Table({}, layout, notes)
    header = best_header(grid.rows[:1], columns, layout)
    glance.take(grid.rows, header, columns, {})
    return table_under(header, grid, columns, layout, notes)


def text_table(text: str, columns: Sequence[Column], layout: StatedLayout, notes: list[str], glance: Glance) -> Table:
    """A header wins over a mapping by position, so that a site with such a mapping can still import our exports."""
    if text.count("\n") > MAX_LINES:
        raise Refusal(TOO_MANY_ROWS)
    headers = {mark: best_header(split_rows(text, mark), columns, layout) for mark in separators_for(text)}
    separator = max(headers, key=lambda mark: (headers[mark].fit, len(headers[mark].row.cells)))
    header = headers[separator]
    _count_rows(text, header.row.number)
    positions = _positions(header, columns, layout)
    if header.missing and (positions or not header.places):
        separator = steadiest_separator(text)
    glance.take(split_rows(text, separator), header, columns, positions)
    if header.missing and layout.spans:
        grid = Grid(filled_rows(cut_rows(text.split("\n"), list(layout.spans.values()))))
        return table_by_position({name: place for place, name in enumerate(layout.spans)}, grid, columns, layout, notes)
    if header.missing and not layout.positions and (listing := _listing(text, columns, layout)):
        glance.take(listing[1].rows, listing[0], columns, {})
        return table_under(*listing, columns, layout, notes)
    if header.missing and positions:
        return table_by_position(positions, _delimited(text, separator), columns, layout, notes)
    if layout.positions or layout.spans:
        notes.append(say("reader.header_wins"))
    return table_under(header, _delimited(text, separator), columns, layout, notes)


def _count_rows(text: str, above: int) -> None:
    """Refuses an overlong file before it is taken apart."""
    if text.count("\n") > MAX_ROWS and sum(bool(line.strip(' \t,;|"')) for line in text.split("\n")[above:]) > MAX_ROWS:
        raise Refusal(TOO_MANY_ROWS)


def _delimited(text: str, separator: str) -> Grid:
    return Grid(filled_rows(split_rows(text, separator)), separator)


def steadiest_separator(text: str) -> str:
    """The one that cuts most rows cleanly into equally many cells. A comma may be a decimal comma, so it comes last."""

    def steadiness(separator: str) -> tuple[int, bool]:
        rows = islice(split_rows(text, separator), HEADER_WITHIN_ROWS)
        widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1 and not row.flaw)
        return max(widths.values(), default=0), separator != ","

    return max(separators_for(text), key=steadiness)


def _listing(text: str, columns: Sequence[Column], layout: StatedLayout) -> tuple[Header, Grid] | None:
    """A fixed-width file with a header, whose columns blanks set apart."""
    lines = text.split("\n")
    words = (GridRow(number, line[:2000].split()) for number, line in enumerate(lines[:HEADER_WITHIN_ROWS]))
    likely = best_header(words, columns, layout)
    if len(likely.places) < 2:
        return None
    first = likely.row.number
    grid = Grid(filled_rows(cut_rows(lines, spans_under(lines[first:]), first)))
    header = best_header(grid.rows[:1], columns, layout)
    return None if header.missing else (header, grid)
