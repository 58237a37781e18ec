"""Stores a plan's steps as rows that can be booked, and what each shift was meant to cut."""

from collections.abc import Iterable, Mapping, Sequence

from django.db.models import Q

from planning.models import Cell, Load
from planning.models.cell import FIRST_MACHINE
from planning.rulebook.model.plan import Plan
from planning.rulebook.model.problem import LoadKey, Problem, Tool
from planning.rulebook.model.trips import trips_of
from planning.rulebook.model.units import faces_of
from shopfloor.engine.explaining.sheets import shift_sheets
from shopfloor.floor.floor import Floor
from shopfloor.models import Booking, PlanRun, PlanTask, ShiftTarget
from shopfloor.runs.meanwhile import tick_off
from shopfloor.runs.snapshot import load_key

Kind = PlanTask.Kind


def store_steps(run: PlanRun, problem: Problem, plan: Plan, meanwhile: Sequence[Booking] = ()) -> None:
    """`meanwhile` is the work booked since the plan's snapshot. A load that has been withdrawn since gets no steps."""
    known = run.cell.loads.filter(Q(state__in=Load.OPEN) | Q(pk__in=[booking.load_id for booking in meanwhile]))
    loads = {load_key(load): load for load in known.select_related("order", "operation")}
    faces, trips, machines = faces_of(problem, plan), trips_of(problem, plan), run.cell.machines
    numbers = {machines.label(machine.number): machine.number for machine in machines}
    trip_numbers = {key: number for number, trip in enumerate(trips, 1) for key in trip.keys}

    def where(key: LoadKey, is_for_a_tool: bool = False) -> dict[str, object]:
        face = None if is_for_a_tool else faces.get(key)
        return {"trip": trip_numbers.get(key), **(face._asdict() if face else {})}

    steps = [
        PlanTask(
            run=run,
            kind=task.kind,
            index=index,
            start=task.start,
            end=task.end,
            load=loads[task.load],
            machine=numbers.get(task.machine, FIRST_MACHINE),
            tool=task.tool,
            remove=list(task.remove),
            pocket=task.pocket,
            pockets=list(task.pockets),
            from_pocket=task.from_pocket,
            tool_setter=task.tool_setter,
            **where(task.load, bool(task.tool)),
        )
        for index, task in enumerate(plan.tasks)
        if task.load in loads
    ]
    places = {planned.key: index for index, planned in enumerate(plan.loads)}
    for trip in trips:
        for key, load in ((key, loads[key]) for key in trip.keys if key in loads):
            same = {"run": run, "index": places[key], "load": load, "machine": numbers[trip.machine], **where(key)}
            done_at = None if load.state in Load.TO_START else load.started_at
            steps.append(PlanTask(kind=Kind.START_LOAD, start=trip.start, end=trip.start, done_at=done_at, **same))
            steps.append(PlanTask(kind=Kind.END_LOAD, start=trip.end, end=trip.end, **same))
    # At one instant a trip ends first, then comes work that takes no time, then the next trip starts.
    rank = {Kind.END_LOAD.value: 0, Kind.START_LOAD.value: 2}
    steps.sort(key=lambda step: (step.start, rank.get(step.kind, 1 if step.start == step.end else 3)))
    tick_off(steps, meanwhile)
    floor = Floor(run.cell)
    changes = [step for step in steps if step.kind == Kind.CHANGE_TOOL and step.done_at is None]
    for machine, own in zip(machines, problem.all_machines, strict=True):
        if own.pockets is None:
            own_changes = (step for step in changes if step.machine == machine.number)
            name_freed_pockets(floor.at(machine.number), own.tools, own_changes)
    PlanTask.objects.bulk_create(steps)


def name_freed_pockets(floor: Floor, planned: Mapping[str, Tool], changes: Iterable[PlanTask]) -> None:
    """A plan without pockets can still send a tool to the pocket of one that it takes out."""
    layout, tools = floor.layout, floor.tools
    for change in changes:
        change.pockets = layout.freed_for(tools[change.tool], planned[change.tool].copies, change.remove)
        change.pocket = change.pockets[0]
        layout = layout.without(change.remove)
        layout.put(tools[change.tool], change.pockets)


def set_targets(cell: Cell, problem: Problem, plan: Plan) -> None:
    """A shift under way keeps its target, if it has one: later replans follow the facts, so they are no yardstick."""
    cell.shift_targets.filter(start__gt=problem.start).delete()
    machines = cell.machines
    targets = (
        ShiftTarget(
            cell=cell,
            machine=machines.named(sheet.machine).number,
            start=sheet.shift.start,
            minutes=sheet.machining_minutes,
        )
        for sheet in shift_sheets(problem, plan)
    )
    ShiftTarget.objects.bulk_create(targets, ignore_conflicts=True)
