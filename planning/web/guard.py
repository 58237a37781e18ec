"""What every page passes: the rights in its cell, a refusal as a message, and the paging of its lists.

A second click, a reload or a resend of a form gets the outcome of the first.
"""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import wraps
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.template import Context
from django.template.response import SimpleTemplateResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django_htmx.http import HttpResponseClientRefresh, reswap, retarget

from planning.access.badges import identified_operator
from planning.access.rights import CellRequest, Right, cells_of, rights_in
from planning.rulebook.saying import Refused, say
from planning.web.submitting.editing import MovedOn
from planning.web.submitting.once import KEY_HEADER, Reply, Sending, form_digest

KEY_FIELD = "submission"
SAME_BREATH = timedelta(seconds=30)
SENT_BEFORE = "This form had been sent before, so nothing more was done. To do it again, do it from this page."
TRIES = 5

View = Callable[..., HttpResponseBase]


def back(request: HttpRequest) -> HttpResponse:
    """Return to the page that the form was on."""
    referer = request.headers.get("Referer", "")
    return redirect(referer if url_has_allowed_host_and_scheme(referer, request.get_host()) else "home")


def show_refusal(request: HttpRequest, refusal: Refused) -> HttpResponse:
    if _is_htmx(request):
        notice = render(request, "components/notice.html", {"level": "error", "text": refusal}, status=409)
        return reswap(retarget(notice, "#notices"), "innerHTML")
    if request.method == "POST":
        messages.error(request, str(refusal))
        return back(request)
    return render(request, "refused.html", {"refusal": refusal}, status=409)


def counts_once(view: View) -> View:
    """Each drawing of a form has a key. The same key with other values, as after Back, is a request of its own."""

    @wraps(view)
    def guarded(request: HttpRequest, *arguments: Any, **options: Any) -> HttpResponseBase:
        if request.method != "POST":
            return view(request, *arguments, **options)

        def answer() -> HttpResponse:
            return _on_fresh_rows(request, lambda: view(request, *arguments, **options))

        # HTMX leaves its form on the page, where the same values may be meant again: tick, untick, tick.
        key = request.headers.get(KEY_HEADER) if _is_htmx(request) else request.POST.get(KEY_FIELD)
        try:
            if not key or not request.user.is_authenticated:
                return answer()
            secret = ascii((request.user.pk, key, request.get_full_path(), form_digest(request.POST, request.FILES)))
            sending = Sending(secret.encode(), b"")
            return sending.once(lambda: _first(request, answer), lambda *first: _again(request, *first))
        except Refused as refusal:
            return show_refusal(request, refusal)

    guarded.counts_once = True  # type: ignore[attr-defined]
    return guarded


def _on_fresh_rows(request: HttpRequest, view: Callable[[], HttpResponseBase]) -> HttpResponse:
    for _ in range(TRIES):
        try:
            return cast(HttpResponse, view())
        except MovedOn:
            for file in (file for _, files in request.FILES.lists() for file in files):
                file.seek(0)
    raise Refused(say("requests.keeps_changing"), "busy")


def _first(request: HttpRequest, answer: Callable[[], HttpResponse]) -> tuple[HttpResponse, Reply | None]:
    earlier = len(_waiting_messages(request))
    response = answer()
    if isinstance(response, SimpleTemplateResponse):
        response.render()
    if request.session.modified:
        request.session.save()  # The second click's page may be drawn before this request has ended.
    # A page that was drawn has shown its messages itself.
    said = [] if response.content else _waiting_messages(request)[earlier:]
    is_refused = response.status_code >= 400 or any(level == messages.ERROR for level, _ in said)
    return response, None if is_refused else Reply.of(response, said)


def _again(request: HttpRequest, reply: Reply, made_at: datetime) -> HttpResponse:
    said, waiting = [(level, text) for level, text in reply.messages], _waiting_messages(request)
    if "Location" in reply.headers and timezone.now() - made_at > SAME_BREATH:
        said = [(messages.INFO, SENT_BEFORE)]  # What it said then may no longer hold.
    for level, text in said:
        if (level, text) not in waiting:
            messages.add_message(request, level, text)
    return reply.response()


def _waiting_messages(request: HttpRequest) -> list[tuple[int, str]]:
    storage: Any = messages.get_messages(request)
    used, found = storage.used, [(message.level, str(message)) for message in storage]
    storage.used = used  # Reading them would count as showing them.
    return found


def _is_htmx(request: HttpRequest) -> bool:
    return bool(getattr(request, "htmx", False))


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
