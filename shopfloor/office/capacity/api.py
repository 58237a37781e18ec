from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planning.capacity.periods import MachineTime, Period, eight_weeks, five_days
from planning.capacity.shift_fields import SuggestedShiftSerializer
from planning.capacity.shortages import Shortages
from planning.forecast.kept import kept_forecast
from planning.release.daily_list import DailyList
from planning.rulebook.forecast.book import Limit
from planning.web.api.base import CellApiView
from planning.web.api.fields import RoundedField, SaidCodeField
from shopfloor.forecast.renewing import renew
from shopfloor.office.capacity.closing import close_the_gap


class MachineCapacitySerializer(serializers.Serializer):
    machine = serializers.CharField(help_text="One, or a few that some work is confined to, as `M1 or M2`.")
    own_hours = RoundedField(help_text="Needed, and no other machine can cut them.")
    available_hours = RoundedField()
    effective_hours = RoundedField(help_text="What those are worth on the fastest machine, for the open orders.")
    short_hours = RoundedField(help_text="Its own part of the period's.")


class PeriodSerializer(serializers.Serializer):
    needed_hours = RoundedField()
    released_hours = RoundedField()
    ready_hours = RoundedField()
    not_ready_hours = RoundedField()
    available_hours = RoundedField()
    short_hours = RoundedField(help_text="That the forecast leaves uncut past their ERP date. Of a week's worst day.")
    overdue_hours = RoundedField(source="shortage.overdue_hours", help_text="Of those, of orders that are overdue now.")
    machines = MachineCapacitySerializer(
        source="shares", many=True, required=False, help_text="Where there are several."
    )

    def to_representation(self, instance: Period) -> dict[str, Any]:
        shown = super().to_representation(instance)
        return {name: value for name, value in shown.items() if value or name != "machines"}


class CapacityDaySerializer(PeriodSerializer):
    day = serializers.DateField()


class CapacityWeekSerializer(PeriodSerializer):
    monday = serializers.DateField(source="day")
    erp_hours = RoundedField(allow_null=True, help_text="The ERP's own figure, where it was imported.")


class BottleneckSerializer(serializers.Serializer):
    kind = serializers.CharField(help_text=f"One of {', '.join(f'`{kind}`' for kind in Limit)}.")
    name = serializers.CharField(help_text="Of the fixture, or of one machine among several.")
    reason = serializers.CharField()
    reason_said = SaidCodeField(source="reason")


class CapacitySerializer(serializers.Serializer):
    days = CapacityDaySerializer(many=True)
    suggested_shifts = SuggestedShiftSerializer(many=True, help_text="Each can be posted as an extra shift.")
    weeks = CapacityWeekSerializer(many=True)
    night_hours = RoundedField(help_text="The most that all machines together can cut in the coming night.")
    night_limit = serializers.CharField(help_text="What keeps that from being more. Empty where there is no night.")
    bottleneck = BottleneckSerializer(allow_null=True, help_text="Null where no work has to wait.")
    forecast_at = serializers.DateTimeField(help_text="When the forecast was made that the shortages come from.")


class Capacity(CellApiView):
    @extend_schema(responses=CapacitySerializer)
    def get(self, request: Request, code: str) -> Response:
        """Machining hours needed and available over five working days and eight weeks."""
        daily = DailyList(self.cell, timezone.now())
        kept = kept_forecast(self.cell) or renew(self.cell)  # A program would take no shortage for enough hours.
        machine, shortages = MachineTime.of(daily), Shortages(daily)
        days = five_days(shortages, machine)
        night_hours, night_limit = machine.coming_night(daily.now)
        capacity = {
            "days": days,
            "suggested_shifts": close_the_gap(shortages, days[-1], waits=True).shifts,
            "weeks": eight_weeks(shortages, machine),
            "night_hours": night_hours,
            "night_limit": night_limit,
            "bottleneck": kept.forecast.bottleneck,
            "forecast_at": kept.made_at,
        }
        return Response(CapacitySerializer(capacity).data)
