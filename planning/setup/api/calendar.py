from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from planning.masterdata import shifts
from planning.models import ExtraShift, Holiday, ShiftPattern
from planning.models.shifts import CLOCK, CREW, MOST_BREAKS, Weekday
from planning.setup.api.rows import CellRows, RowDetail, RowList
from planning.web.api.base import CellApiView
from planning.web.api.fields import MomentField


@extend_schema_field({"type": "string", "pattern": "^([01][0-9]|2[0-3]):[0-5][0-9]$", "example": "06:00"})
class ClockField(serializers.TimeField):
    """The cell's clock time, which unlike the schema's own `time` has no offset."""

    format = "%H:%M"
    input_formats = [format]


class BreakSerializer(serializers.Serializer):
    start = serializers.RegexField(f"^{CLOCK.pattern}$", help_text="As in 12:00.")
    end = serializers.RegexField(f"^{CLOCK.pattern}$")


class CrewSerializer(serializers.ModelSerializer):
    breaks: serializers.ListSerializer[Any] = serializers.ListSerializer(
        child=BreakSerializer(), max_length=MOST_BREAKS, required=False, help_text="Each shorter than two hours."
    )
    setters_from = ClockField(required=False, allow_null=True, help_text="Null where they work the whole shift.")
    setters_until = ClockField(required=False, allow_null=True)


class WeeklyShiftSerializer(CrewSerializer):
    start = ClockField()
    end = ClockField()

    class Meta:
        model = ShiftPattern
        fields = ["id", "weekday", "name", "start", "end", "operators", *CREW]


class CopyDaySerializer(serializers.Serializer):
    weekday = serializers.ChoiceField(Weekday.choices)
    to = serializers.ListField(child=serializers.ChoiceField(Weekday.choices), min_length=1, max_length=len(Weekday))


class HolidaySerializer(serializers.ModelSerializer):
    unattended = serializers.BooleanField(
        required=False,
        allow_null=True,
        help_text="The machine runs on, with nobody there. Unless it is stated, it does where it runs at the weekend.",
    )

    class Meta:
        model = Holiday
        fields = ["id", "day", "name", "unattended"]


class ExtraShiftSerializer(CrewSerializer):
    start = MomentField()
    end = MomentField()

    class Meta:
        model = ExtraShift
        fields = ["id", "name", "start", "end", "operators", *CREW]


class WeeklyShifts(RowList):
    """The shifts of every week, in the cell's clock time. Monday is weekday 0."""

    queryset = ShiftPattern.objects.all()
    serializer_class = WeeklyShiftSerializer
    filterset_fields = ["weekday"]
    save_row = staticmethod(shifts.save_shift)


class OneWeeklyShift(RowDetail):
    """A weekly shift, which may overlap no other."""

    queryset = ShiftPattern.objects.all()
    serializer_class = WeeklyShiftSerializer
    save_row = staticmethod(shifts.save_shift)
    delete_row = staticmethod(shifts.delete_shift)


class CopyDay(CellApiView):
    @extend_schema(request=CopyDaySerializer, responses={204: None})
    def post(self, request: Request, code: str) -> Response:
        """Give other weekdays the shifts of one, in place of their own."""
        body = self.valid_body(CopyDaySerializer)
        shifts.copy_day(self.cell, self.who, body["weekday"], body["to"])
        return Response(status=204)


class Holidays(RowList):
    """Days on which nobody works a weekly shift."""

    queryset = Holiday.objects.all()
    serializer_class = HolidaySerializer

    def perform_create(self, serializer: BaseSerializer) -> None:
        [serializer.instance] = shifts.add_holidays(self.cell, self.who, **serializer.validated_data)


class OneHoliday(CellRows, generics.RetrieveDestroyAPIView):
    """A day on which nobody works a weekly shift."""

    queryset = Holiday.objects.all()
    serializer_class = HolidaySerializer
    delete_row = staticmethod(shifts.delete_holiday)


class ExtraShifts(RowList):
    """Overtime and weekend shifts. A time with no offset is the cell's clock time."""

    queryset = ExtraShift.objects.all()
    serializer_class = ExtraShiftSerializer

    def perform_create(self, serializer: BaseSerializer) -> None:
        serializer.instance = shifts.add_extra_shift(self.cell, self.who, **serializer.validated_data)


class OneExtraShift(CellRows, generics.RetrieveDestroyAPIView):
    """An overtime or weekend shift."""

    queryset = ExtraShift.objects.all()
    serializer_class = ExtraShiftSerializer
    delete_row = staticmethod(shifts.delete_extra_shift)
