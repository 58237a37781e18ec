"""The steps of the plan in force that are still to do."""

from django.db.models import QuerySet

from planning.models import Cell, Load
from planning.rulebook.transitions import obstacles
from shopfloor.models import PlanRun, PlanTask

Kind = PlanTask.Kind


def run_in_force(cell: Cell) -> int | None:
    """Its id alone, which spares reading the plan's files."""
    return cell.plan_runs.filter(status=PlanRun.Status.DONE).values_list("pk", flat=True).first()


def open_steps(cell: Cell) -> QuerySet[PlanTask]:
    """In the plan's order, which is that of their ids."""
    steps = PlanTask.objects.filter(run=run_in_force(cell) or 0, done_at=None)
    # Until the next plan, the old one may have steps for a machine that is gone.
    steps = steps.filter(machine__in=[machine.number for machine in cell.machines])
    # Nor is a load cut once it has been scrapped.
    steps = steps.exclude(kind__in=PlanTask.MACHINE_KINDS, load__state=Load.State.MACHINED)
    return steps.filter(load__state__in=Load.OPEN).select_related("load__order__item", "load__operation")


def sequence(cell: Cell, machine: int | None = None) -> list[PlanTask]:
    """The starts still to come. A pin is a place among those of one machine."""
    starts = open_steps(cell).filter(kind=Kind.START_LOAD, load__state__in=Load.TO_START)
    found = list(starts if machine is None else starts.filter(machine=machine))
    for step in found:
        step.load.cell = cell  # Its minutes may ask for the cell's machines.
    return found


def planned_machine(steps: QuerySet[PlanTask], load: Load) -> int | None:
    return steps.filter(load=load, kind=Kind.START_LOAD).values_list("machine", flat=True).first()


def went_without(step: PlanTask) -> bool:
    """The trip that the plan has its load on has been started, and that load was left out."""
    starts = PlanTask.objects.filter(run=step.run_id, trip=step.trip, kind=Kind.START_LOAD, done_at__isnull=False)
    return bool(step.face) and step.load.started_at is None and starts.exists()


def waits_for_cut(cell: Cell, step: PlanTask, end: PlanTask) -> bool:
    """Whether the step is impossible while the load with that end is being cut."""
    if step.kind not in PlanTask.MAGAZINE_KINDS or step.machine != end.machine:
        return False
    stops_machine = cell.machines.numbered(step.machine).change_stops_machine
    return obstacles.waits_for_cut(obstacles.handled(step), end.load.operation.tools, stops_machine)


def from_the_tool_room(change: PlanTask) -> PlanTask | None:
    """A tool setter's preparation for it. That need not be booked: an operator who has the tool can put it in."""
    earlier = PlanTask.objects.filter(run=change.run_id, tool=change.tool, done_at=None, pk__lt=change.pk)
    last = earlier.filter(kind=Kind.PREPARE_TOOL, machine=change.machine).last()
    return last if last and last.tool_setter else None


def ends_awaited(cell: Cell, steps: QuerySet[PlanTask], step: PlanTask) -> list[PlanTask]:
    """The ends ahead of `step` of loads that it has to wait for."""
    earlier = steps.filter(kind=Kind.END_LOAD, pk__lt=step.pk, machine=step.machine)
    if step.kind not in PlanTask.MAGAZINE_KINDS:
        return []
    return [end for end in earlier if waits_for_cut(cell, step, end)]


def loads_taken_as_cut(steps: QuerySet[PlanTask]) -> QuerySet[Load]:
    """Those that the plan goes on to unclamp, though they are not booked as cut and it has no time for that."""
    unclamps, ends = (steps.filter(kind=kind).values("load") for kind in (Kind.UNCLAMP, Kind.END_LOAD))
    return Load.objects.filter(state__in=Load.TO_CUT, pk__in=unclamps).exclude(pk__in=ends)
