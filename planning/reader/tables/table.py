"""A grid's data rows with their cells under our column names."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from planning.reader.formats.grid import Grid, GridRow, column_letters
from planning.reader.refusal import Doubts, Fault, listed, noted, quoted
from planning.reader.values.columns import Column
from planning.reader.values.layout import StatedLayout
from planning.rulebook.saying import say


def filled_places(rows: Sequence[GridRow], passing_over: Collection[int]) -> dict[int, GridRow]:
    """For each other column that holds a value, the first row that has one."""
    first: dict[int, GridRow] = {}
    open_places = [at for at in range(max((len(row.cells) for row in rows), default=0)) if at not in passing_over]
    for row in rows if open_places else ():
        if found := [at for at in open_places if at < len(row.cells) and row.cells[at] != ""]:
            first |= dict.fromkeys(found, row)
            open_places = [at for at in open_places if at not in first]
    return dict(sorted(first.items()))


def values_at(rows: Sequence[GridRow], place: int) -> set[str]:
    return {str(row.cells[place])[:100].removesuffix(".0") for row in rows if place < len(row.cells)} - {""}


def unread_columns(titles: Sequence[Any], rows: Sequence[GridRow], used: Collection[int]) -> Iterator[str]:
    headed = [place for place, title in enumerate(titles) if title != ""]
    yield from noted("reader.columns_unread", [quoted(titles[place]) for place in headed if place not in used], 20)
    examples = [
        say("reader.column_with", column=column_letters(place), cell=quoted(row.cells[place]), row=row.number)
        for place, row in filled_places(rows, {*headed, *used}).items()
    ]
    yield from noted("reader.columns_unheaded", examples)


def rows_above(grid: Grid, header: GridRow) -> Iterator[str]:
    if above := [row for row in grid.rows if row.number < header.number and not str(row.cells[0]).startswith("sep=")]:
        starts = [
            say("reader.row_with", row=row.number, cell=quoted(next(cell for cell in row.cells if cell != "")))
            for row in above
        ]
        yield say("reader.rows_above", names=listed(starts, 3))


def out_of_sight(grid: Grid, rows: Sequence[GridRow], used: Collection[int]) -> Iterator[str]:
    """A filter that somebody left on must not close the orders that it hides."""
    yield from noted("reader.rows_hidden", [str(row.number) for row in rows if row.number in grid.hidden_rows])
    yield from noted("reader.columns_hidden", list(map(column_letters, sorted(grid.hidden_columns & set(used)))))


class Record(NamedTuple):
    row: int
    cells: dict[str, Any]


@dataclass
class Table:
    """Collects the faults and notes of every later step, so that one refusal names all bad rows."""

    headings: dict[str, str]  # As the file calls each of our columns.
    layout: StatedLayout
    notes: list[str]
    separator: str = ""
    is_json: bool = False
    records: list[Record] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)  # Of the durations whose heading states one.
    need_units: set[str] = field(default_factory=set)  # Durations under a heading that could mean any unit.
    other_sheets: dict[str, Grid | None] = field(default_factory=dict)  # Of its workbook. None is a hidden one.
    sheet: str = ""
    columns: Sequence[Column] = ()
    places: dict[str, list[int]] = field(default_factory=dict)
    guessed: frozenset[str] = frozenset()
    unread: dict[int, str] = field(default_factory=dict)  # The headings of the other columns, by place.
    rows: list[GridRow] = field(default_factory=list)
    doubts: Doubts = field(default_factory=Doubts)
    misfit_ids: dict[int, Any] = field(default_factory=dict)  # Of rows with too many values, where it comes first.
    has_line_end: bool = True

    @property
    def cut_at(self) -> int | None:
        """A transfer that broke off leaves a last row with no line end, which is shorter than the one above."""
        if self.has_line_end or not self.separator or len(self.rows) < 2:
            return None
        above, last = ((len(row.cells), len(row.cells[-1])) for row in self.rows[-2:])
        return self.rows[-1].number if last < above else None

    def values_at(self, place: int, most: int | None = None) -> set[str]:
        return values_at(self.rows[:most], place)

    def fault(self, row: int, name: str, cause: str) -> None:
        self.faults.append(Fault(row, self.headings.get(name, name), cause))
