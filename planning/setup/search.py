"""The filters that the lists of the pages and of the API share."""

from typing import Any

from django.db.models import Q, QuerySet
from django_filters import rest_framework as filters

from planning.masterdata.tool_ids.names import ToolNames
from planning.masterdata.usage import items_by_tool
from planning.models import Cell, Item, Operation, Tool


class DescribedFilter(filters.FilterSet):
    search = filters.CharFilter(method="matching", label="Words in the code or description", max_length=200)

    def matching(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return rows.filter(*(Q(code__icontains=word) | Q(description__icontains=word) for word in text.split()))


class ToolFilter(DescribedFilter):
    in_magazine = filters.BooleanFilter(method="resident", label="Is in a magazine now")

    class Meta:
        model = Tool
        fields = ["permanent", "out_of_service"]

    def matching(self, rows: QuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        cell = Cell.objects.filter(pk__in=rows.values("cell")).first()
        meant = [one.tool for one in ToolNames(cell).meanings(text)] if cell else []
        return super().matching(rows, name, text) | rows.filter(code__in=meant)

    def resident(self, tools: QuerySet[Tool], name: str, wanted: bool) -> QuerySet[Tool]:
        return tools.filter(resident__isnull=not wanted).distinct()


class ItemFilter(DescribedFilter):
    tool = filters.CharFilter(method="using_tool", label="Has an operation with this tool")
    fixture = filters.CharFilter(method="using_fixture", label="Has an operation on this fixture")
    without_routing = filters.BooleanFilter("operations", "isnull", distinct=True, label="Has no operations")

    class Meta:
        model = Item
        fields: list[str] = []

    def using_tool(self, items: QuerySet[Item], name: str, code: str) -> QuerySet[Item]:
        cell = Cell.objects.filter(pk__in=items.values("cell")).first()
        return items.filter(code__in=items_by_tool(cell).get(ToolNames(cell).tool(code), [])) if cell else items

    def using_fixture(self, items: QuerySet[Item], name: str, code: str) -> QuerySet[Item]:
        return items.filter(pk__in=Operation.objects.filter(fixture=code).values("item"))
