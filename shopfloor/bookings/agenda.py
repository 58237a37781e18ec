"""The steps of the plan in force that are still to do."""

from django.db.models import QuerySet

from planning.models import Cell, Load
from shopfloor.models import PlanRun, PlanTask


def run_in_force(cell: Cell) -> int | None:
    """Its id alone, which spares reading the plan's files."""
    return cell.plan_runs.filter(status=PlanRun.Status.DONE).values_list("pk", flat=True).first()


def open_steps(cell: Cell) -> QuerySet[PlanTask]:
    """In the plan's order, which is that of their ids."""
    steps = PlanTask.objects.filter(run=run_in_force(cell) or 0, done_at=None)
    return steps.filter(load__state__in=Load.OPEN).select_related("load__order", "load__operation")


def sequence(cell: Cell) -> list[PlanTask]:
    """The starts still to come. A pin is a place in this list."""
    return list(open_steps(cell).filter(kind=PlanTask.Kind.START_LOAD, load__state__in=Load.TO_START))
