"""An operator's tasks in one shift, grouped under what the machine is doing meanwhile."""

from bisect import bisect_right
from dataclasses import dataclass, field
from datetime import datetime

from shopfloor.engine.explaining.sheets import SheetLoad, ShiftSheet
from shopfloor.engine.model.loads import expand
from shopfloor.engine.model.plan import Plan, Task
from shopfloor.engine.model.problem import Problem


@dataclass(frozen=True)
class Entry:
    task: Task
    fixture: str
    done: bool


@dataclass(frozen=True)
class Stretch:
    """The machine cuts one load, or stands still for the reason given."""

    start: datetime
    end: datetime
    load: SheetLoad | None = None
    reason: str = ""
    entries: list[Entry] = field(default_factory=list)


def machine_stretches(problem: Problem, plan: Plan, sheet: ShiftSheet) -> list[Stretch]:
    stretches, free = [], max(sheet.shift.start, problem.start)
    for load in sheet.loads:
        if load.planned.start > free:
            stretches.append(Stretch(free, load.planned.start, reason=load.planned.wait_reason))
        stretches.append(Stretch(load.planned.start, load.planned.end, load))
        free = load.planned.end
    if free < sheet.shift.end:
        later = (load.wait_reason for load in plan.loads if load.start >= free)
        stretches.append(Stretch(free, sheet.shift.end, reason=next(later, "No more work is planned.")))
    return stretches


def timeline(problem: Problem, plan: Plan, sheet: ShiftSheet, done: set[Task]) -> list[Stretch]:
    stretches, loads = machine_stretches(problem, plan, sheet), expand(problem)
    for task in (entry.task for entry in sheet.tasks):
        index = bisect_right(stretches, task.start, key=lambda stretch: stretch.start) - 1
        stretches[max(0, index)].entries.append(Entry(task, loads[task.load].operation.fixture, task in done))
    return stretches
