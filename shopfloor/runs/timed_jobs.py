"""What the clock sets off: a plan just before each shift or when a verdict is overdue, and the removal of old runs."""

import logging
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Q
from django.utils import timezone

from planning.calendar import WorkCalendar, WorkShift
from planning.changes import locked
from planning.models import Cell, Load, Order
from planning.release.articles import articles_among, being_measured
from planning.rulebook.replanning import AHEAD_OF_SHIFT, OVERDUE_VERDICT
from planning.rulebook.saying import say
from shopfloor.floor.articles import verdict_due
from shopfloor.floor.night import LOOK_BACK
from shopfloor.models import PalletList, PlanRun, Pulse
from shopfloor.runs.current import latest_runs
from shopfloor.runs.queue import request_plan

logger = logging.getLogger(__name__)

# The plan in force, and the one before it, from which the screens tell what changed.
PLANS_KEPT = 2
# Keeps the cell's lock short.
RUNS_AT_ONCE = 10
MINUTE = timedelta(minutes=1)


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
    PalletList.objects.filter(end__lt=timezone.now() - LOOK_BACK).delete()
    Pulse.objects.filter(seen_at__lt=timezone.now() - timedelta(days=1)).delete()


def shift_without_plan(cell: Cell, now: datetime) -> WorkShift | None:
    """The shift about to begin, or else the one under way, unless a run has been made for it already."""
    shifts = WorkCalendar.of(cell).shifts(now, now + AHEAD_OF_SHIFT)
    if not shifts or shifts[-1].is_break:
        return None
    fresh = Q(status=PlanRun.Status.QUEUED) | Q(started_at__gte=shifts[-1].start - AHEAD_OF_SHIFT)
    return None if cell.plan_runs.filter(fresh).exists() else shifts[-1]


def replan_ahead_of_shifts() -> None:
    for cell in Cell.objects.filter(pk__in=Order.objects.filter(status=Order.Status.RELEASED).values("cell")):
        # Looking first keeps the usual tick from taking any lock.
        if shift_without_plan(cell, timezone.now()):
            with locked(cell):
                if shift := shift_without_plan(cell, timezone.now()):
                    request_plan(cell, say("runs.shift_change", shift=shift.name))


def overdue_verdict(cell: Cell, now: datetime) -> Load | None:
    """A first article on whose pass the latest run may have counted by now, or soon."""
    calendar, run = WorkCalendar.of(cell), latest_runs(cell).first()
    if run is None or run.started_at is None or not any(one.operators for one in calendar.pieces(now, now + MINUTE)):
        return None
    for article in articles_among(being_measured(cell)):
        due = article.measured_at and verdict_due(calendar, article.measured_at)
        is_stale = due and due < now and (run.started_at <= due or now - run.started_at >= OVERDUE_VERDICT / 2)
        if is_stale and article.load.order.loads.filter(state__in=Load.TO_START).exists():
            return article.load
    return None


def replan_for_overdue_verdicts() -> None:
    for cell in Cell.objects.filter(pk__in=Order.objects.filter(status=Order.Status.RELEASED).values("cell")):
        if being_measured(cell).exists() and (load := overdue_verdict(cell, timezone.now())):
            request_plan(cell, say("runs.verdict_overdue", order=load.order, operation=load.operation))
