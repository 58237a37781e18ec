"""The tool/operation matrix of one shift, laid out for the screen and for paper."""

from collections import defaultdict
from dataclasses import dataclass, field

from planning.rulebook.model.plan import TaskKind
from shopfloor.engine.explaining.sheets import SheetTool, ShiftSheet
from shopfloor.office.plans.labels import tool_places, with_pockets
from shopfloor.office.plans.trips import ShownCut, ShownPlan, ShownTrip

# As many tool columns as fit across A4 beside the load's own columns.
COLUMNS_PER_PAGE = 44


@dataclass(frozen=True)
class ToolMark:
    slots: int
    inserted: bool


@dataclass(frozen=True)
class MatrixRow:
    trip: ShownTrip
    insertions: int
    marks: list[ToolMark | None]
    faces: list[tuple[ShownCut, list[bool]]]  # With the columns that cut each.


@dataclass(frozen=True)
class Matrix:
    columns: list[SheetTool]
    rows: list[MatrixRow]


@dataclass(frozen=True)
class MagazineWork:
    trip: ShownTrip
    inserted: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    serviced: list[str] = field(default_factory=list)


def changes_in(shown: ShownPlan, sheet: ShiftSheet) -> list[MagazineWork]:
    """All work at the magazine in this shift, by the trip that it serves, which may run in a later one."""
    rows, places = {trip: MagazineWork(trip) for trip in shown.trips}, tool_places(shown.problem, shown.plan)
    for task in (entry.task for entry in sheet.tasks if entry.task in places):
        row, before = rows[shown.trip_of[task.load]], places[task]
        row.removed.extend(with_pockets(tool, before) for tool in task.remove)
        if task.kind is TaskKind.CHANGE_TOOL:
            row.inserted.append(with_pockets(task.tool, {task.tool: [task.pocket, *task.sister_pockets]}))
        else:
            row.serviced.append(with_pockets(task.tool, before) + (f" to {task.pocket}" if task.pocket else ""))
    return [row for row in rows.values() if row.inserted or row.serviced]


def folded(columns: list[SheetTool]) -> list[SheetTool]:
    return [column for column in columns if (column.used or column.night) and not column.tool.permanent]


def matrix(shown: ShownPlan, sheet: ShiftSheet, columns: list[SheetTool]) -> Matrix:
    inserted = defaultdict(list)
    for task in (task for task in shown.plan.tasks if task.kind is TaskKind.CHANGE_TOOL):
        inserted[shown.trip_of[task.load]].append(task.tool)
    return Matrix(columns, [_row(trip, inserted[trip], columns) for trip in shown.trips_on(sheet)])


def _row(trip: ShownTrip, inserted: list[str], columns: list[SheetTool]) -> MatrixRow:
    needed, tools = trip.tools, [column.tool for column in columns]
    marks = [ToolMark(tool.total_slots, tool.id in inserted) if tool.id in needed else None for tool in tools]
    faces = [(cut, [tool.id in cut.load.operation.tools for tool in tools]) for cut in trip.by_face if trip.has_faces]
    return MatrixRow(trip, len(inserted), marks, faces)


def printed_blocks(shown: ShownPlan, sheet: ShiftSheet, columns: list[SheetTool]) -> list[Matrix]:
    firsts = range(0, max(1, len(columns)), COLUMNS_PER_PAGE)
    return [matrix(shown, sheet, columns[first : first + COLUMNS_PER_PAGE]) for first in firsts]
