"""The steps of the plan in force that are still to do."""

from django.db.models import QuerySet

from planning.models import Cell, Load
from shopfloor.models import PlanRun, PlanTask

Kind = PlanTask.Kind


def run_in_force(cell: Cell) -> int | None:
    """Its id alone, which spares reading the plan's files."""
    return cell.plan_runs.filter(status=PlanRun.Status.DONE).values_list("pk", flat=True).first()


def open_steps(cell: Cell) -> QuerySet[PlanTask]:
    """In the plan's order, which is that of their ids."""
    steps = PlanTask.objects.filter(run=run_in_force(cell) or 0, done_at=None)
    return steps.filter(load__state__in=Load.OPEN).select_related("load__order", "load__operation")


def sequence(cell: Cell) -> list[PlanTask]:
    """The starts still to come. A pin is a place in this list."""
    return list(open_steps(cell).filter(kind=Kind.START_LOAD, load__state__in=Load.TO_START))


def waits_for_cut(cell: Cell, step: PlanTask, load: Load) -> bool:
    """Whether the step is impossible while that load is being cut."""
    if step.kind not in PlanTask.MAGAZINE_KINDS:
        return False
    handled = {*step.remove} if step.kind == Kind.CHANGE_TOOL else {*step.remove, step.tool}
    return cell.change_stops_machine or not handled.isdisjoint(load.operation.tools)


def ends_awaited(cell: Cell, steps: QuerySet[PlanTask], step: PlanTask) -> list[PlanTask]:
    """The ends ahead of `step` of loads that it has to wait for."""
    earlier = steps.filter(kind=Kind.END_LOAD, pk__lt=step.pk) if step.kind in PlanTask.MAGAZINE_KINDS else ()
    return [end for end in earlier if waits_for_cut(cell, step, end.load)]


def loads_taken_as_cut(steps: QuerySet[PlanTask]) -> QuerySet[Load]:
    """Those that the plan goes on to unclamp, though they are not booked as cut and it has no time for that."""
    unclamps, ends = (steps.filter(kind=kind).values("load") for kind in (Kind.UNCLAMP, Kind.END_LOAD))
    return Load.objects.filter(state__in=Load.TO_CUT, pk__in=unclamps).exclude(pk__in=ends)
