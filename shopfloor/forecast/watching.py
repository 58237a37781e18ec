"""Finds the forecasts that need renewing, from what the cells have recorded. So no message can be lost."""

import logging
from datetime import datetime, timedelta
from typing import Any

from django.db import InterfaceError, OperationalError
from django.db.models import F, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.models import Action, Cell, ForecastWork, KeptForecast
from planning.models.fields import with_codes
from planning.rulebook.saying import say
from shopfloor.forecast.marks import plan_mark
from shopfloor.forecast.renewing import renew
from shopfloor.models import Booking, PlanRun
from shopfloor.runs.current import plan_in_force

logger = logging.getLogger(__name__)

AFTER_ROUTINE = timedelta(minutes=5)  # The most that a forecast may be old, once work has gone on as usual.
LONGEST_RENEWAL = timedelta(minutes=1)  # After that its worker is taken for dead.
AFTER_FAILURE = timedelta(minutes=1)
# Kinds of action that move no date by themselves. Any other brings a renewal at once.
ROUTINE = (
    *(Booking.Kind.CLAMP, Booking.Kind.UNCLAMP, Booking.Kind.START_LOAD, Booking.Kind.END_LOAD, Booking.Kind.TASKS),
    *(Booking.Kind.PREPARE_TOOL, Booking.Kind.CHANGE_TOOL, Booking.Kind.MOVE_TOOL, Booking.Kind.REFURBISH_TOOL),
    *("hand_over", "replan", "what_if", "note", "customer"),
)


def renew_what_is_due() -> None:
    """One query, where nothing has happened."""
    for cell in _with_news(timezone.now()):
        work, _ = ForecastWork.objects.get_or_create(cell=cell)
        try:
            if _needs_renewal(cell, work):
                _renew_once(cell)
        except (OperationalError, InterfaceError):
            raise  # The claim runs out, as that of a dead worker does.
        except Exception as error:
            why = say("renewing.failed", error=error)
            if why != work.error:
                logger.exception("The forecast of %s failed", cell)
            _close(cell, failed_at=timezone.now(), error=why)


def _free(now: datetime) -> Q:
    unclaimed = Q(renewing_since=None) | Q(renewing_since__lt=now - LONGEST_RENEWAL)
    return unclaimed & (Q(failed_at=None) | Q(failed_at__lt=now - AFTER_FAILURE))


def _with_news(now: datetime) -> QuerySet[Cell]:
    plans = PlanRun.objects.filter(cell=OuterRef("pk"), status=PlanRun.Status.DONE)
    cells = Cell.objects.alias(
        action=Subquery(Action.objects.filter(cell=OuterRef("pk")).values("pk")[:1]),
        plan=Subquery(plans.values("pk")[:1]),
    )
    news = Q(kept_forecast=None) | Q(kept_forecast__renew_by__lte=now) | Q(forecast_work__failed_at__isnull=False)
    news |= Q(action__gt=F("kept_forecast__seen_action")) | Q(plan__gt=F("kept_forecast__seen_plan"))
    news |= ~Q(kept_forecast__pace_file=F("forecast_work__pace_file"))
    return cells.filter(news).exclude(pk__in=ForecastWork.objects.exclude(_free(now)).values("pk"))


def _needs_renewal(cell: Cell, work: ForecastWork) -> bool:
    """If not, the forecast is marked as having been weighed against what is new."""
    now, kept = timezone.now(), KeptForecast.objects.defer("forecast_file", "marks").filter(cell=cell).first()
    if kept is None or work.failed_at or kept.pace_file != work.pace_file or (kept.renew_by or now) <= now:
        return True
    actions = list(cell.actions.filter(pk__gt=kept.seen_action).values_list("pk", "kind"))
    if any(kind not in ROUTINE for _, kind in actions):
        return True
    seen = {"seen_action": max(actions)[0]} if actions else {}
    if cell.plan_runs.filter(status=PlanRun.Status.DONE, pk__gt=kept.seen_plan).exists():
        run = plan_in_force(cell)
        if run is None or plan_mark(run, WorkCalendar.of(cell)) != kept.plan_mark:
            return True
        seen["seen_plan"] = run.pk
    if (soon := kept.made_at + AFTER_ROUTINE) <= now:
        return True
    unchanged = KeptForecast.objects.filter(cell=cell, made_at=kept.made_at, renew_by=kept.renew_by)
    unchanged.update(renew_by=min(kept.renew_by or soon, soon), **seen)
    return False


def _renew_once(cell: Cell) -> None:
    """Unless another worker is at it."""
    now = timezone.now()
    if ForecastWork.objects.filter(_free(now), cell=cell).update(renewing_since=now):
        renew(cell)
        _close(cell, failed_at=None, error="")


def _close(cell: Cell, **fields: Any) -> None:
    ForecastWork.objects.filter(cell=cell).update(renewing_since=None, **with_codes(ForecastWork, fields))
