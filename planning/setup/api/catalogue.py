"""Tools, fixtures and items, addressed by their own codes."""

from planning.masterdata import equipment, routings
from planning.masterdata.tool_ids.names import ToolNames
from planning.models import Fixture, Item, Tool
from planning.setup.api.rows import RowDetail, RowList
from planning.setup.api.serializers import FixtureSerializer, ItemSerializer, ToolSerializer
from planning.setup.search import ItemFilter, ToolFilter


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
