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
from shopfloor.office.results.measures import Tally, deviations
from shopfloor.office.results.period import PeriodForm
from shopfloor.office.results.stops import LABELS, reported_time
from shopfloor.office.results.totals import Totals, added, added_by


class HoursSerializer(serializers.Serializer):
    spindle_hours = RoundedField()
    night_hours = RoundedField()
    planned_hours = RoundedField(help_text="By the plan in force when each shift began.")
    insertions = serializers.IntegerField()
    available_hours = RoundedField(help_text="The shifts up to now, and what was cut outside them.")
    down_hours = RoundedField(help_text="Of those, the ones in which the machine was reported down.")
    utilisation = RoundedField(allow_null=True, help_text="Spindle hours by available hours, from 0 to 1.")


class MachineTotalsSerializer(HoursSerializer):
    machine = serializers.CharField()


class ItemTotalsSerializer(serializers.Serializer):
    item = serializers.CharField()
    spindle_hours = RoundedField()
    good_parts = serializers.IntegerField()
    scrapped_parts = serializers.IntegerField()


class TotalsSerializer(HoursSerializer):
    day = serializers.DateField(help_text="The first that it covers.")
    last_day = serializers.DateField()
    hours_by_shift = serializers.DictField(child=RoundedField())
    orders_on_time = serializers.IntegerField()
    orders_late = serializers.IntegerField()
    orders_short = serializers.IntegerField(help_text="Of those on time or late, the ones that lost parts as scrap.")
    orders_given_up = serializers.IntegerField(help_text="Stopped, or all scrapped. They are in no other figure.")
    late_for_erp = serializers.IntegerField(help_text="Orders finished after the ERP's date.")
    days_late = serializers.IntegerField(help_text="Their working days past it, summed.")
    mean_throughput_days = RoundedField(help_text="Calendar days from release to the last cut.")
    good_parts = serializers.IntegerField(help_text="On the day of their last cut.")
    scrapped_parts = serializers.IntegerField(help_text="On the day on which that was booked.")
    scrap_rate = RoundedField(allow_null=True, help_text="Of the good and the scrapped parts, from 0 to 1.")
    articles_failed = serializers.IntegerField()
    dates_given = serializers.IntegerField(help_text="Finished orders that had a date 5 to 15 working days ahead.")
    dates_met = serializers.IntegerField(help_text="Of those.")
    median_days_to_spare = RoundedField(allow_null=True, help_text="Of those, in working days; a miss is negative.")
    dates_overdue = serializers.IntegerField(help_text="Orders that were given one of these days, and are still open.")


class SpanTotalsSerializer(TotalsSerializer):
    items = ItemTotalsSerializer(many=True, help_text="The most hours first.")
    machines = MachineTotalsSerializer(many=True, required=False, help_text="Only where there are several.")


class ArticleFailureSerializer(serializers.Serializer):
    day = serializers.DateField()
    order = serializers.CharField()
    item = serializers.CharField(source="item.code")
    operation = serializers.CharField()
    reason = serializers.CharField(allow_blank=True)


class DateResultSerializer(serializers.Serializer):
    order = serializers.CharField()
    given_on = serializers.DateField()
    expected = serializers.DateField()
    finished = serializers.DateField(allow_null=True, help_text="Null for one that is still open past that date.")
    days_to_spare = serializers.IntegerField(help_text="Working days; negative where the date was missed.")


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
    weeks = SpanTotalsSerializer(many=True, help_text="From Monday to Sunday, as far as they lie in the period.")
    months = SpanTotalsSerializer(many=True)
    items = ItemTotalsSerializer(many=True, help_text="The most hours first.")
    failed_articles = ArticleFailureSerializer(many=True)
    given_dates = DateResultSerializer(
        many=True, help_text="Of the orders finished in the period, and of all that are open past a date up to its end."
    )
    deviations = DeviationCountSerializer(many=True)
    reported = ReportedTimeSerializer(many=True, required=False, help_text="Only where a machine is linked.")
    unconfirmed_loads = serializers.IntegerField(help_text="Those on the morning's list, which count as not yet cut.")


def _fields_of(figures: object, serializer: type[serializers.Serializer]) -> dict[str, object]:
    return {name: getattr(figures, name) for name in serializer._declared_fields}


def _shares(totals: Totals) -> dict[str, object]:
    machines = [{"machine": code, **_fields_of(own, HoursSerializer)} for code, own in totals.by_machine.items()]
    items = [{"item": item.code, **vars(own)} for item, own in totals.ranked_items]
    return {"items": items} | ({"machines": machines} if machines else {})


def _spans(span: str, days: list[Totals]) -> list[dict[str, object]]:
    return [_fields_of(one, TotalsSerializer) | _shares(one) for one in added_by(span, days)]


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
        tally = Tally(self.cell, now=timezone.now(), **form.cleaned_data)
        total = added(tally.days)
        report: dict[str, object] = {
            "total": total,
            "days": tally.days,
            "weeks": _spans("week", tally.days),
            "months": _spans("month", tally.days),
            **_shares(total),
            "failed_articles": tally.failed_articles,
            "given_dates": tally.given_dates,
            "deviations": deviations(self.cell, **form.cleaned_data),
        }
        if reported := reported_time(self.cell, now=timezone.now(), **form.cleaned_data):
            report["reported"] = reported
        morning = unconfirmed_now(Floor(self.cell))
        report["unconfirmed_loads"] = len(morning.loads) if morning else 0
        return Response(ResultsSerializer(report, context=self.get_serializer_context()).data)
