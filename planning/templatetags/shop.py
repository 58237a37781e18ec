"""How hours, minutes, addresses and forms are written on every page."""

import secrets
from collections.abc import Callable, Iterable

from django import template
from django.template.defaultfilters import floatformat
from django.template.defaulttags import CsrfTokenNode
from django.utils import timezone
from django.utils.html import format_html

from planning.access.names import display_names, with_username
from planning.forecast.age import Age, age_of
from planning.forecast.expected import OrderDates
from planning.models import Cell
from planning.models.routings import OperationFields
from planning.rulebook.saying import duration
from planning.web.guard import KEY_FIELD, cell_url
from planning.web.pallet_drawing import DrawnFace, drawing_of

register = template.Library()
register.simple_tag(cell_url, takes_context=True)
register.filter(duration)


@register.filter
def hours(value: float) -> str:
    return f"{value:.1f} h"


@register.filter
def percent(share: float | None, digits: int = 0) -> str:
    return "–" if share is None else f"{share:.{digits}%}"


@register.filter
def by_machine(step: OperationFields, cell: Cell, written: Callable[[float], str] = duration) -> str:
    """To follow an operation's time: that of the cell's machines that take another."""
    codes = [machine.code for machine in cell.machines] if step.machine_minutes else []
    others = [f"{code}: {written(step.minutes_on(code))}" for code in codes if code in step.machine_minutes]
    return f" ({', '.join(others)})" if others else ""


@register.filter
def by_machine_in_minutes(step: OperationFields, cell: Cell) -> str:
    return by_machine(step, cell, lambda minutes: f"{floatformat(minutes)} min")


@register.simple_tag(takes_context=True)
def csrf_token(context: template.Context) -> str:
    """Django's tag, and the key by which this drawing of the form counts once. No form that posts can lack it."""
    key = secrets.token_urlsafe(16)
    return format_html('{}<input type="hidden" name="{}" value="{}">', CsrfTokenNode().render(context), KEY_FIELD, key)


@register.simple_tag(takes_context=True)
def person(context: template.Context, who: str, short: bool = False) -> str:
    """Somebody's display name with their username. `short` leaves that out, for the person at the screen."""
    request = context["request"]
    if not who:
        return ""
    if not hasattr(request, "display_names"):
        request.display_names = display_names()
    name = request.display_names.get(who, "")
    return (name or who) if short else with_username(name, who)


@register.simple_tag(takes_context=True)
def nav_link(context: template.Context, name: str, label: str, exact: bool = False) -> str:
    """A link to a page of the cell, marked as current on that page and, unless `exact`, on those below it."""
    address, path = cell_url(context, name), context["request"].path
    current = path == address if exact else path.startswith(address)
    return format_html('<a href="{}" aria-current="{}">{}</a>', address, "page" if current else "false", label)


@register.simple_tag(takes_context=True)
def forecast_age(context: template.Context, dates: object = None) -> Age:
    known = dates if isinstance(dates, OrderDates) else None
    return context.get("polled_age") or age_of(context["request"].cell, timezone.now(), known)


@register.inclusion_tag("components/pallet.html")
def pallet_drawing(pallet: int, faces: Iterable[DrawnFace], small: bool = False) -> dict[str, object]:
    return {"pallet": pallet, "small": small, **drawing_of(faces, small)._asdict()}
