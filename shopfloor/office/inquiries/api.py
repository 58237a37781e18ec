from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planning.access.rights import Right
from planning.capacity.shift_fields import SuggestedShiftSerializer
from planning.models.fields import ID_LENGTH
from planning.models.orders import MAX_QUANTITY
from planning.web.api.base import CellApiView
from planning.web.api.fields import RoundedField, SaidCodeField
from shopfloor.office.inquiries.answering import Verdict, answer
from shopfloor.office.inquiries.trying import Question


class InquirySerializer(serializers.Serializer):
    item = serializers.CharField(max_length=ID_LENGTH)
    quantity = serializers.IntegerField(min_value=1, max_value=MAX_QUANTITY)
    due = serializers.DateField()


class SlipSerializer(serializers.Serializer):
    order = serializers.CharField(source="order.number")
    customer = serializers.CharField(source="order.customer")
    due = serializers.DateField(source="order.due", help_text="The ERP's date.")
    expected_before = serializers.DateField(source="before")
    expected_after = serializers.DateField(source="after", allow_null=True, help_text="Null beyond the forecast.")
    ready = serializers.BooleanField(source="is_ready", help_text="If not, both days hold only if it becomes ready.")


class InquiryRemedySerializer(serializers.Serializer):
    shifts = SuggestedShiftSerializer(many=True, help_text="Each can be posted as an extra shift.")
    expected = serializers.DateField(source="trial.expected")
    priority = serializers.IntegerField(source="trial.priority")


class InquiryAnswerSerializer(serializers.Serializer):
    verdict = serializers.ChoiceField([verdict.value for verdict in Verdict])
    answer = serializers.CharField(source="sentence", help_text="For sales.")
    answer_said = SaidCodeField(source="sentence")
    note = serializers.CharField(help_text="Where `due` is a day off.")
    hours = RoundedField(help_text="Of machining.")
    can_meet = serializers.BooleanField(help_text="Whether `due` can be met without extra shifts, whatever slips.")
    expected = serializers.DateField(source="asked.trial.expected", allow_null=True, help_text="If entered for `due`.")
    priority = serializers.IntegerField(
        source="asked.trial.priority", allow_null=True, help_text="The lowest with which it meets `due`."
    )
    slipping = SlipSerializer(many=True, help_text="Orders that would newly miss their date if this one met `due`.")
    later = SlipSerializer(many=True, help_text="Orders that are late anyway, and would then be later.")
    earliest = serializers.DateField(
        source="earliest.due", allow_null=True, help_text="The first date that makes no other order late."
    )
    earliest_priority = serializers.IntegerField(source="earliest.trial.priority", allow_null=True)
    remedy = InquiryRemedySerializer(allow_null=True, help_text="With these shifts it meets `due`, and none slip.")
    no_remedy = serializers.CharField(help_text="Where extra shifts were tried in vain.")


class Inquiries(CellApiView):
    write_right = Right.VIEW

    @extend_schema(request=InquirySerializer, responses=InquiryAnswerSerializer)
    def post(self, request: Request, code: str) -> Response:
        """Can we take it? The order is tried on the forecast, and nothing is stored. Viewers may ask."""
        return Response(InquiryAnswerSerializer(answer(self.cell, Question(**self.valid_body(InquirySerializer)))).data)
