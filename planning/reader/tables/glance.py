"""The top of a file as it stands, over which the planner says how to read it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from planning.reader.formats.grid import GridRow
from planning.reader.limits import HEADER_WITHIN_ROWS
from planning.reader.refusal import as_shown
from planning.reader.tables.header import Header
from planning.reader.tables.table import Table
from planning.reader.values.columns import Column
from planning.reader.values.units import without_unit

ROWS_ABOVE, ROWS_BELOW = 4, 5
MOST_COLUMNS = 100
MOST_SHEETS = 100


@dataclass
class Glance:
    """The reader fills it in as it goes, so that a file that is then refused has one too."""

    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    sheet_is_open: bool = False  # Several fit, or the one that was named is not there.
    numbers: list[int] = field(default_factory=list)  # Of its rows.
    rows: list[list[str]] = field(default_factory=list)
    header: int | None = None  # The number of the row that has, or seems to have, the headings.
    places: dict[str, int] = field(default_factory=dict)  # Of our columns, as far as they were found.
    unitless: str = ""  # A heading over lengths of time that states no unit.
    time_is_open: str = ""  # One that may be for a piece, a load or a lot.
    doubtful: list[str] = field(default_factory=list)  # Headings that may change what is to be made.
    unknown_statuses: list[str] = field(default_factory=list)
    rests_on_guesses: bool = False  # Its header is an ERP's.
    has_few_bad_rows: bool = False

    def take(
        self, rows: Iterable[GridRow], header: Header, columns: Sequence[Column], positions: dict[str, int]
    ) -> None:
        top = list(islice((row for row in rows if any(row.cells)), HEADER_WITHIN_ROWS + ROWS_BELOW))
        by_position = bool(header.missing and positions)
        likely = None if by_position else header.row if header.places else _likely_header(top)
        at = top.index(likely) if likely in top else 0
        shown = top[max(0, at - ROWS_ABOVE) : at + 1 + ROWS_BELOW]
        self.numbers = [row.number for row in shown]
        self.rows = [[as_shown(cell) for cell in row.cells[:MOST_COLUMNS]] for row in shown]
        self.header = likely.number if likely and likely.cells else None
        self.places = dict(positions) if by_position else {name: found[0] for name, found in header.places.items()}
        self.rests_on_guesses = header.rests_on_guesses
        timed = [column for column in columns if column.is_duration and column.name in header.places]
        titles = {column: header.row.cells[header.places[column.name][0]] for column in timed}
        strange = (title for column, title in titles.items() if not column.goes_by(title, column.headings()))
        self.unitless = next((as_shown(title) for title in strange if not without_unit(title).unit), "")

    def take_findings(self, table: Table) -> None:
        """What only the rows could tell."""
        self.places = {name: found[0] for name, found in table.places.items()} if self.places else {}
        self.time_is_open, self.doubtful = table.doubts.time, table.doubts.columns
        self.unknown_statuses = table.doubts.statuses

    def take_sheets(self, names: Iterable[str], shown: str) -> None:
        self.sheets, self.sheet = [as_shown(name) for name in islice(names, MOST_SHEETS)], as_shown(shown)


def _likely_header(rows: Sequence[GridRow]) -> GridRow | None:
    """The first of the widest rows, if it is all words. A title is narrower, and data has numbers."""
    widest = max(rows, key=lambda row: len(row.cells) - row.cells.count(""), default=None)
    cells = [cell for cell in widest.cells if cell != ""] if widest else []
    return widest if all(isinstance(cell, str) and any(map(str.isalpha, cell)) for cell in cells) else None
