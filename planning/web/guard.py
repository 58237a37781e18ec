"""What the pages of a cell share: the door to each, and the paging of its lists."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, cast

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseNotAllowed
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.template import Context
from django.urls import reverse
from django.utils import timezone
from django_htmx.http import HttpResponseClientRefresh

from planning.access.badges import identified_operator
from planning.access.rights import CellRequest, Right, cells_of, rights_in
from planning.rulebook.saying import Refused
from planning.web.submitting.pages import View, counts_once, show_refusal
from planning.web.submitting.pages import back as back


def cell_page(get: Right | None = None, post: Right | None = None, books: bool = False) -> Callable[[View], View]:
    """Serve a view for the cell in its address, in the cell's time zone, to those who hold the method's right.

    A cell in which the user has no role is not found, and a `Refused` becomes a message. A post counts once,
    which a view that `books` sees to by storing the key with its booking.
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
        return guarded if books else counts_once(guarded)

    return decorate


def cell_url(context: Context, name: str, *arguments: Any) -> str:
    """Like the tag `url`, with the code of the cell on show filled in."""
    return reverse(name, args=[context["request"].cell.code, *arguments])


def page_of(request: HttpRequest, rows: Sequence[Any] | QuerySet[Any], size: int = 50) -> Page[Any]:
    """The page that the address asks for, as `components/pager.html` shows it."""
    return Paginator(rows, size).get_page(request.GET.get("page"))
