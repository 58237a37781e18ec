"""What a run came to. The figures are read from the record of the work, once that has passed the validator."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from planning.rulebook.model.plan import Plan, Task, TaskKind, Unplanned
from planning.rulebook.model.problem import TO_CUT, LoadState, Problem, Shift
from planning.rulebook.model.timetable import Stretch, Timetable, joined, overlap, without
from planning.rulebook.model.trips import PlannedTrip, as_one
from shopfloor.engine.checks.validation import validate
from shopfloor.engine.solver import InvalidPlan
from shopfloor.simulation.chance import Arrival
from shopfloor.simulation.floor import SimulatedFloor, empty_cell
from shopfloor.simulation.week import MINUTE, Calendar


def as_one_plan(floor: SimulatedFloor, start: datetime) -> tuple[Problem, Plan]:
    """A whole run for the validator, with its real minutes, breakdowns and overtime, and without uncut loads."""
    last = max([floor.now, *(cut.end for cut in floor.cuts), *(task.end for task in floor.tasks)])
    calendar = Calendar(floor.scenario.week)
    cell = replace(
        empty_cell(floor.scenario, start, calendar.shifts(start, last + MINUTE)),
        orders=tuple(replace(order, operations=floor.arrivals[order.id].real) for order in floor.orders.values()),
    )
    machines = (replace(own, downtime=tuple(floor.machines[own.id].downtime)) for own in cell.all_machines)
    problem, shifts = cell.with_machines(machines), _with_overtime(cell, floor)
    clearing, unclamps = _clearing(floor, max(shift.end for shift in shifts))
    uncut = set(floor.loads(LoadState.CLAMPED))
    done = (task for task in floor.tasks if task.kind is not TaskKind.CLAMP or task.load not in uncut)
    tasks = [_after_its_stop(task, floor, calendar) for task in done]
    unfinished = tuple(Unplanned(order, "", "The run ended") for order in floor.open)
    plan = Plan(tuple(floor.cuts), (*tasks, *unclamps), unplanned=unfinished)
    return replace(problem, shifts=(*shifts, clearing)), plan


def _after_its_stop(task: Task, floor: SimulatedFloor, calendar: Calendar) -> Task:
    """No plan has a trip that cuts only some of its loads, so the others count as clamped when somebody next came."""
    if task.kind is not TaskKind.CLAMP or task.load not in floor.left_uncut:
        return task
    seen = calendar.after_attended(floor.left_uncut[task.load], 0)
    return replace(task, start=seen, end=seen)


def _with_overtime(problem: Problem, floor: SimulatedFloor) -> list[Shift]:
    """A trip that outlasts the time open to it is finished, for the minutes that it takes longer than planned."""
    timetable = Timetable(problem)
    overruns: dict[bool, list[Stretch]] = {True: [], False: []}
    for trip in (PlannedTrip(tuple(cuts)) for cuts in floor.trips if cuts):
        operation = as_one([floor.operation(key) for key in trip.keys])
        planned_end = trip.start + operation.minutes_on(trip.machine) * MINUTE
        overrun = timetable.minute(planned_end), timetable.minute(trip.end)
        if not floor.articles.loads.isdisjoint(trip.keys):
            operation = replace(operation, unattended=False)
        overruns[operation.unattended] += without([overrun], timetable.open_to(operation))
    watched, shifts = joined(overruns[False]), []
    for operators, stretches in ((1, watched), (0, without(joined(overruns[True]), watched))):
        for start, end in (map(timetable.time, stretch) for stretch in stretches):
            setters = (shift.tool_setters for shift in problem.shifts if shift.start < end and start < shift.end)
            shifts.append(Shift("overtime", start, end, operators, max(setters, default=0)))
    overtime = joined([*watched, *overruns[True]])
    for shift in problem.shifts:
        pieces = without([timetable.stretch(shift)], overtime)
        shifts += [replace(shift, start=timetable.time(since), end=timetable.time(until)) for since, until in pieces]
    return shifts


def _clearing(floor: SimulatedFloor, start: datetime) -> tuple[Shift, list[Task]]:
    """A plan must take every cut load off its pallet, so a shift after the run does that."""
    keys = floor.loads(LoadState.RUNNING, LoadState.MACHINED)
    end = start + timedelta(minutes=floor.scenario.task_minutes.unclamp)
    return Shift("clearing", start, end + MINUTE, len(keys)), [Task(TaskKind.UNCLAMP, start, end, key) for key in keys]


@dataclass(frozen=True)
class RunOutcome:
    spindle_hours: float
    night_hours: float  # Cut with nobody there, breaks apart.
    tool_changes: int
    orders_finished: int
    late_orders: int  # Finished after their cell due day, or past it and unfinished at the end.
    overdue_at_end: int  # The second kind.
    late_for_erp: int  # Likewise by the ERP's due date, with orders that were never released.
    insertions: Mapping[str, int]  # By tool.
    days_used: Mapping[str, int]
    days_late: int = 0  # Working days past the ERP's due date, summed over those orders. A day begun counts.

    @property
    def changes_an_hour(self) -> float:
        return self.tool_changes / self.spindle_hours if self.spindle_hours else 0

    @property
    def late_percent(self) -> float:
        judged = self.orders_finished + self.overdue_at_end
        return 100 * self.late_orders / judged if judged else 0


def finishes(floor: SimulatedFloor, end: datetime) -> dict[str, datetime]:
    """Of the orders whose whole lot is cut by the `end`."""
    whole = {number for number, arrival in floor.arrivals.items() if not floor.unreleased(arrival)}
    whole -= _unfinished(floor, end)
    return {cut.key.order: cut.end for cut in sorted(floor.cuts, key=lambda cut: cut.end) if cut.key.order in whole}


def _unfinished(floor: SimulatedFloor, end: datetime) -> set[str]:
    return {key.order for key in floor.loads(*TO_CUT)} | {cut.key.order for cut in floor.cuts if cut.end > end}


def hours_cut(floor: SimulatedFloor, start: datetime, end: datetime) -> tuple[float, float]:
    """All of them, and those with nobody there."""
    shifts = Calendar(floor.scenario.week).shifts(start, end)
    timetable = Timetable(empty_cell(floor.scenario, start, shifts))
    cuts, last = [timetable.stretch(cut) for cut in floor.cuts], timetable.minute(end)
    spindle = overlap(cuts, 0, last)
    attended = sum(overlap(cuts, since, min(until, last)) for since, until in timetable.working_days)
    return spindle / 60, (spindle - attended) / 60


def outcome_of(floor: SimulatedFloor, arrivals: Iterable[Arrival], start: datetime, end: datetime) -> RunOutcome:
    if faults := validate(*as_one_plan(floor, start), foresight=False):
        raise InvalidPlan(faults)
    calendar = Calendar(floor.scenario.week)
    (spindle, night), unfinished, finished = hours_cut(floor, start, end), _unfinished(floor, end), finishes(floor, end)
    days_late = [calendar.first_day_after(finished.get(order.number, end)) - order.due_day for order in arrivals]
    overdue = sum(floor.orders[order].due <= end for order in unfinished)
    insertions = Counter(task.tool for task in floor.tasks if task.kind is TaskKind.CHANGE_TOOL)
    uses = {(tool, cut.start.date()) for cut in floor.cuts for tool in floor.operation(cut.key).tools}
    return RunOutcome(
        spindle_hours=round(spindle, 2),
        night_hours=round(night, 2),
        tool_changes=insertions.total(),
        orders_finished=len(finished),
        late_orders=overdue + sum(time > floor.orders[order].due for order, time in finished.items()),
        overdue_at_end=overdue,
        late_for_erp=sum(days > 0 for days in days_late),
        insertions=dict(sorted(insertions.items())),
        days_used=dict(sorted(Counter(tool for tool, _ in uses).items())),
        days_late=sum(days for days in days_late if days > 0),
    )
