from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from planning.masterdata import shifts
from planning.models import ExtraShift, Holiday, ShiftPattern
from planning.setup.api.rows import CellRows, RowDetail, RowList
from planning.setup.api.serializers import (
    CopyDaySerializer,
    ExtraShiftSerializer,
    HolidaySerializer,
    WeeklyShiftSerializer,
)
from planning.web.api.base import CellApiView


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
    """Days on which no weekly shift begins."""

    queryset = Holiday.objects.all()
    serializer_class = HolidaySerializer

    def perform_create(self, serializer: BaseSerializer) -> None:
        [serializer.instance] = shifts.add_holidays(self.cell, self.who, **serializer.validated_data)


class OneHoliday(CellRows, generics.RetrieveDestroyAPIView):
    """A day on which no weekly shift begins."""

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
