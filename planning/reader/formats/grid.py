"""Rows of cells as a file holds them, before any column has a meaning."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from planning.reader.limits import HEADER_WITHIN_ROWS, MAX_CELLS, MAX_ROWS, TOO_MANY_ROWS
from planning.reader.refusal import Refusal
from planning.rulebook.saying import say


class GridRow(NamedTuple):
    number: int
    cells: list[Any]  # Text without padding; from workbooks and JSON also numbers, dates and lists. Empty is "".
    flaw: str = ""


@dataclass(frozen=True)
class Grid:
    rows: list[GridRow]
    separator: str = ""  # Of delimited text.
    is_json: bool = False
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Uncalculated:
    """In place of a formula's result that the workbook has not stored."""

    address: str

    def __str__(self) -> str:
        return f"formula in {self.address}"


def column_letters(place: int) -> str:
    """As a spreadsheet calls the column at a place from 0."""
    return (column_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def filled_rows(rows: Iterable[GridRow]) -> list[GridRow]:
    """Drops empty rows, and stops reading as soon as there are too many."""
    kept: list[GridRow] = []
    cells = 0
    for row in rows:
        cells += len(row.cells)
        if cells > MAX_CELLS:
            raise Refusal(say("reader.too_many_cells", most=MAX_CELLS))
        if row.cells.count("") < len(row.cells):
            kept.append(row)
            if len(kept) > MAX_ROWS + HEADER_WITHIN_ROWS:
                raise Refusal(TOO_MANY_ROWS)
    return kept
