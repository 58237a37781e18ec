"""The top of a file as it stands, over which the planner says how to read it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from planning.imports.reader.columns import Column
from planning.imports.reader.grid import Row
from planning.imports.reader.header import Header
from planning.imports.reader.limits import HEADER_WITHIN_ROWS
from planning.imports.reader.units import without_unit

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

    def take(self, rows: Iterable[Row], header: Header, columns: Sequence[Column], positions: dict[str, int]) -> None:
        top = list(islice((row for row in rows if any(row.cells)), HEADER_WITHIN_ROWS + ROWS_BELOW))
        by_position = bool(header.missing and positions)
        likely = None if by_position else header.row if header.places else _likely_header(top)
        at = top.index(likely) if likely in top else 0
        shown = top[max(0, at - ROWS_ABOVE) : at + 1 + ROWS_BELOW]
        self.numbers = [row.number for row in shown]
        self.rows = [[_shown(cell) for cell in row.cells[:MOST_COLUMNS]] for row in shown]
        self.header = likely.number if likely and likely.cells else None
        self.places = dict(positions) if by_position else {name: found[0] for name, found in header.places.items()}
        timed = [column for column in columns if column.is_duration and column.name in header.places]
        titles = {column: header.row.cells[header.places[column.name][0]] for column in timed}
        strange = (title for column, title in titles.items() if not column.goes_by(title, column.headings()))
        self.unitless = next((_shown(title) for title in strange if not without_unit(title).unit), "")

    def take_sheets(self, names: Iterable[str], shown: str) -> None:
        self.sheets, self.sheet = [_shown(name) for name in islice(names, MOST_SHEETS)], _shown(shown)


def _likely_header(rows: Sequence[Row]) -> Row | None:
    """The first of the widest rows, if it is all words. A title is narrower, and data has numbers."""
    widest = max(rows, key=lambda row: len(row.cells) - row.cells.count(""), default=None)
    cells = [cell for cell in widest.cells if cell != ""] if widest else []
    return widest if all(isinstance(cell, str) and any(map(str.isalpha, cell)) for cell in cells) else None


def _shown(cell: object) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in str(cell)[:100])
