from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planning.capacity.overtime import find_remedy
from planning.capacity.periods import MachineTime, Period, eight_weeks, five_days
from planning.release.daily_list import DailyList
from planning.web.api.base import CellApiView
from planning.web.api.fields import RoundedField


class MachineCapacitySerializer(serializers.Serializer):
    machine = serializers.CharField(help_text="One, or a few that some work is confined to, as `M1 or M2`.")
    own_hours = RoundedField(help_text="Needed, and no other machine can cut them.")
    available_hours = RoundedField()
    effective_hours = RoundedField(help_text="What those are worth on the fastest machine, for the open orders.")
    short_hours = RoundedField()


class PeriodSerializer(serializers.Serializer):
    needed_hours = RoundedField()
    released_hours = RoundedField()
    ready_hours = RoundedField()
    not_ready_hours = RoundedField()
    available_hours = RoundedField()
    short_hours = RoundedField(help_text="At the period's end, counting all periods up to it.")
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


class SuggestedShiftSerializer(serializers.Serializer):
    name = serializers.CharField()
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    operators = serializers.IntegerField()


class CapacitySerializer(serializers.Serializer):
    days = CapacityDaySerializer(many=True)
    suggested_shifts = SuggestedShiftSerializer(many=True, help_text="Each can be posted as an extra shift.")
    weeks = CapacityWeekSerializer(many=True)
    night_hours = RoundedField(help_text="The most that all machines together can cut in the coming night.")
    night_limit = serializers.CharField(help_text="What keeps that from being more. Empty where there is no night.")


class Capacity(CellApiView):
    @extend_schema(responses=CapacitySerializer)
    def get(self, request: Request, code: str) -> Response:
        """Machining hours needed and available over five working days and eight weeks."""
        daily = DailyList(self.cell, timezone.now())
        machine = MachineTime.of(daily)
        days = five_days(daily, machine)
        night_hours, night_limit = machine.coming_night(daily.now)
        capacity = {
            "days": days,
            "suggested_shifts": find_remedy(machine, daily.now, days).shifts,
            "weeks": eight_weeks(daily, machine),
            "night_hours": night_hours,
            "night_limit": night_limit,
        }
        return Response(CapacitySerializer(capacity).data)
