"""Picks up runs whose worker died or whose message was lost. Every worker does this at each pulse."""

import logging
from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from planning.changes import locked
from planning.models.fields import with_codes
from planning.rulebook.saying import say
from shopfloor.models import PlanRun
from shopfloor.runs.pulses import silence_limit
from shopfloor.runs.queue import wake_worker

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
GIVEN_UP = say("runs.given_up", times=MOST_ATTEMPTS)


def requeue(run: PlanRun, attempts: int) -> None:
    """Take a running run from its worker. One that waits behind it does the same work, and so takes its place."""
    with locked(run.cell):
        if not run.while_held().exists():
            return
        if attempts >= MOST_ATTEMPTS:
            logger.error("Run %s of %s broke off %s times and is given up", run.pk, run.cell, attempts)
            why = with_codes(PlanRun, {"error": GIVEN_UP})
            run.while_held().update(status=PlanRun.Status.FAILED, finished_at=timezone.now(), **why)
        elif run.cell.plan_runs.filter(status=PlanRun.Status.QUEUED).update(attempts=attempts):
            run.while_held().update(status=PlanRun.Status.SUPERSEDED, finished_at=timezone.now())
        else:
            run.while_held().update(status=PlanRun.Status.QUEUED, attempts=attempts, progress=0)


def requeue_dead_runs() -> None:
    silent = PlanRun.objects.filter(status=PlanRun.Status.RUNNING, alive_at__lt=timezone.now() - silence_limit())
    for run in silent.select_related("cell"):
        logger.warning("Run %s of %s has been silent since %s", run.pk, run.cell, run.alive_at)
        requeue(run, run.attempts)


def wake_for_waiting_runs(busy_with: int | None) -> None:
    """Send the message again, oldest run first: it may never have reached the broker, or have been lost there."""
    since = timezone.now() - timedelta(seconds=settings.PULSE_SECONDS)
    waiting = PlanRun.objects.filter(status=PlanRun.Status.QUEUED, queued_at__lte=since)
    if busy_with is not None:
        # Only those that were overtaken, or messages would pile up behind a long search.
        waiting = waiting.filter(pk__lt=busy_with)
    for run_id in waiting.order_by("id").values_list("pk", flat=True):
        wake_worker(run_id)
