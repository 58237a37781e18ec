"""Whether the site's parts are well, for /healthz and `fmccell health`."""

from django.conf import settings
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from kombu.exceptions import OperationalError

from fmccell.celery import app
from shopfloor.models import MachineLink, Pulse
from shopfloor.runs.pulses import overdue_cells, state_of

OK = "ok"
JOBS = {"worker": Pulse.Job.PLANS, "studies": Pulse.Job.STUDIES, "clock": Pulse.Job.CLOCK, "link": Pulse.Job.LINK}
# Without the others, the cell can still be run and replanned.
VITAL = ("database", "broker", "worker", "plans")
FINDINGS = {
    Pulse.State.READY: OK,
    Pulse.State.STARTING: "starting",
    Pulse.State.CUT_OFF: "cut off from the broker",
    Pulse.State.FAILING: "cannot make a plan",
}


def broker_answers() -> bool:
    if not settings.REDIS_URL:
        return True
    with app.connection_for_write() as broker:
        try:
            broker.ensure_connection(max_retries=0)
        except OperationalError:
            return False
    return True


def plans_arrive() -> str:
    overdue = overdue_cells()
    return f"overdue in {overdue} cell{'s' * (overdue > 1)}" if overdue else OK


def linked_machines() -> dict[str, str]:
    links = MachineLink.objects.only("heard_at", "cause")
    silent = sum(not link.is_live for link in links)
    return {"machines": f"{silent} of {len(links)} silent" if silent else OK} if links else {}


def checks() -> dict[str, str]:
    """Anybody may read the findings, so they name no host and quote no error."""
    try:
        states = {name: state_of(job) or Pulse.State.STOPPED for name, job in JOBS.items()}
        database, jobs = OK, {name: FINDINGS.get(state, "not running") for name, state in states.items()}
        jobs |= {"plans": plans_arrive(), **linked_machines()}
    except Error:
        database, jobs = "unreachable", dict.fromkeys([*JOBS, "plans"], "unknown")
    return {"database": database, "broker": OK if broker_answers() else "unreachable", **jobs}


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    found = checks()
    well = all(found[name] == OK for name in VITAL)
    return JsonResponse({"status": OK if well else "unwell", **found}, status=200 if well else 503)


urlpatterns = [path("healthz", healthz, name="healthz")]
