"""The tool/operation matrix of one shift, laid out for the screen and for paper."""

from dataclasses import dataclass

from shopfloor.engine.explaining.sheets import SheetLoad, SheetTool, ShiftSheet

# As many tool columns as fit across A4 beside the load's own columns.
COLUMNS_PER_PAGE = 44


@dataclass(frozen=True)
class Mark:
    slots: int
    inserted: bool


@dataclass(frozen=True)
class Row:
    load: SheetLoad
    marks: list[Mark | None]


@dataclass(frozen=True)
class Matrix:
    columns: list[SheetTool]
    rows: list[Row]


def visible_columns(sheet: ShiftSheet, unfolded: bool) -> list[SheetTool]:
    return [
        column for column in sheet.tools if unfolded or ((column.used or column.night) and not column.tool.permanent)
    ]


def mark(load: SheetLoad, column: SheetTool) -> Mark | None:
    if column.tool.id not in load.operation.tools:
        return None
    return Mark(column.tool.total_slots, column.tool.id in load.inserted)


def matrix(sheet: ShiftSheet, columns: list[SheetTool]) -> Matrix:
    return Matrix(columns, [Row(load, [mark(load, column) for column in columns]) for load in sheet.loads])


def printed_blocks(sheet: ShiftSheet, columns: list[SheetTool]) -> list[Matrix]:
    firsts = range(0, max(1, len(columns)), COLUMNS_PER_PAGE)
    return [matrix(sheet, columns[first : first + COLUMNS_PER_PAGE]) for first in firsts]
