"""The sheet's page. It does not follow the plan by itself, so that its button hands over what has been read."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from planning.access.rights import Right
from planning.rulebook.saying import Refused
from planning.web.guard import CellRequest, cell_page
from shopfloor.bookings.actions import ACTIONS
from shopfloor.bookings.book import book
from shopfloor.floor.night.keyed import lines_of
from shopfloor.floor.night.pallet_list import night_list
from shopfloor.runs.current import pending_run
from shopfloor.terminal.night_sheet.api import as_csv
from shopfloor.terminal.night_sheet.sheet import Sheet
from shopfloor.terminal.taps import valid

EARLIER_SHOWN = 6


@cell_page(get=Right.VIEW)
def night_sheet(request: CellRequest) -> HttpResponse:
    listed = night_list(request.cell, timezone.now())
    context: dict[str, object] = {"machines": request.cell.machines, "pending": pending_run(request.cell)}
    if listed:
        others = request.cell.pallet_lists.filter(end=listed.stretch.end, handed_over_at=None).exclude(lines=[])
        earlier = others.exclude(pk=listed.stored.pk).defer("lines")[:EARLIER_SHOWN]
        context |= {"listed": listed, "sheet": Sheet(listed), "earlier": earlier}
    return render(request, "terminal/night_sheet.html", context)


@cell_page(get=Right.VIEW)
def pallet_list_file(request: CellRequest, version: str) -> HttpResponse:
    """The list that the page showed, whatever the plan has become."""
    stored = get_object_or_404(request.cell.pallet_lists.filter(version=version)[:1])
    listed = night_list(request.cell, timezone.now())
    return as_csv(stored, listed.lines if listed and listed.stored == stored else lines_of(stored))


def _book_from_the_sheet(request: CellRequest, name: str) -> HttpResponse:
    action, body = ACTIONS[name]
    try:
        booking, _ = book(request.cell, request.who, action, tapped=True, **valid(body, request.POST))
        messages.success(request, booking.text)
    except Refused as refusal:
        messages.error(request, refusal.message)
    return redirect("night-sheet", request.cell.code)


@cell_page(post=Right.OPERATE)
def hand_over(request: CellRequest) -> HttpResponse:
    return _book_from_the_sheet(request, "list-handed-over")


@cell_page(post=Right.OPERATE)
def take_back(request: CellRequest) -> HttpResponse:
    return _book_from_the_sheet(request, "list-taken-back")
