"""Bookings by API: the list, every action, the consequence of a choice, and undo."""

from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers, status
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from planning.access.names import WhoFilter
from planning.access.rights import Right
from planning.web.api.base import CellApiView, sent_key
from planning.web.api.fields import MachineField, MachineFilter, SaidCodeField
from planning.web.submitting.once import KEY_HEADER
from shopfloor.bookings.actions import TASK, Bookable
from shopfloor.bookings.book import book
from shopfloor.bookings.choices import consequence
from shopfloor.bookings.undo import undo
from shopfloor.models import Booking

KEY = OpenApiParameter(
    KEY_HEADER,
    location=OpenApiParameter.HEADER,
    description="A request that is sent again with the same key gets the first booking, with status 200.",
)


class BookingSerializer(serializers.ModelSerializer):
    machine = MachineField()
    text_said = SaidCodeField(source="text")

    class Meta:
        model = Booking
        exclude = ["cell", "key", "fingerprint", "revision", "changes", "events"]


class BookingFilter(filters.FilterSet):
    since = filters.DateFilter("shift_day", "gte", label="First shift day")
    until = filters.DateFilter("shift_day", "lte", label="Last shift day")
    undone = filters.BooleanFilter("undone_at", "isnull", exclude=True)
    machine = MachineFilter()
    who = WhoFilter()

    class Meta:
        model = Booking
        fields = ["kind", "order", "tool", "who", "deviation"]


class EffectSerializer(serializers.Serializer):
    tool_changes = serializers.IntegerField()
    first_day_idle_minutes = serializers.FloatField()
    first_night_minutes = serializers.FloatField()
    late_orders = serializers.IntegerField()
    late_minutes = serializers.FloatField()


class ConsequenceSerializer(serializers.Serializer):
    choice = serializers.CharField()
    before = EffectSerializer()
    after = EffectSerializer()
    newly_late = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField())


class BookingView(CellApiView):
    serializer_class = BookingSerializer
    write_right = Right.OPERATE
    queryset = Booking.objects.all()


class Book(BookingView):
    bookable = TASK
    books = True

    def post(self, request: Request, code: str) -> Response:
        key = sent_key(request)
        booking, new = book(self.cell, self.who, self.bookable.action, key, **self.valid_body(self.bookable.body))
        return Response(self.get_serializer(booking).data, status.HTTP_201_CREATED if new else status.HTTP_200_OK)


class Preview(CellApiView):
    write_right = Right.OPERATE
    bookable: Bookable

    def post(self, request: Request, code: str) -> Response:
        found = consequence(self.cell, self.who, self.bookable.action, **self.valid_body(self.bookable.body))
        return Response(ConsequenceSerializer(found).data)


def booking_schema(bookable: Bookable) -> Any:
    replies = {201: BookingSerializer, 200: BookingSerializer}
    post = extend_schema(
        request=bookable.body, responses=replies, parameters=[KEY], description=bookable.action.__doc__
    )
    return extend_schema_view(post=post)


def booking_view(bookable: Bookable) -> type[Book]:
    """A class for each action, since that is what the schema hangs on."""
    return booking_schema(bookable)(type("Book", (Book,), {"bookable": bookable}))


def preview_view(bookable: Bookable) -> type[Preview]:
    description = "What this choice would do to insertions, idle time and lateness. Nothing is stored."
    post = extend_schema(request=bookable.body, responses=ConsequenceSerializer, description=description)
    return extend_schema_view(post=post)(type("Preview", (Preview,), {"bookable": bookable}))


@booking_schema(TASK)
class Bookings(ListModelMixin, Book):
    filterset_class = BookingFilter

    def get(self, request: Request, code: str) -> Response:
        """All bookings, newest first, with those that were implied or undone."""
        return self.list(request)


class OneBooking(BookingView):
    def get(self, request: Request, code: str, pk: int) -> Response:
        """One booking."""
        return Response(self.get_serializer(self.get_object()).data)


class Undo(BookingView):
    @extend_schema(request=None, responses=BookingSerializer)
    def post(self, request: Request, code: str, pk: int) -> Response:
        """Take back this booking, which must be the last that stands, with all that it implied."""
        booking = self.get_object()
        undo(self.cell, self.who, booking)
        return Response(self.get_serializer(booking).data)
