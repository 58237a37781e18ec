"""Why a new plan is not coming, in shop words."""

from datetime import datetime, timedelta

from django.utils import timezone

from planning.models import Cell
from shopfloor.models import PlanRun, Pulse
from shopfloor.runs.pulses import silence_limit, state_of

CARRY_ON = "The last plan stays in force and bookings are kept."
STOPPED = f"No new plans can be made: the planning service is not running. {CARRY_ON} Tell the administrator."
CUT_OFF = f"No new plans can be made: the planning service cannot reach its queue. {CARRY_ON} Tell the administrator."
FAILING = f"No new plans can be made: the planning service has a fault. {CARRY_ON} Tell the administrator."
STARTING = "The planning service is starting. After an installation or update this takes a minute or two."
INTERRUPTED = f"The planning was interrupted and starts again by itself. {CARRY_ON}"
OVERDUE = f"The new plan is overdue. {CARRY_ON} If it does not come, tell the administrator."
NO_PLANS = {Pulse.State.STOPPED: STOPPED, Pulse.State.CUT_OFF: CUT_OFF, Pulse.State.FAILING: FAILING}
# Beyond the cell's own search, and that of the run before it. Other cells may have the worker meanwhile.
PATIENCE = timedelta(minutes=5)


def is_overdue(asked_at: datetime, search_seconds: float) -> bool:
    return timezone.now() - asked_at > PATIENCE + timedelta(seconds=2 * search_seconds)


def overdue_cells() -> int:
    """How many have waited too long for a plan."""
    open_runs = PlanRun.objects.filter(status__in=PlanRun.OPEN).values_list("cell", "queued_at", "cell__search_seconds")
    return len({cell for cell, queued_at, search_seconds in open_runs if is_overdue(queued_at, search_seconds)})


def planning_trouble(cell: Cell) -> str:
    """Empty when all is well. Two small queries, so pages may poll it."""
    workers = state_of(Pulse.Job.PLANS)
    if workers in NO_PLANS:
        return NO_PLANS[workers]
    open_runs = cell.plan_runs.filter(status__in=PlanRun.OPEN).values_list("attempts", "status", "queued_at")
    for attempts, status, queued_at in open_runs:
        if workers == Pulse.State.STARTING:
            return STARTING
        if status == PlanRun.Status.QUEUED and attempts:
            return INTERRUPTED
        if status == PlanRun.Status.QUEUED and workers is None and timezone.now() - queued_at > silence_limit():
            return STOPPED
    return OVERDUE if any(is_overdue(queued_at, cell.search_seconds) for *_, queued_at in open_runs) else ""
