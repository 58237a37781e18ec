"""The door to every page of a cell."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django_htmx.http import HttpResponseClientRefresh, reswap, retarget
from django_htmx.middleware import HtmxDetails

from planning.access.badges import identified_operator
from planning.access.rights import Right, cells_of, rights_in
from planning.errors import Refused
from planning.models import Cell

View = Callable[..., HttpResponseBase]


class CellRequest(HttpRequest):
    """A request as a `cell_page` view receives it."""

    htmx: HtmxDetails
    cell: Cell
    rights: frozenset[Right]
    operator: str  # Who has identified by badge or PIN in this browser, if anyone.
    who: str  # The name under which actions are recorded: that operator, or else the user.


def back(request: HttpRequest) -> HttpResponse:
    """Return to the page that the form was on."""
    referer = request.headers.get("Referer", "")
    return redirect(referer if url_has_allowed_host_and_scheme(referer, request.get_host()) else "home")


def show_refusal(request: CellRequest, refusal: Refused) -> HttpResponse:
    if request.htmx:
        notice = render(request, "components/notice.html", {"level": "error", "text": refusal}, status=409)
        return reswap(retarget(notice, "#notices"), "innerHTML")
    if request.method == "POST":
        messages.error(request, str(refusal))
        return back(request)
    return render(request, "refused.html", {"refusal": refusal}, status=409)


def cell_page(get: Right | None = None, post: Right | None = None) -> Callable[[View], View]:
    """Serve a view for the cell in its address, in the cell's time zone, to those who hold the method's right.

    A cell in which the user has no role is not found, and a `Refused` becomes a message.
    """
    needs = {method: right for method, right in (("GET", get), ("HEAD", get), ("POST", post)) if right}

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(plain_request: HttpRequest, code: str, **arguments: Any) -> HttpResponseBase:
            request = cast(CellRequest, plain_request)
            if not request.user.is_authenticated:
                return HttpResponseClientRefresh() if request.htmx else redirect_to_login(request.get_full_path())
            request.cell = get_object_or_404(cells_of(request.user), code=code)
            request.rights = rights_in(request.cell, request.user)
            request.operator = identified_operator(request)
            request.who = request.operator or request.user.get_username()
            if request.method not in needs:
                return HttpResponseNotAllowed(needs)
            if needs[request.method] not in request.rights:
                raise PermissionDenied(f"Your role in {request.cell} does not allow this.")
            with timezone.override(request.cell.zone):
                try:
                    return view(request, **arguments)
                except Refused as refusal:
                    return show_refusal(request, refusal)

        guarded.needs = needs  # type: ignore[attr-defined]
        return guarded

    return decorate
