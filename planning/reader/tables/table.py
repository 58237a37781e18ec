"""A grid's data rows with their cells under our column names."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from planning.reader.formats.grid import Grid, GridRow
from planning.reader.refusal import Doubts, Fault
from planning.reader.values.columns import Column
from planning.reader.values.layout import StatedLayout


def values_at(rows: Sequence[GridRow], place: int) -> set[str]:
    return {str(row.cells[place])[:100].removesuffix(".0") for row in rows if place < len(row.cells)} - {""}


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
