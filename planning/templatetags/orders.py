from typing import Any

from django import template
from django.utils.html import format_html

from planning.models import Order
from planning.orders.forms import as_typed
from planning.orders.listings import quantities_offered
from planning.release.outdated import orders_behind_their_programs
from planning.web.submitting.editing import SHOWN, sealed

register = template.Library()
register.filter(quantities_offered)


@register.inclusion_tag("release/outdated.html", takes_context=True)
def revised_programs(context: template.Context) -> dict[str, Any]:
    request = context["request"]
    return {"request": request, "orders": orders_behind_their_programs(request.cell)}


@register.simple_tag
def as_shown(order: Order) -> str:
    """For each form that posts a decision about the order."""
    return format_html('<input type="hidden" name="{}" value="{}">', SHOWN, sealed(as_typed(order)))
