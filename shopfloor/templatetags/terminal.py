"""The terminal's buttons. Those that book are left out for users who may only look."""

import json
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django import template
from django.utils import dateformat, timezone
from django.utils.html import format_html
from django.utils.text import slugify

from planning.access.rights import Right
from planning.models import Load
from planning.models.cell import Machines
from planning.reader.values.faces import in_turn
from planning.rulebook.transitions.things import part_names
from planning.web.guard import cell_url
from shopfloor.floor.ahead import TripAhead
from shopfloor.floor.trips import BookedTrip, trip_of
from shopfloor.models import PlanTask
from shopfloor.terminal.cards.card import ids_of
from shopfloor.terminal.state.contents import contents

register = template.Library()


def posting_button(context: template.Context, label: str, url: str, target: str, style: str, values: Any) -> str:
    if Right.OPERATE not in context["request"].rights:
        return ""
    sent = json.dumps({name: value for name, value in values.items() if value is not None}, default=str)
    # The id lets the keyboard's focus survive a reload of the screen.
    markup = '<button type="button" id="{}" class="{}" hx-post="{}" hx-vals="{}" hx-target="{}">{}</button>'
    return format_html(markup, slugify(f"{label} {sent}"), style, url, sent, target, label)


@register.simple_tag(takes_context=True)
def book(context: template.Context, label: str, action: str, style: str = "", **values: Any) -> str:
    return posting_button(context, label, cell_url(context, "terminal-book", action), "#notices", style, values)


@register.simple_tag(takes_context=True)
def preview(context: template.Context, label: str, choice: str, style: str = "", **values: Any) -> str:
    """Shows the consequence of a choice, with a button to accept it."""
    return posting_button(context, label, cell_url(context, "terminal-preview", choice), "#dialog", style, values)


@register.simple_tag(takes_context=True)
def takes(context: template.Context, label: str, *task: int, style: str = "") -> str:
    """Makes the task one's own, or asks for the next one."""
    values = {"task": next(iter(task), None)}
    return posting_button(
        context, label, cell_url(context, "terminal-take", *task), "#notices", f"{style} takes", values
    )


@register.simple_tag
def about(machine: str) -> str:
    """An attribute under which every tap and form names that machine."""
    return format_html(' hx-vals="{}"', json.dumps({"machine": machine})) if machine else ""


@register.filter
def label(machines: Machines, number: int | None) -> str:
    return machines.label(number)


@register.simple_tag(takes_context=True)
def opens(context: template.Context, label: str, *dialog: Any, style: str = "") -> str:
    markup = '<button type="button" id="{}" class="{}" hx-get="{}" hx-target="#dialog">{}</button>'
    name = slugify(" ".join(map(str, (label, *dialog))))
    return format_html(markup, name, style, cell_url(context, "terminal-dialog", *dialog), label)


@register.simple_tag(takes_context=True)
def breaks_off(context: template.Context, label: str, load: Load, style: str = "", reason: str | None = None) -> str:
    """A trip with several faces is asked about face by face."""
    if len(trip_of(load)) == 1:
        return book(context, label, "interrupt", style, load=load.pk, reason=reason)
    may_book = Right.OPERATE in context["request"].rights
    return opens(context, "Broken off: say for each face", "broken_off", load.pk, style=style) if may_book else ""


@register.filter
def clock(moment: datetime) -> str:
    """The time, with the weekday unless it is today, and with the date once a weekday would be ambiguous."""
    local = timezone.localtime(moment)
    days = abs((local.date() - timezone.localdate()).days)
    return dateformat.format(local, "H:i" if not days else "D H:i" if days < 6 else "j M H:i")


register.filter("ids", ids_of)
register.filter("contents", contents)
register.filter("part_names", part_names)


@register.filter
def by_face(rows: Iterable[Any]) -> list[Any]:
    """Loads or steps, round their pallet."""
    return sorted(rows, key=lambda row: in_turn(row.face))


@register.filter
def works(steps: Iterable[PlanTask]) -> str:
    return " ".join(step.work for step in steps)


@register.filter
def called(trip: BookedTrip | TripAhead) -> str:
    """A tombstone goes by its number, and any other pallet by its load."""
    if isinstance(trip, TripAhead):
        return f"pallet {trip.tombstone}: {contents(trip.loads)}" if trip.tombstone else f"order {trip.name}"
    return f"pallet {trip.pallet}: {contents(trip)}" if trip.lead.face else f"order {trip.name}"


@register.filter
def briefly(trip: BookedTrip | TripAhead) -> str:
    return called(trip).removeprefix("order ")


@register.filter
def negated(number: float) -> float:
    return -number


@register.filter
def split(text: str) -> list[str]:
    return text.split("|")
