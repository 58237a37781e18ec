from typing import Any

from django import template
from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.rulebook.transitions.pockets import in_words
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.pallet_list import handed_over_list
from shopfloor.floor.night.unanswered import unconfirmed_now
from shopfloor.floor.night.watch import night_watch
from shopfloor.office.plans.status import status_context
from shopfloor.runs.night_limits import planned_night

register = template.Library()
register.filter("pockets", in_words)


@register.inclusion_tag("plans/status.html", takes_context=True)
def plan_status(context: template.Context) -> dict[str, Any]:
    request = context["request"]
    return {"request": request, **status_context(request.cell, context.get("shown_run"))}


@register.inclusion_tag("components/night_watch.html", takes_context=True)
def tonight(context: template.Context) -> dict[str, Any]:
    cell = context["request"].cell
    return {"watches": night_watch(Floor(cell), WorkCalendar.of(cell), timezone.now())}


@register.inclusion_tag("components/night_account.html", takes_context=True)
def night_account(context: template.Context, under_way: bool = True) -> dict[str, Any]:
    request = context["request"]
    account = planned_night(request.cell, timezone.now(), under_way)
    return {"request": request, "csrf_token": context.get("csrf_token"), "account": account, "dated": True}


@register.inclusion_tag("terminal/parts/rekey.html", takes_context=True)
def to_rekey(context: template.Context) -> dict[str, Any]:
    """For a page that shows the night as it would be once that is done."""
    request = context["request"]
    listed = handed_over_list(Floor(request.cell), WorkCalendar.of(request.cell), timezone.now())
    return {"request": request, "listed": listed, "most": ":4"}


@register.inclusion_tag("components/unconfirmed.html", takes_context=True)
def unconfirmed_loads(context: template.Context) -> dict[str, Any]:
    """For a page whose figures go by the books."""
    request = context["request"]
    morning = unconfirmed_now(Floor(request.cell))
    return {"request": request, "morning": morning}
