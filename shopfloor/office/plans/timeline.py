"""An operator's tasks in one shift, grouped under what the machine is doing meanwhile."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from planning.rulebook.model.loads import expand
from planning.rulebook.model.plan import Plan, Task, TaskKind
from planning.rulebook.model.problem import Problem
from planning.rulebook.model.timetable import Timetable
from planning.rulebook.model.units import pallets_of
from planning.rulebook.saying import say
from shopfloor.engine.explaining.sheets import SheetLoad, ShiftSheet
from shopfloor.office.plans.labels import Places, tool_places


@dataclass(frozen=True)
class TimelineTask:
    task: Task
    fixture: str
    done: bool
    pallet: int | None = None
    sets_up: bool = False  # A clamp that changes the pallet's set-up too.
    places: Places = field(default_factory=dict)

    @property
    def start(self) -> datetime:
        return self.task.start

    @property
    def pockets(self) -> list[int | None]:
        """Where its tool goes, or else where that is."""
        return (
            [self.task.pocket, *self.task.sister_pockets]
            if self.task.pocket
            else [*self.places.get(self.task.tool, ())]
        )

    @property
    def removed(self) -> list[tuple[str, Sequence[int | None]]]:
        return [(tool, self.places.get(tool, ())) for tool in self.task.remove]


@dataclass(frozen=True)
class Pause:
    start: datetime
    end: datetime


@dataclass(frozen=True)
class LoadStart:
    start: datetime
    load: SheetLoad


@dataclass(frozen=True)
class MachineStretch:
    """The machine cuts one load, or stands still for the reason given."""

    start: datetime
    end: datetime
    load: SheetLoad | None = None
    reason: str = ""
    entries: list[TimelineTask | Pause] = field(default_factory=list)


def machine_stretches(problem: Problem, plan: Plan, sheet: ShiftSheet) -> list[MachineStretch]:
    stretches, free = [], max(sheet.shift.start, problem.start)
    for load in sheet.loads:
        if load.planned.start > free:
            stretches.append(MachineStretch(free, load.planned.start, reason=load.planned.wait_reason))
        stretches.append(MachineStretch(load.planned.start, load.planned.end, load))
        free = load.planned.end
    if free < sheet.shift.end:
        later = (load.wait_reason for load in plan.loads if load.machine == sheet.machine and load.start >= free)
        stretches.append(MachineStretch(free, sheet.shift.end, reason=next(later, say("plans.no_more_work"))))
    return stretches


def entries_of(
    problem: Problem, plan: Plan, sheets: Sequence[ShiftSheet], done: set[Task]
) -> list[TimelineTask | Pause]:
    """The tasks of one shift for these machines, and its breaks."""
    loads, pallets, shift = expand(problem), pallets_of(problem, plan), sheets[0].shift
    entries: list[TimelineTask | Pause] = []
    places = tool_places(problem, plan)
    for task in (entry.task for sheet in sheets for entry in sheet.tasks):
        minutes = round((task.end - task.start).total_seconds() / 60 - problem.task_minutes.clamp, 1)
        sets_up = task.kind is TaskKind.CLAMP and minutes > 0
        fixture = loads[task.load].operation.fixture
        entries.append(TimelineTask(task, fixture, task in done, pallets.get(task.load), sets_up, places.get(task, {})))
    timetable = Timetable(problem)
    pauses = (Pause(timetable.time(since), timetable.time(until)) for since, until in timetable.breaks if until > 0)
    entries += (pause for pause in pauses if shift.start <= pause.start < shift.end)
    return sorted(entries, key=lambda entry: entry.start)


def one_list(
    problem: Problem, plan: Plan, sheets: Sequence[ShiftSheet], done: set[Task]
) -> list[TimelineTask | Pause | LoadStart]:
    """For several machines: the tasks with the starts between them."""
    cuts = (LoadStart(load.planned.start, load) for sheet in sheets for load in sheet.loads if not load.continued)
    entries: list[TimelineTask | Pause | LoadStart] = [*cuts, *entries_of(problem, plan, sheets, done)]
    return sorted(entries, key=lambda entry: entry.start)


def timeline(problem: Problem, plan: Plan, sheet: ShiftSheet, done: set[Task]) -> list[MachineStretch]:
    stretches = machine_stretches(problem, plan, sheet)
    for entry in entries_of(problem, plan, [sheet], done):
        index = bisect_right(stretches, entry.start, key=lambda stretch: stretch.start) - 1
        stretches[max(0, index)].entries.append(entry)
    return stretches
