"""The first articles that wait, as a page for a phone and in the API."""

from hashlib import sha256

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planning.access.rights import Right
from planning.web.api.base import CellApiView
from planning.web.guard import CellRequest, cell_page
from shopfloor.bookings.book import standing_bookings
from shopfloor.bookings.routine.articles import VERDICTS
from shopfloor.floor.floor import Floor
from shopfloor.models import Booking
from shopfloor.terminal.state.articles import failures, waiting

Kind = Booking.Kind
MOST_VERDICTS = 10
BOOKED_HERE = (*VERDICTS, Kind.SCRAP, Kind.REWORK, Kind.RESOLVED)


@cell_page(get=Right.VIEW)
def measuring_room(request: CellRequest) -> HttpResponse:
    """A poll gets nothing unless the list has changed, so that it stays still under a typing thumb."""
    cell, floor = request.cell, Floor(request.cell)
    articles, failed = waiting(floor, timezone.now()), failures(floor)
    verdicts = list(cell.bookings.filter(kind__in=VERDICTS, undone_at=None).defer("changes")[:MOST_VERDICTS])
    last = standing_bookings(cell).defer("changes").first()
    undoable = last if last and last.who == request.who and last.kind in BOOKED_HERE else None
    shown = [
        [(one.load.pk, one.load.state, one.parts, one.is_cut, one.is_overdue, one.unverified) for one in articles],
        [(one.order.pk, one.order.held_parts, one.out_of_tries) for one in failed],
        [one.pk for one in (*verdicts, undoable) if one],
    ]
    seen = sha256(ascii(shown).encode()).hexdigest()[:16]
    if request.htmx and request.GET.get("seen") == seen:
        return HttpResponse(status=204)
    context = {"articles": articles, "failures": failed, "verdicts": verdicts, "undoable": undoable, "seen": seen}
    return render(request, "articles/list.html" if request.htmx else "articles/page.html", context)


class WaitingArticleSerializer(serializers.Serializer):
    order = serializers.CharField(source="load.order.number")
    item = serializers.CharField(source="load.order.item.code")
    operation = serializers.CharField(source="load.operation.code")
    load = serializers.IntegerField(source="load.pk")
    parts = serializers.ListField(child=serializers.IntegerField())
    is_cut = serializers.BooleanField(help_text="Until then it takes no verdict.")
    is_retry = serializers.BooleanField()
    measured_at = serializers.DateTimeField(
        source="article.measured_at", allow_null=True, help_text="When its measuring should end, once it is unclamped."
    )
    unverified = serializers.ListField(child=serializers.IntegerField(), help_text="Loads that were cut meanwhile.")


class FailedArticleSerializer(serializers.Serializer):
    order = serializers.CharField(source="order.number")
    parts = serializers.ListField(source="order.held_parts", child=serializers.IntegerField())
    operations = serializers.ListField(
        source="out_of_tries", child=serializers.CharField(), help_text="Those that wait for another try to be allowed."
    )


class FirstArticlesSerializer(serializers.Serializer):
    waiting = WaitingArticleSerializer(many=True)
    held = FailedArticleSerializer(many=True)


class FirstArticles(CellApiView):
    serializer_class = FirstArticlesSerializer

    def get(self, request: Request, code: str) -> Response:
        """The first articles that have no verdict, oldest first, and what failed ones hold for a decision."""
        floor = Floor(self.cell)
        return Response(self.get_serializer({"waiting": waiting(floor, timezone.now()), "held": failures(floor)}).data)
