from typing import Any

from django import template

from shopfloor.engine.explaining.notes import short_night_in_words
from shopfloor.floor.pockets import in_words
from shopfloor.plans.status import status_context

register = template.Library()
register.filter("short_night", short_night_in_words)
register.filter("pockets", in_words)


@register.inclusion_tag("plans/status.html", takes_context=True)
def plan_status(context: template.Context) -> dict[str, Any]:
    request = context["request"]
    return {"request": request, **status_context(request.cell, context.get("shown_run"))}
