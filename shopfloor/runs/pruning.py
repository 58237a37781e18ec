"""Removes old plan runs, which hold nearly all of a site's bytes. Bookings do not depend on them."""

import logging
from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from planning.changes import locked
from planning.models import Cell
from shopfloor.models import PlanRun, Pulse

logger = logging.getLogger(__name__)

# The plan in force, and the one before it, from which the screens tell what changed.
PLANS_KEPT = 2
# Keeps the cell's lock short.
RUNS_AT_ONCE = 10


def prune_runs(cell: Cell) -> int:
    kept = cell.plan_runs.filter(status=PlanRun.Status.DONE).values_list("pk", flat=True)[:PLANS_KEPT]
    old = cell.plan_runs.filter(finished_at__lt=timezone.now() - timedelta(days=settings.KEEP_RUNS_DAYS))
    doomed = list(old.exclude(pk__in=list(kept)).values_list("pk", flat=True))
    for first in range(0, len(doomed), RUNS_AT_ONCE):
        with locked(cell):
            PlanRun.objects.filter(pk__in=doomed[first : first + RUNS_AT_ONCE]).only("pk").delete()
    return len(doomed)


def prune() -> None:
    for cell in Cell.objects.all():
        if count := prune_runs(cell):
            logger.info("Pruned %s old runs of %s", count, cell)
    Pulse.objects.filter(seen_at__lt=timezone.now() - timedelta(days=1)).delete()
