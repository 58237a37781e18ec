"""Says what a file holds that is not read, and what is read though it is out of sight."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from planning.reader.formats.grid import Grid, Row, column_letters
from planning.reader.refusal import listed, quoted


def filled_places(rows: Sequence[Row], passing_over: Collection[int]) -> dict[int, Row]:
    """For each other column that holds a value, the first row that has one."""
    first: dict[int, Row] = {}
    open_places = [at for at in range(max((len(row.cells) for row in rows), default=0)) if at not in passing_over]
    for row in rows if open_places else ():
        if found := [at for at in open_places if at < len(row.cells) and row.cells[at] != ""]:
            first |= dict.fromkeys(found, row)
            open_places = [at for at in open_places if at not in first]
    return dict(sorted(first.items()))


def values_at(rows: Sequence[Row], place: int) -> set[str]:
    return {str(row.cells[place])[:100].removesuffix(".0") for row in rows if place < len(row.cells)} - {""}


def unread_columns(titles: Sequence[Any], rows: Sequence[Row], used: Collection[int]) -> Iterator[str]:
    headed = [place for place, title in enumerate(titles) if title != ""]
    if unused := [quoted(titles[place]) for place in headed if place not in used]:
        yield f"Columns not read: {listed(unused, 20)}."
    examples = [
        f"{column_letters(place)} ({quoted(row.cells[place])} in row {row.number})"
        for place, row in filled_places(rows, {*headed, *used}).items()
    ]
    if examples:
        yield f"Columns with no heading, not read: {listed(examples)}."


def rows_above(grid: Grid, header: Row) -> Iterator[str]:
    if above := [row for row in grid.rows if row.number < header.number and not str(row.cells[0]).startswith("sep=")]:
        starts = [f"row {row.number} ({quoted(next(cell for cell in row.cells if cell != ''))})" for row in above]
        yield f"Above the header, and not read: {listed(starts, 3)}."


def out_of_sight(grid: Grid, rows: Sequence[Row], used: Collection[int]) -> Iterator[str]:
    """A filter that somebody left on must not close the orders that it hides."""
    if hidden := [str(row.number) for row in rows if row.number in grid.hidden_rows]:
        yield f"Hidden rows were read like the others; delete them to leave them out: {listed(hidden)}."
    if hidden := [column_letters(place) for place in sorted(grid.hidden_columns.intersection(used))]:
        yield f"Hidden columns were read like the others: {listed(hidden)}."
