from django import template
from django.utils.html import format_html

from planning.models import Order
from planning.orders.forms import as_typed
from planning.submitting.editing import SHOWN, sealed

register = template.Library()


@register.simple_tag
def as_shown(order: Order) -> str:
    """For each form that posts a decision about the order."""
    return format_html('<input type="hidden" name="{}" value="{}">', SHOWN, sealed(as_typed(order)))
