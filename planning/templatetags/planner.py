"""The warnings and order forms that several of the planner's pages show."""

from typing import Any

from django import template
from django.utils import timezone
from django.utils.html import format_html

from planning.imports.staleness import daily_list_trouble, lists_with_bad_rows
from planning.masterdata.tombstones import has_faces
from planning.masterdata.tool_ids.twins import twins_in
from planning.masterdata.tool_sources import orders_behind_their_programs
from planning.models import Order
from planning.orders.forms import as_typed
from planning.orders.listings import quantities_offered
from planning.orders.proposed_articles import proposed_articles
from planning.reader.kinds.orders.bad_rows import in_words
from planning.web.submitting.editing import SHOWN, sealed

register = template.Library()
register.filter(quantities_offered)
register.filter(has_faces)


@register.inclusion_tag("release/outdated.html", takes_context=True)
def revised_programs(context: template.Context) -> dict[str, Any]:
    request = context["request"]
    return {"request": request, "orders": orders_behind_their_programs(request.cell)}


@register.inclusion_tag("orders/proposed_articles.html", takes_context=True)
def articles_to_decide(context: template.Context, order: Order | None = None) -> dict[str, Any]:
    """Of that order, or of all."""
    request = context["request"]
    proposed = proposed_articles(request.cell, order.item_id if order else None)
    return {"request": request, "proposed": [one for one in proposed if order in (None, one.order)]}


@register.simple_tag
def as_shown(order: Order) -> str:
    """For each form that posts a decision about the order."""
    return format_html('<input type="hidden" name="{}" value="{}">', SHOWN, sealed(as_typed(order)))


@register.inclusion_tag("imports/stale_list.html", takes_context=True)
def stale_list_warning(context: template.Context) -> dict[str, Any]:
    request = context["request"]
    skipped = [(run, in_words(run.skipped)) for run in lists_with_bad_rows(request.cell)]
    return {"request": request, "trouble": daily_list_trouble(request.cell, timezone.now()), "skipped": skipped}


@register.inclusion_tag("masterdata/twins_warning.html", takes_context=True)
def twins_warning(context: template.Context) -> dict[str, Any]:
    request = context["request"]
    return {"request": request, "twins": twins_in(request.cell)}
