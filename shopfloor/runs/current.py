"""The plan in force, and how the next one is getting on."""

from django.db.models import QuerySet

from planning.models import Cell
from shopfloor.models import PlanRun


def plan_in_force(cell: Cell) -> PlanRun | None:
    return cell.plan_runs.filter(status=PlanRun.Status.DONE).first()


def latest_runs(cell: Cell) -> QuerySet[PlanRun]:
    """Two, since one may be queued behind a running one. Their files are not read."""
    return cell.plan_runs.defer("problem_file", "plan_file").exclude(status=PlanRun.Status.SUPERSEDED)[:2]


def pending_run(cell: Cell) -> PlanRun | None:
    """The run under way or waiting; failing that, one that failed since the plan in force."""
    latest = list(latest_runs(cell))
    running = [run for run in latest if run.status == PlanRun.Status.RUNNING]
    return next((run for run in running or latest[:1] if run.status != PlanRun.Status.DONE), None)
