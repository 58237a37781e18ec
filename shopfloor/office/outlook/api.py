from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planning.release.api import ChoiceSerializer, as_proposed
from planning.release.daily_list import DailyList
from planning.web.api.base import CellApiView
from planning.web.api.fields import MachineField, RoundedField
from planning.web.api.night_account import NightAccountSerializer
from shopfloor.office.outlook.preview import WhyLate, preview
from shopfloor.office.outlook.tool_needs import WORK, tool_needs
from shopfloor.runs.current import plan_in_force


class LateSerializer(serializers.Serializer):
    order = serializers.CharField(source="order.number")
    due = serializers.DateField()
    finish = serializers.DateTimeField()
    new_due = serializers.DateField(help_text="The first cell due day that it would meet.")
    cause = serializers.ChoiceField(
        [cause.value for cause in WhyLate],
        help_text="`new` is among those to release, `pushed` is on time without them, `already` is late either way.",
    )
    reason = serializers.CharField()
    part = serializers.BooleanField(source="is_part", help_text="`finish` is not that of the whole lot.")


class LateForErpSerializer(serializers.Serializer):
    order = serializers.CharField(source="order.number")
    due = serializers.DateField(source="order.due", help_text="The ERP's date.")
    finish = serializers.DateTimeField(help_text="By the forecast, the end of the day that the whole lot is expected.")
    days = serializers.IntegerField(help_text="Working days late.")
    expected = serializers.DateField(
        allow_null=True,
        help_text="Null where only this release would make it late, or the forecast has no date for it. "
        "`finish` and `days` then go by `planned_finish`.",
    )
    planned_finish = serializers.DateTimeField(help_text="Of the parts that would be in the cell after this release.")
    part = serializers.BooleanField(source="is_part", help_text="A rest of the lot would stay on the list.")


class UnplannedSerializer(serializers.Serializer):
    order = serializers.CharField()
    operation = serializers.CharField()
    reason = serializers.CharField()


class PreviewSerializer(serializers.Serializer):
    late = LateSerializer(many=True)
    late_for_erp = LateForErpSerializer(many=True)
    night_hours = RoundedField()
    night = NightAccountSerializer(allow_null=True, help_text="How full it would be, and why.")
    finish = serializers.DateTimeField(allow_null=True)
    tools = serializers.ListField(child=serializers.CharField(), help_text="To prepare.")
    insertions = serializers.IntegerField()
    unplanned = UnplannedSerializer(many=True)


class ToolNeedSerializer(serializers.Serializer):
    tool = serializers.CharField(source="tool.code")
    description = serializers.CharField(source="tool.description")
    machine = MachineField(source="task.machine")
    copies = serializers.IntegerField(source="tool.copies")
    work = serializers.ChoiceField(list(WORK.values()))
    needed_at = serializers.DateTimeField()
    shift = serializers.CharField(source="shift.name")
    order = serializers.CharField(source="task.load.order.number")
    operation = serializers.CharField(source="task.load.operation.code")
    from_magazine = serializers.BooleanField(help_text="The plan takes it out of the magazine earlier.")
    task = serializers.IntegerField(source="task.pk", help_text="Under which it is booked as done.")
    start = serializers.DateTimeField(source="task.start", help_text="When the plan has the work begin.")
    tool_setter = serializers.BooleanField(source="task.tool_setter", help_text="Else it is the operator's work.")


class ReleasePreview(CellApiView):
    @extend_schema(request=ChoiceSerializer, responses=PreviewSerializer)
    def post(self, request: Request, code: str) -> Response:
        """What releasing these orders would do, from a short search. Nothing is stored."""
        body, daily = self.valid_body(ChoiceSerializer), DailyList(self.cell, timezone.now())
        return Response(PreviewSerializer(preview(daily, as_proposed(daily, body))).data)


class ToolNeeds(CellApiView):
    filter_backends = ()

    @extend_schema(responses=ToolNeedSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """The tools to prepare or refurbish for the plan in force, the most pressing first."""
        run = plan_in_force(self.cell)
        needs = self.paginate_queryset(tool_needs(self.cell, run) if run else [])
        return self.get_paginated_response(ToolNeedSerializer(needs, many=True, context={"view": self}).data)
