"""Gives each shift a plan made just before it begins."""

from datetime import datetime

from django.db.models import Q
from django.utils import timezone

from planning.calendar import WorkCalendar, WorkShift
from planning.changes import locked
from planning.models import Cell, Order
from planning.rulebook.replanning import AHEAD_OF_SHIFT
from planning.rulebook.saying import say
from shopfloor.models import PlanRun
from shopfloor.runs.queue import request_plan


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
