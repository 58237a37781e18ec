"""The tool/operation matrix of one shift, laid out for the screen and for paper."""

from dataclasses import dataclass, field

from planning.rulebook.model.plan import Plan, PlannedLoad, TaskKind
from planning.rulebook.model.problem import Problem
from shopfloor.engine.explaining.sheets import SheetLoad, SheetTool, ShiftSheet
from shopfloor.office.plans.labels import tool_places, with_pockets

# As many tool columns as fit across A4 beside the load's own columns.
COLUMNS_PER_PAGE = 44


@dataclass(frozen=True)
class ToolMark:
    slots: int
    inserted: bool


@dataclass(frozen=True)
class MatrixRow:
    load: SheetLoad
    marks: list[ToolMark | None]

    @property
    def minutes(self) -> float:
        return self.load.operation.minutes_on(self.load.planned.machine)


@dataclass(frozen=True)
class Matrix:
    columns: list[SheetTool]
    rows: list[MatrixRow]


@dataclass(frozen=True)
class MagazineWork:
    load: PlannedLoad
    inserted: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    serviced: list[str] = field(default_factory=list)


def changes_in(problem: Problem, plan: Plan, sheet: ShiftSheet) -> list[MagazineWork]:
    """All work at the magazine in this shift, by the load that it serves, which may run in a later one."""
    rows, places = {load.key: MagazineWork(load) for load in plan.loads}, tool_places(problem, plan)
    for task in (entry.task for entry in sheet.tasks if entry.task in places):
        row, before = rows[task.load], places[task]
        row.removed.extend(with_pockets(tool, before) for tool in task.remove)
        if task.kind is TaskKind.CHANGE_TOOL:
            row.inserted.append(with_pockets(task.tool, {task.tool: [task.pocket, *task.sister_pockets]}))
        else:
            row.serviced.append(with_pockets(task.tool, before) + (f" to {task.pocket}" if task.pocket else ""))
    return [row for row in rows.values() if row.inserted or row.serviced]


def visible_columns(sheet: ShiftSheet, unfolded: bool) -> list[SheetTool]:
    return [
        column for column in sheet.tools if unfolded or ((column.used or column.night) and not column.tool.permanent)
    ]


def mark(load: SheetLoad, column: SheetTool) -> ToolMark | None:
    if column.tool.id not in load.operation.tools:
        return None
    return ToolMark(column.tool.total_slots, column.tool.id in load.inserted)


def matrix(sheet: ShiftSheet, columns: list[SheetTool]) -> Matrix:
    return Matrix(columns, [MatrixRow(load, [mark(load, column) for column in columns]) for load in sheet.loads])


def printed_blocks(sheet: ShiftSheet, columns: list[SheetTool]) -> list[Matrix]:
    firsts = range(0, max(1, len(columns)), COLUMNS_PER_PAGE)
    return [matrix(sheet, columns[first : first + COLUMNS_PER_PAGE]) for first in firsts]
