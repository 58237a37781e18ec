"""Tools, fixtures and items, addressed by their own codes."""

from planning.masterdata import equipment, routings
from planning.masterdata.api.rows import RowDetail, RowList
from planning.masterdata.api.serializers import FixtureSerializer, ItemSerializer, ToolSerializer
from planning.masterdata.search import ItemFilter, ToolFilter
from planning.models import Fixture, Item, Tool


class Tools(RowList):
    """The cell's tools. `items/?tool=` tells where one is used."""

    queryset = Tool.objects.all()
    serializer_class = ToolSerializer
    filterset_class = ToolFilter
    save_row = staticmethod(equipment.save_tool)


class OneTool(RowDetail):
    """A tool that a routing, a released order or the magazine uses cannot be renamed or deleted."""

    queryset = Tool.objects.all()
    serializer_class = ToolSerializer
    lookup_field, lookup_url_kwarg = "code", "tool"
    save_row = staticmethod(equipment.save_tool)
    delete_row = staticmethod(equipment.delete_tool)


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
