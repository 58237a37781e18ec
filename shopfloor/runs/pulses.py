"""Signs of life of the workers and the clock, and in shop words why a new plan is not coming."""

from datetime import datetime, timedelta

from django.conf import settings
from django.utils import timezone

from planning.models import Cell
from planning.rulebook.saying import say
from shopfloor.models import PlanRun, Pulse

MISSED_PULSES = 6
# The clock's ticks queue behind the plans, so they may come late.
CLOCK_SILENCE = timedelta(minutes=15)
CARRY_ON = say("runs.carry_on")
STOPPED = say("runs.service_stopped", carry_on=CARRY_ON)
CUT_OFF = say("runs.service_cut_off", carry_on=CARRY_ON)
FAILING = say("runs.service_failing", carry_on=CARRY_ON)
STARTING = say("runs.service_starting")
INTERRUPTED = say("runs.interrupted", carry_on=CARRY_ON)
OVERDUE = say("runs.overdue", carry_on=CARRY_ON)
NO_PLANS = {Pulse.State.STOPPED: STOPPED, Pulse.State.CUT_OFF: CUT_OFF, Pulse.State.FAILING: FAILING}
# Beyond the cell's own search, and that of the run before it. Other cells may have the worker meanwhile.
PATIENCE = timedelta(minutes=5)


def silence_limit() -> timedelta:
    """A worker or run that has been silent for longer is taken for dead."""
    return timedelta(seconds=MISSED_PULSES * settings.PULSE_SECONDS)


def note_pulse(job: str, process: str = "", state: Pulse.State = Pulse.State.READY, compiled: float = 0) -> None:
    news = {"state": state, "compiled": compiled, "seen_at": timezone.now()}
    Pulse.objects.update_or_create(job=job, process=process, defaults=news)


def share_compiled() -> float:
    """Of the engine, by the worker that is furthest with starting."""
    alive = Pulse.objects.filter(job=Pulse.Job.PLANS, seen_at__gte=timezone.now() - silence_limit())
    return max(alive.filter(state=Pulse.State.STARTING).values_list("compiled", flat=True), default=0)


def state_of(job: Pulse.Job) -> Pulse.State | None:
    """The best state of any process that does the job; None where none has reported."""
    since = timezone.now() - (CLOCK_SILENCE if job == Pulse.Job.CLOCK else silence_limit())
    states = {
        state if seen_at >= since else Pulse.State.STOPPED
        for state, seen_at in Pulse.objects.filter(job=job).values_list("state", "seen_at")
    }
    return next((state for state in Pulse.State if state in states), None)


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
