"""An operator's tasks in one shift, grouped under what the machine is doing meanwhile."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from planning.rulebook.model.plan import Task, TaskKind
from planning.rulebook.model.timetable import Timetable
from planning.rulebook.saying import say
from shopfloor.engine.explaining.sheets import ShiftSheet
from shopfloor.office.plans.labels import Places, tool_places
from shopfloor.office.plans.trips import ShownLoad, ShownPlan, ShownTrip


@dataclass(frozen=True)
class TimelineTask:
    task: Task
    load: ShownLoad
    trip: ShownTrip | None  # None where it is cut already.
    done: bool
    sets_up: bool = False  # A clamp that changes the pallet's set-up too.
    places: Places = field(default_factory=dict)
    opens_a_visit: bool = False  # The first of the tasks on the faces of one pallet.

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
class TripStart:
    start: datetime
    started: ShownTrip


@dataclass(frozen=True)
class MachineStretch:
    """The machine cuts one trip, or stands still for the reason given."""

    start: datetime
    end: datetime
    trip: ShownTrip | None = None
    reason: str = ""
    entries: list[TimelineTask | Pause] = field(default_factory=list)


def machine_stretches(shown: ShownPlan, sheet: ShiftSheet) -> list[MachineStretch]:
    stretches, free = [], max(sheet.shift.start, shown.problem.start)
    for trip in shown.trips_on(sheet):
        if trip.start > free:
            stretches.append(MachineStretch(free, trip.start, reason=trip.wait_reason))
        stretches.append(MachineStretch(trip.start, trip.end, trip))
        free = trip.end
    if free < sheet.shift.end:
        later = (trip.wait_reason for trip in shown.trips if trip.machine == sheet.machine and trip.start >= free)
        stretches.append(MachineStretch(free, sheet.shift.end, reason=next(later, say("plans.no_more_work"))))
    return stretches


def entries_of(shown: ShownPlan, sheets: Sequence[ShiftSheet], done: set[Task]) -> list[TimelineTask | Pause]:
    """The tasks of one shift for these machines, and its breaks."""
    problem, shift = shown.problem, sheets[0].shift
    entries: list[TimelineTask | Pause] = []
    places, at_hand = tool_places(problem, shown.plan), None
    for task in sorted((entry.task for sheet in sheets for entry in sheet.tasks), key=lambda task: task.start):
        minutes = round((task.end - task.start).total_seconds() / 60 - problem.task_minutes.clamp, 1)
        sets_up, load = task.kind is TaskKind.CLAMP and minutes > 0, shown.loads[task.load]
        before, at_hand = at_hand, None if task.tool else load.pallet
        opens = bool(load.face) and at_hand != before
        trip = shown.trip_of.get(task.load)
        entries.append(TimelineTask(task, load, trip, task in done, sets_up, places.get(task, {}), opens))
    timetable = Timetable(problem)
    pauses = (Pause(timetable.time(since), timetable.time(until)) for since, until in timetable.breaks if until > 0)
    entries += (pause for pause in pauses if shift.start <= pause.start < shift.end)
    return sorted(entries, key=lambda entry: entry.start)


def one_list(shown: ShownPlan, sheets: Sequence[ShiftSheet], done: set[Task]) -> list[TimelineTask | Pause | TripStart]:
    """For several machines: the tasks with the starts between them."""
    trips = (trip for sheet in sheets for trip in shown.trips_on(sheet) if trip.start >= sheet.shift.start)
    entries: list[TimelineTask | Pause | TripStart] = [TripStart(trip.start, trip) for trip in trips]
    return sorted([*entries, *entries_of(shown, sheets, done)], key=lambda entry: entry.start)


def timeline(shown: ShownPlan, sheet: ShiftSheet, done: set[Task]) -> list[MachineStretch]:
    stretches = machine_stretches(shown, sheet)
    for entry in entries_of(shown, [sheet], done):
        index = bisect_right(stretches, entry.start, key=lambda stretch: stretch.start) - 1
        stretches[max(0, index)].entries.append(entry)
    return stretches
