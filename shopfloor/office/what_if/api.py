"""What-if studies."""

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from planning.models.fields import ID_LENGTH
from planning.web.api.base import CellApiView
from planning.web.api.fields import RoundedField, SaidCodeField
from shopfloor.models import Study
from shopfloor.office.what_if.asking import cancel_study, findings, start_study
from shopfloor.simulation.changes import KINDS
from shopfloor.simulation.comparison import MEASURES

AMOUNTS = " ".join(
    f"`{code}`: {kind.asks.lower()}, {kind.amounts.least} to {kind.amounts.most}, by default {kind.amounts.usual}."
    for code, kind in KINDS.items()
    if kind.asks
)


class QuestionSerializer(serializers.ModelSerializer):
    change = serializers.ChoiceField(list(KINDS), source="kind")
    amount = serializers.IntegerField(required=False, help_text=AMOUNTS)
    tools = serializers.ListField(
        child=serializers.CharField(max_length=ID_LENGTH),
        max_length=1000,
        required=False,
        help_text="For `permanent-tools`: each becomes permanent, or ceases to be.",
    )

    class Meta:
        model = Study
        fields = ["change", "amount", "fixture", "pallet", "tools", "demand", "days", "replications"]
        extra_kwargs = {"demand": {"required": False}, "pallet": {"help_text": "For `pallet`: the one to copy."}}


class StudySerializer(QuestionSerializer):
    title = serializers.CharField(source="__str__")
    status = serializers.CharField(help_text=", ".join(Study.Status.values))
    progress = RoundedField(help_text="From 0 to 1.")
    error_said = SaidCodeField(source="error")

    class Meta(QuestionSerializer.Meta):
        fields = ["id", "title", "status", "progress", "error", "error_said", "who", "asked_at", "method"]
        fields += QuestionSerializer.Meta.fields


class EstimateSerializer(serializers.Serializer):
    """A mean with its 95% confidence interval."""

    mean = RoundedField()
    low = RoundedField()
    high = RoundedField()


class ComparisonSerializer(serializers.Serializer):
    title = serializers.CharField(source="measure.title")
    today = EstimateSerializer()
    changed = EstimateSerializer()
    difference = EstimateSerializer()
    verdict = serializers.CharField(
        help_text="`better`, `worse` or `no clear difference`; for `night_hours` also `neither better nor worse`."
    )


class ToolUseSerializer(serializers.Serializer):
    tool = serializers.CharField()
    slots = serializers.IntegerField()
    insertions = RoundedField(help_text="In 20 working days.")
    days_used = RoundedField(help_text="Of 20 working days.")


class SwapSerializer(serializers.Serializer):
    make = ToolUseSerializer()
    release = ToolUseSerializer(many=True)
    saving = RoundedField(help_text="Insertions in 20 working days.")


class AdviceSerializer(serializers.Serializer):
    swaps = SwapSerializer(many=True)
    unused = serializers.ListField(child=serializers.CharField())
    most_inserted = ToolUseSerializer(many=True)


class FindingsSerializer(serializers.Serializer):
    sentence = serializers.CharField()
    measures = serializers.DictField(child=ComparisonSerializer(), help_text=", ".join(MEASURES))
    keeps_up = serializers.BooleanField(help_text="Today's cell cuts all that is ordered.")
    permanent_tools = AdviceSerializer()


class AnsweredStudySerializer(StudySerializer):
    findings = serializers.SerializerMethodField()

    class Meta(StudySerializer.Meta):
        fields = [*StudySerializer.Meta.fields, "findings"]

    @extend_schema_field(FindingsSerializer(allow_null=True))
    def get_findings(self, study: Study) -> object:
        return FindingsSerializer(found).data if (found := findings(study)) else None


class StudyView(CellApiView):
    serializer_class = StudySerializer
    queryset = Study.objects.defer("scenario_file").prefetch_related("runs")


class Studies(StudyView, ListAPIView):
    """The cell's what-if studies, newest first."""

    filterset_fields = ["status"]

    @extend_schema(request=QuestionSerializer, responses={202: StudySerializer})
    def post(self, request: Request, code: str) -> Response:
        """Simulate today's cell beside one with a change."""
        study = start_study(self.cell, self.who, Study(**self.valid_body(QuestionSerializer)))
        return Response(StudySerializer(study).data, status.HTTP_202_ACCEPTED)


class OneStudy(StudyView):
    @extend_schema(responses=AnsweredStudySerializer)
    def get(self, request: Request, code: str, pk: int) -> Response:
        """A study's progress, and its findings once it is done."""
        return Response(AnsweredStudySerializer(self.get_object()).data)


class CancelStudy(StudyView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, code: str, pk: int) -> Response:
        """Cancel a study that is under way."""
        cancel_study(self.cell, self.who, self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)
