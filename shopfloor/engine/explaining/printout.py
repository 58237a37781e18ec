"""A plan as plain text: a tool/operation matrix and a timeline for each shift, then the figures."""

from collections.abc import Iterator, Sequence
from textwrap import wrap

from planning.rulebook.model.plan import Figures, Plan, TaskKind
from planning.rulebook.model.problem import Problem
from planning.rulebook.screening import describe
from shopfloor.engine.explaining.articles import article_in_words
from shopfloor.engine.explaining.lateness import spoken_minutes
from shopfloor.engine.explaining.notes import short_night_in_words
from shopfloor.engine.explaining.sheets import SheetLoad, SheetTask, SheetTool, ShiftSheet, shift_sheets

LEGEND = (
    "A load is <order,operation,part>. The matrix gives the slots of each tool that a load needs; * marks a tool that "
    "is resident when the shift starts, and n one that the coming night needs. Permanent tools are left out."
)
FEWEST_COLUMNS = 10


def printout(problem: Problem, plan: Plan, width: int) -> str:
    sheets = shift_sheets(problem, plan)
    lines = wrap(LEGEND, width) if sheets else ["There is nothing to do."]
    for sheet in sheets:
        lines += ["", *_heading(sheet), *_matrix(sheet, width), *_timeline(sheet)]
    lines += ["", *_figures(plan), *_remarks(plan)]
    # Ids come from other systems, and must not be able to steer a terminal.
    return "\n".join("".join(c if c.isprintable() else "?" for c in line).rstrip() for line in lines)


def _heading(sheet: ShiftSheet) -> list[str]:
    shift = sheet.shift
    crew = {0: "unattended", 1: "1 operator"}.get(shift.operators, f"{shift.operators} operators")
    title = f"{shift.start:%a %d %b %H:%M}-{shift.end:%H:%M}  {shift.name}, {crew}"
    title += f"  |  machine {sheet.machine}" if sheet.machine else ""
    title += f"  |  cutting {spoken_minutes(sheet.machining_minutes)}  |  tools inserted: {sheet.insertions}"
    return [title, "=" * len(title)]


def _matrix(sheet: ShiftSheet, width: int) -> Iterator[str]:
    if not sheet.loads:
        return
    head = ("Load", "Start", "Min", "Fixture", "Due", "In")
    table = _table([head, *map(_facts, sheet.loads)])
    margin = len(table[0]) + 1
    columns = [column for column in sheet.tools if column.used and not column.tool.permanent]
    across = all(len(column.tool.id) <= 2 for column in columns)
    step = 1 + max((len(f"{column.tool.total_slots}") for column in columns), default=1) + across
    fit = max(FEWEST_COLUMNS, (width - margin) // step)
    for first in range(0, max(1, len(columns)), fit):
        block = columns[first : first + fit]
        grid = [*_tool_names(block, across), *_marks(block), *(_slots(row, block) for row in sheet.loads)]
        left = [""] * (len(grid) - len(table)) + table
        yield ""
        for facts, cells in zip(left, grid, strict=True):
            yield facts.ljust(margin) + "".join(cell.rjust(step) for cell in cells)


def _facts(row: SheetLoad) -> tuple[str, ...]:
    start = "cont." if row.continued else f"{row.planned.start:%H:%M}"
    inserted = f"+{len(row.inserted)}" if row.inserted and not row.continued else ""
    due = f"{row.order.due:%d %b %H:%M}"
    return str(row.planned.key), start, f"{row.minutes:g}", row.operation.fixture, due, inserted


def _tool_names(columns: Sequence[SheetTool], across: bool) -> list[list[str]]:
    """Long ids read downwards."""
    ids = [column.tool.id for column in columns]
    if across:
        return [ids]
    height = max(map(len, ids))
    return [list(letters) for letters in zip(*(name.rjust(height) for name in ids), strict=True)]


def _marks(columns: Sequence[SheetTool]) -> list[list[str]]:
    return [["*" * column.resident for column in columns], ["n" * column.night for column in columns]]


def _slots(row: SheetLoad, columns: Sequence[SheetTool]) -> list[str]:
    return [str(column.tool.total_slots) if column.tool.id in row.operation.tools else "." for column in columns]


def _timeline(sheet: ShiftSheet) -> list[str]:
    events = [(entry.task.start, entry.task.end, "", _task_text(entry, sheet)) for entry in sheet.tasks]
    for row in sheet.loads:
        planned = row.planned
        why = f"[{planned.wait_reason}]" if planned.wait_reason and not row.continued else ""
        cut = f"Cut {'first article ' if row.article else ''}{planned.key}{_on_face(row.pallet, row.face)}"
        events.append((planned.start, planned.end, cut, why))
    events.sort(key=lambda event: event[0])
    rows = [(f"{start:%H:%M}-{end:%H:%M}", machine, operator) for start, end, machine, operator in events]
    return ["", *_table([("Time", "Machine", "Operator"), *rows])] if rows else []


def _on_face(pallet: int | None, face: str) -> str:
    return f" on pallet {pallet}, face {face}" if face else ""


def _task_text(entry: SheetTask, sheet: ShiftSheet) -> str:
    task, face = entry.task, _on_face(*entry.face) if entry.face else ""
    removal = f"Remove {', '.join(task.remove)}; " if task.remove else ""
    pockets = ", ".join(map(str, (task.pocket, *task.sister_pockets)))
    into = f" into pocket {pockets}" if task.pocket else ""
    text = {
        TaskKind.CLAMP: f"Clamp {task.load}" + (face or (f" on unit {task.unit}" if task.unit else "")),
        TaskKind.UNCLAMP: f"Unclamp {task.load}{face}",
        TaskKind.PREPARE_TOOL: f"Prepare tool {task.tool}",
        TaskKind.CHANGE_TOOL: f"{removal}{'insert' if removal else 'Insert'} tool {task.tool}{into} for {task.load}",
        TaskKind.MOVE_TOOL: f"{removal}{'move' if removal else 'Move'} tool {task.tool} from {task.from_pocket}{into}",
        TaskKind.REFURBISH_TOOL: f"Refurbish tool {task.tool} for {task.load}",
    }[task.kind]
    if task.tool_setter:
        return f"Tool room: {text}"
    return f"{task.operator}: {text}" if sheet.shift.operators > 1 else text


def _figures(plan: Plan) -> list[str]:
    def row(method: str, figures: Figures) -> tuple[str, ...]:
        times = (figures.first_night_minutes, figures.first_day_idle_minutes, figures.finish_minutes)
        late = f"{figures.late_orders} ({spoken_minutes(figures.late_minutes)})" if figures.late_orders else "0"
        return method, *map(spoken_minutes, times), str(figures.tool_changes), late, f"{figures.cost:.0f}"

    head = ("Method", "First night", "Idle in 24 h", "Done after", "Insertions", "Late orders", "Cost")
    rows = [row(method, figures) for method, figures in {plan.method: plan.figures, **plan.yardsticks}.items()]
    return [*_table([head, *rows]), f"No plan can cost less than {int(plan.bound)}."]


def _remarks(plan: Plan) -> Iterator[str]:
    for late in plan.late:
        yield f"Late: order {late.order} by {spoken_minutes(late.minutes)}. {late.reason}."
    for order, minutes in plan.late_for_erp.items():
        yield f"Late for the ERP: order {order} by {spoken_minutes(minutes)}."
    for entry in plan.unplanned:
        yield f"Not planned: {describe(entry)}."
    yield from map(article_in_words, plan.first_articles)
    yield from plan.notes
    if plan.short_night:
        yield short_night_in_words(plan.short_night)


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]
