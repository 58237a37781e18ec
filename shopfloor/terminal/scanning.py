"""What the scan field takes: a traveller, an order number, or a badge or PIN."""

import re

from django.db.models import Q
from django.db.models.functions import Upper
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from planning.access.badges import identify, identify_by_badge
from planning.access.keyboards import readings
from planning.access.names import display_names
from planning.access.rights import Right
from planning.models import Cell, Order
from planning.reader.refusal import quoted
from planning.rulebook.saying import Refused, say
from planning.web.guard import CellRequest, cell_page
from shopfloor.bookings import actions
from shopfloor.bookings.routine.finishing import UNCUT
from shopfloor.bookings.routine.scan_doubts import Unlikely
from shopfloor.bookings.routine.scans import read_code, scan, traveller_code
from shopfloor.floor.floor import Floor
from shopfloor.terminal.dialogs import finish, show_dialog
from shopfloor.terminal.taps import book_once, in_the_dialog, moment_made, request_key, told, valid

PART_OF_A_TRAVELLER = re.compile(r"TRV|(?:TR|TV|RV)[0-9]+[SF]|[0-9]S[0-9]+$")
DONE = {"clamp": "clamped", "start_load": "started", "end_load": "cut to its end", "unclamp": "unclamped"}


@cell_page(post=Right.OPERATE, books=True)
def scanned(request: CellRequest) -> HttpResponse:
    """The keypad sends here too, marked `secret`: what was typed there is never shown."""
    typed, secret = valid(actions.Scan, request.POST)["code"], "secret" in request.POST
    if code := traveller_code(typed):
        return book_traveller(request, code)
    order = None if secret else order_numbered(request.cell, typed)
    if order or any(PART_OF_A_TRAVELLER.search(code) for code in readings(typed)):
        # Neither is a guess at somebody's PIN.
        name = identify_by_badge(request, typed)
        if not name and order:
            return in_the_dialog(show_dialog(request, "order", order.pk))
        if not name:
            raise Refused(say("terminal.garbled_scan", typed=quoted(typed)), "garbled")
    else:
        name = identify_or_say_what_was_read(request, typed, secret)
    return told(request, say("terminal.identified", who=display_names().get(name, name)))


def identify_or_say_what_was_read(request: CellRequest, typed: str, secret: bool) -> str:
    try:
        return identify(request, typed)
    except Refused as refusal:
        if secret or refusal.code != "unknown_badge":
            raise
        unknown = say("terminal.unknown_scan", typed=quoted(typed))
        raise Refused(unknown, refusal.code) from None


def order_numbered(cell: Cell, typed: str) -> Order | None:
    if exact := cell.orders.filter(number=typed).first():
        return exact
    codes = readings(typed)
    found = cell.orders.alias(capitals=Upper("number")).filter(capitals__in=codes)
    return min(found, key=lambda order: (order.number.upper() != codes[0], order.number), default=None)


def book_traveller(request: CellRequest, code: str) -> HttpResponse:
    order, _ = read_code(request.cell, code)
    refuse_if_overtaken(request, order)
    scanned_at = moment_made(request) or timezone.now()
    try:
        return book_once(request, scan, code=code)
    except Unlikely as doubt:
        verb = "made and unclamped" if doubt.is_listed else DONE[doubt.kind]
        name, context = "scan", {"doubt": doubt, "code": code, "verb": verb}
    except Refused as refusal:
        if refusal.code != UNCUT:
            raise
        name, context = "finish", finish(Floor(request.cell), order.pk, scanned_at)
    return in_the_dialog(render(request, f"terminal/dialogs/{name}.html", {"scanned_at": scanned_at, **context}))


def refuse_if_overtaken(request: CellRequest, order: Order) -> None:
    """For a scan that a browser has kept without its moment, which names the last booking on its screen instead."""
    seen, bookings = request.headers.get("Retry-Since-Booking", ""), request.cell.bookings
    if "Waited-Seconds" in request.headers or not re.fullmatch("[0-9]{1,15}", seen):
        return
    if (key := request_key(request)) and bookings.filter(key=key).exists():
        return
    since = bookings.filter(Q(within=None, pk__gt=seen) | Q(within__gt=seen))
    if later := since.filter(order=order.number, undone_at=None).first():
        raise Refused(say("terminal.overtaken", booking=later.text), "overtaken")
