from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planning.masterdata.tool_ids.twins import decide_twins, twins_in
from planning.models.cell import ID_LENGTH
from planning.setup.api.serializers import codes
from planning.web.api.base import CellApiView

MOST_AT_ONCE = 1000


class TwinsSerializer(serializers.Serializer):
    tools = serializers.ListField(child=serializers.CharField(), help_text="The one to keep comes first.")
    is_sure = serializers.BooleanField(help_text="They differ only in spelling, or one is the other's sister.")


class OpenTwinsSerializer(serializers.Serializer):
    twins = TwinsSerializer(many=True)
    to_check = serializers.ListField(child=serializers.CharField(), help_text="After a merge, in the magazine.")


class TwinsDecisionSerializer(serializers.Serializer):
    merge = serializers.DictField(
        child=serializers.CharField(max_length=ID_LENGTH),
        required=False,
        help_text='The tool that is kept, by the one that goes: `{"7": "T7"}`. Any two can be merged.',
    )
    apart = codes(MOST_AT_ONCE, "Tools that are not to be asked about again.")


class ToolTwins(CellApiView):
    serializer_class = OpenTwinsSerializer

    def get(self, request: Request, code: str) -> Response:
        """Tools of the list that may be one and the same."""
        return self._reply([])

    @extend_schema(request=TwinsDecisionSerializer)
    def post(self, request: Request, code: str) -> Response:
        """Merge tools, or say that they differ. Ids count here exactly as they are written."""
        values = self.valid_body(TwinsDecisionSerializer)
        return self._reply(decide_twins(self.cell, self.who, values.get("merge", {}), values.get("apart", ())))

    def _reply(self, to_check: list[str]) -> Response:
        return Response(OpenTwinsSerializer({"twins": twins_in(self.cell), "to_check": to_check}).data)
