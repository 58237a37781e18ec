from django.core.exceptions import ValidationError
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planning.web.api.base import CellApiView
from planning.web.api.fields import MachineField, RoundedField
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.unanswered import unconfirmed_now
from shopfloor.office.results.measures import PeriodForm, Tally, added, by_machine, deviations
from shopfloor.office.results.stops import LABELS, reported_time


class TotalsSerializer(serializers.Serializer):
    day = serializers.DateField()
    spindle_hours = RoundedField()
    hours_by_shift = serializers.DictField(child=RoundedField())
    night_hours = RoundedField()
    planned_hours = RoundedField(help_text="By the plan in force when each shift began.")
    insertions = serializers.IntegerField()
    orders_on_time = serializers.IntegerField()
    orders_late = serializers.IntegerField()
    orders_short = serializers.IntegerField(help_text="Of those on time or late, the ones that lost parts as scrap.")
    orders_given_up = serializers.IntegerField(help_text="Stopped, or all scrapped. They are in no other figure.")
    late_for_erp = serializers.IntegerField(help_text="Orders finished after the ERP's date.")
    days_late = serializers.IntegerField(help_text="Their working days past it, summed.")
    mean_throughput_days = RoundedField(help_text="Calendar days from release to the last cut.")


class MachineTotalsSerializer(serializers.Serializer):
    machine = serializers.CharField()
    spindle_hours = RoundedField()
    night_hours = RoundedField()
    planned_hours = RoundedField()
    insertions = serializers.IntegerField()


class DeviationCountSerializer(serializers.Serializer):
    what = serializers.CharField()
    reason = serializers.CharField(allow_blank=True)
    count = serializers.IntegerField()


class ReportedTimeSerializer(serializers.Serializer):
    machine = MachineField()
    cause = serializers.ChoiceField([str(cause) for cause in LABELS])
    alarm = serializers.CharField(allow_blank=True)
    hours = RoundedField()
    count = serializers.IntegerField()


class ResultsSerializer(serializers.Serializer):
    total = TotalsSerializer()
    days = TotalsSerializer(many=True)
    machines = MachineTotalsSerializer(many=True, required=False, help_text="Only where there are several.")
    deviations = DeviationCountSerializer(many=True)
    reported = ReportedTimeSerializer(many=True, required=False, help_text="Only where a machine is linked.")
    unconfirmed_loads = serializers.IntegerField(help_text="Those on the morning's list, which count as not yet cut.")


class Results(CellApiView):
    @extend_schema(
        parameters=[OpenApiParameter(name, OpenApiTypes.DATE) for name in PeriodForm.base_fields],
        responses=ResultsSerializer,
    )
    def get(self, request: Request, code: str) -> Response:
        """What the cell did from day `first` to day `last`; by default in the two weeks up to today."""
        form = PeriodForm(request.query_params)
        if not form.is_valid():
            raise ValidationError(dict(form.errors.as_data()))
        days = Tally(self.cell, now=timezone.now(), **form.cleaned_data).days
        report: dict[str, object] = {
            "total": added(days),
            "days": days,
            "deviations": deviations(self.cell, **form.cleaned_data),
        }
        if machines := by_machine(self.cell, now=timezone.now(), **form.cleaned_data):
            totals = {code: added(own) for code, own in machines.items()}
            report["machines"] = [
                {"machine": code, "spindle_hours": total.spindle_hours, **vars(total)} for code, total in totals.items()
            ]
        if reported := reported_time(self.cell, now=timezone.now(), **form.cleaned_data):
            report["reported"] = reported
        morning = unconfirmed_now(Floor(self.cell))
        report["unconfirmed_loads"] = len(morning.loads) if morning else 0
        return Response(ResultsSerializer(report, context=self.get_serializer_context()).data)
