"""Tools, fixtures and items, addressed by their own codes."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planning.masterdata import equipment, routings
from planning.masterdata.cells import MOST_MACHINES
from planning.masterdata.routings import MOST_OPERATIONS, MOST_TOOLS, OPERATION_FIELDS
from planning.masterdata.tool_ids.names import ToolNames
from planning.masterdata.tool_ids.twins import decide_twins, twins_in
from planning.models import Fixture, Item, Operation, Tool
from planning.models.fields import FACE_LENGTH, ID_LENGTH
from planning.reader.limits import MAX_FIXTURES
from planning.setup.api.rows import RowDetail, RowList, codes, numbers
from planning.setup.search import ItemFilter, ToolFilter
from planning.web.api.base import CellApiView

MOST_AT_ONCE = 1000


class ToolSerializer(serializers.ModelSerializer):
    sister_numbers = codes(19, "Where the further copies have their own.")
    other_names = codes(100, "Files, programs and machines that use these mean this tool.")

    class Meta:
        model = Tool
        fields = ["code", "description", "slots", "permanent", "life_minutes", "copies", "out_of_service"]
        fields += ["life_uses", "sister_numbers", "other_names"]


class FixtureSerializer(serializers.ModelSerializer):
    pallets = numbers("The shop's number for the pallet of each. While it is empty, the lowest free ones are assumed.")
    faces = serializers.ListField(
        child=serializers.CharField(max_length=FACE_LENGTH, allow_blank=True),
        max_length=MAX_FIXTURES,
        required=False,
        help_text="Beside `pallets`, the name of the face of each. A pallet whose number stands more than once is a "
        "tombstone, and its unnamed faces get letters. Left out of replies while no face has a name.",
    )

    class Meta:
        model = Fixture
        fields = ["code", "count", "out_of_service", "pallets", "faces"]

    def to_representation(self, instance: Any) -> dict[str, Any]:
        shown = super().to_representation(instance)
        return {name: value for name, value in shown.items() if value or name != "faces"}


class RoutingOperationSerializer(serializers.ModelSerializer):
    tools = codes(MOST_TOOLS)
    machines = codes(MOST_MACHINES, "Those that can cut it. Empty is all, and is then left out of replies.")
    tool_minutes = serializers.DictField(
        child=serializers.FloatField(min_value=0), required=False, help_text="Cutting minutes per load, by tool."
    )
    machine_minutes = serializers.DictField(
        child=serializers.FloatField(),
        required=False,
        help_text="By machine, where one takes other `minutes`. Left out of replies while it is empty.",
    )

    class Meta:
        model = Operation
        fields = OPERATION_FIELDS
        extra_kwargs = {
            "inspect_minutes": {"help_text": "Of each order's first article. Null is none, and is then left out."},
            "material": {"help_text": "The raw part to fetch. Left out of replies while it is empty."},
        }

    def to_representation(self, instance: Any) -> dict[str, Any]:
        shown = super().to_representation(instance)
        unused: dict[str, object] = {"machines": [], "machine_minutes": {}, "inspect_minutes": None, "material": ""}
        return {name: value for name, value in shown.items() if (name, value) not in unused.items()}


class ItemSerializer(serializers.ModelSerializer):
    operations: serializers.ListSerializer[Operation] = serializers.ListSerializer(
        child=RoutingOperationSerializer(),
        required=False,
        max_length=MOST_OPERATIONS,
        help_text="In the order in which they are cut. They replace the whole routing.",
    )

    class Meta:
        model = Item
        fields = ["code", "description", "operations"]


class Tools(RowList):
    """The cell's tools. `items/?tool=` tells where one is used."""

    queryset = Tool.objects.all()
    serializer_class = ToolSerializer
    filterset_class = ToolFilter
    save_row = staticmethod(equipment.save_tool)


class OneTool(RowDetail):
    """`7`, `T007` and a sister's number all address `T7`. A new code takes the old one's place everywhere.

    A tool that a routing, a released order or the magazine uses cannot be deleted.
    """

    queryset = Tool.objects.all()
    serializer_class = ToolSerializer
    lookup_field, lookup_url_kwarg = "code", "tool"
    save_row = staticmethod(equipment.save_tool)
    delete_row = staticmethod(equipment.delete_tool)

    def get_object(self) -> Tool:
        found = ToolNames(self.cell).meanings(self.kwargs["tool"], by_number_only=True)
        # Whoever deletes a sister does not mean the whole tool.
        if len(found) == 1 and (found[0].number == found[0].tool or self.request.method != "DELETE"):
            self.kwargs["tool"] = found[0].tool
        return super().get_object()


class Fixtures(RowList):
    """The cell's types of fixture. `items/?fixture=` tells where one is used."""

    queryset = Fixture.objects.all()
    serializer_class = FixtureSerializer
    save_row = staticmethod(equipment.save_fixture)


class OneFixture(RowDetail):
    """A fixture that a routing or a released order uses cannot be renamed or deleted."""

    queryset = Fixture.objects.all()
    serializer_class = FixtureSerializer
    lookup_field, lookup_url_kwarg = "code", "fixture"
    save_row = staticmethod(equipment.save_fixture)
    delete_row = staticmethod(equipment.delete_fixture)


class Items(RowList):
    """The cell's items, each with its routing."""

    queryset = Item.objects.prefetch_related("operations")
    serializer_class = ItemSerializer
    filterset_class = ItemFilter
    save_row = staticmethod(routings.save_item)


class OneItem(RowDetail):
    """Released orders keep the routing they were released with. An item with orders cannot be renamed or deleted."""

    queryset = Item.objects.all()
    serializer_class = ItemSerializer
    lookup_field, lookup_url_kwarg = "code", "item"
    save_row = staticmethod(routings.save_item)
    delete_row = staticmethod(routings.delete_item)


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
