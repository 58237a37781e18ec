"""A whole run as one problem and one plan, for the engine's validator."""

from dataclasses import replace
from datetime import datetime, timedelta

from planning.rulebook.model.plan import Plan, Task, TaskKind, Unplanned
from planning.rulebook.model.problem import LoadState, Problem, Shift
from planning.rulebook.model.timetable import Stretch, Timetable, joined, without
from shopfloor.simulation.floor import Floor, empty_cell
from shopfloor.simulation.week import MINUTE, Calendar


def as_one_plan(floor: Floor, start: datetime) -> tuple[Problem, Plan]:
    """The problem has the real minutes, breakdowns and overtime. Loads that were never cut are left out."""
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
    tasks = [task for task in floor.tasks if task.kind is not TaskKind.CLAMP or task.load not in uncut]
    unfinished = tuple(Unplanned(order, "", "The run ended") for order in floor.open)
    plan = Plan(tuple(floor.cuts), (*tasks, *unclamps), unplanned=unfinished)
    return replace(problem, shifts=(*shifts, clearing)), plan


def _with_overtime(problem: Problem, floor: Floor) -> list[Shift]:
    """A load that outlasts the time open to it is finished, for the minutes that it takes longer than planned."""
    timetable = Timetable(problem)
    overruns: dict[bool, list[Stretch]] = {True: [], False: []}
    for cut in floor.cuts:
        operation = floor.operation(cut.key)
        overrun = timetable.minute(cut.start + operation.minutes * MINUTE), timetable.minute(cut.end)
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


def _clearing(floor: Floor, start: datetime) -> tuple[Shift, list[Task]]:
    """A plan must take every cut load off its pallet, so a shift after the run does that."""
    keys = floor.loads(LoadState.RUNNING, LoadState.MACHINED)
    end = start + timedelta(minutes=floor.scenario.task_minutes.unclamp)
    return Shift("clearing", start, end + MINUTE, len(keys)), [Task(TaskKind.UNCLAMP, start, end, key) for key in keys]
