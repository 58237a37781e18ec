"""A plan cut into shifts: what a tool/operation matrix and a task timeline show, however they are drawn."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from planning.rulebook.model.loads import expand
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.plan import Plan, PlannedArticle, PlannedLoad, Task, TaskKind
from planning.rulebook.model.pool import share_of
from planning.rulebook.model.problem import LoadKey, Operation, Order, Problem, Shift, Tool
from planning.rulebook.model.timetable import Timetable
from planning.rulebook.model.trips import PlannedTrip, trip_by_load, trips_of
from planning.rulebook.model.units import FaceKey, faces_of


@dataclass(frozen=True)
class SheetLoad:
    """A row of the matrix."""

    planned: PlannedLoad
    order: Order
    operation: Operation
    parts: tuple[int, ...]
    continued: bool  # It began before this shift.
    inserted: tuple[str, ...]  # For this load, in whichever shift.
    removed: tuple[str, ...]
    refurbished: tuple[str, ...]
    pallet: int | None = None
    moved: tuple[str, ...] = ()
    face: str = ""
    trip: PlannedTrip | None = None
    trip_tools: frozenset[str] = frozenset()  # They are all needed for as long as any of its loads is cut.
    article: PlannedArticle | None = None  # Where it is one.

    @property
    def minutes(self) -> float:
        return self.operation.minutes_on(self.planned.machine)


@dataclass(frozen=True)
class SheetTool:
    """A column of the matrix."""

    tool: Tool
    resident: bool  # At the start of the shift.
    night: bool  # Needed in this unattended stretch, or in the one that follows these attended shifts.
    used: bool  # By a trip of this shift.


@dataclass(frozen=True)
class SheetTask:
    task: Task
    cutting: LoadKey | None  # On the machine when the task starts.
    face: FaceKey | None = None  # That it clamps or unclamps on.


@dataclass(frozen=True)
class ShiftSheet:
    shift: Shift
    loads: tuple[SheetLoad, ...]  # All that are cut during the shift, wholly or in part.
    tools: tuple[SheetTool, ...]  # All that are used, resident or needed for the night, in natural order.
    tasks: tuple[SheetTask, ...]
    machining_minutes: float
    machine: str = ""

    @property
    def insertions(self) -> int:
        return sum(entry.task.kind is TaskKind.CHANGE_TOOL for entry in self.tasks)


def shift_sheets(problem: Problem, plan: Plan) -> list[ShiftSheet]:
    """One sheet for each shift from the start of the plan to its last load or task, and in it for each machine."""
    shifts, machines = Timetable(problem).whole_shifts, problem.all_machines
    # Where it is not known which machine has cut a load, its unclamping is listed with the first.
    named = (task if problem.machine(task.machine) else replace(task, machine=machines[0].id) for task in plan.tasks)
    plan = replace(plan, tasks=tuple(named))
    faces, trips = faces_of(problem, plan), trip_by_load(trips_of(problem, plan))
    rows = {one.id: _rows(problem, share_of(one, plan), faces, trips, shifts) for one in machines}
    tasks = {one.id: _tasks(share_of(one, plan), faces, shifts) for one in machines}
    count = max((index + 1 for name in rows for index in (*rows[name], *tasks[name])), default=0)
    by_machine = (_sheets(one, problem.start, shifts[:count], rows[one.id], tasks[one.id]) for one in machines)
    return [sheet for of_shift in zip(*by_machine, strict=True) for sheet in of_shift]


def _sheets(
    machine: Machine,
    start: datetime,
    shifts: Sequence[Shift],
    rows: Mapping[int, list[SheetLoad]],
    tasks: Mapping[int, list[SheetTask]],
) -> list[ShiftSheet]:
    tools = sorted(machine.tools.values(), key=lambda tool: natural(tool.id))
    resident = set(machine.magazine)
    sheets = []
    for index, shift in enumerate(shifts):
        used = _tools_of(rows[index])
        night = _tools_of(row for later in _coming_night(shifts, index) for row in rows[later])
        columns = (SheetTool(tool, tool.id in resident, tool.id in night, tool.id in used) for tool in tools)
        since = max(shift.start, start)
        seconds = sum(
            (min(r.planned.end, shift.end) - max(r.planned.start, since)).total_seconds() for r in rows[index]
        )
        shown = tuple(column for column in columns if column.resident or column.night or column.used)
        sheets.append(ShiftSheet(shift, tuple(rows[index]), shown, tuple(tasks[index]), seconds / 60, machine.id))
        for entry in tasks[index]:
            if entry.task.kind in (TaskKind.CHANGE_TOOL, TaskKind.MOVE_TOOL):
                resident = resident.difference(entry.task.remove) | {entry.task.tool}
    return sheets


def natural(text: str) -> list[tuple[int, str]]:
    """A sort key that puts T2 before T10."""
    return [(len(piece) if index % 2 else 0, piece) for index, piece in enumerate(re.split(r"(\d+)", text))]


def _rows(
    problem: Problem,
    plan: Plan,
    faces: Mapping[LoadKey, FaceKey],
    trips: Mapping[LoadKey, PlannedTrip],
    shifts: Sequence[Shift],
) -> dict[int, list[SheetLoad]]:
    loads = expand(problem)
    served: dict[tuple[LoadKey, TaskKind], list[Task]] = defaultdict(list)
    for task in plan.tasks:
        served[task.load, task.kind].append(task)
    rows: dict[int, list[SheetLoad]] = defaultdict(list)
    articles = {article.load: article for article in plan.first_articles}
    for planned in plan.loads:
        load, face = loads[planned.key], faces.get(planned.key)
        changes, moves = served[planned.key, TaskKind.CHANGE_TOOL], served[planned.key, TaskKind.MOVE_TOOL]
        first = bisect_right(shifts, planned.start, key=lambda shift: shift.end)
        for index in range(first, bisect_left(shifts, planned.end, key=lambda shift: shift.start)):
            row = SheetLoad(
                planned,
                load.order,
                load.operation,
                load.status.parts,
                continued=planned.start < shifts[index].start,
                inserted=tuple(task.tool for task in changes),
                removed=tuple(tool for task in [*moves, *changes] for tool in task.remove),
                refurbished=tuple(task.tool for task in served[planned.key, TaskKind.REFURBISH_TOOL]),
                pallet=face.pallet if face else None,
                face=face.face if face else "",
                trip=trips[planned.key],
                trip_tools=frozenset(tool for key in trips[planned.key].keys for tool in loads[key].operation.tools),
                moved=tuple(task.tool for task in moves),
                article=articles.get(planned.key),
            )
            rows[index].append(row)
    return rows


def _tasks(plan: Plan, faces: Mapping[LoadKey, FaceKey], shifts: Sequence[Shift]) -> dict[int, list[SheetTask]]:
    staffed = [index for index, shift in enumerate(shifts) if shift.operators or shift.tool_setters]
    with_operators = [index for index in staffed if shifts[index].operators]
    tasks: dict[int, list[SheetTask]] = defaultdict(list)
    for task in plan.tasks:
        attended = staffed if task.tool_setter else with_operators
        # By its start, so that a task of no length at the very end of a shift stays with that shift's operator.
        place = bisect_right(attended, task.start, key=lambda index: shifts[index].start) - 1
        tasks[attended[place]].append(
            SheetTask(task, _cutting(plan, task.start), None if task.tool else faces.get(task.load))
        )
    return tasks


def _cutting(plan: Plan, time: datetime) -> LoadKey | None:
    index = bisect_right(plan.loads, time, key=lambda load: load.end)
    return plan.loads[index].key if index < len(plan.loads) and plan.loads[index].start <= time else None


def _coming_night(shifts: Sequence[Shift], index: int) -> list[int]:
    night: list[int] = []
    for later in range(index, len(shifts)):
        if not shifts[later].operators:
            night.append(later)
        elif night or (later > index and shifts[later].start > shifts[later - 1].end):
            break
    return night


def _tools_of(rows: Iterable[SheetLoad]) -> set[str]:
    return {tool for row in rows for tool in row.trip_tools}
