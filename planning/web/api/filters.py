from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters


class MachineFilter(filters.CharFilter):
    """By a machine's code, for rows that hold its number."""

    def filter(self, rows: QuerySet[Any], code: str) -> QuerySet[Any]:
        if not code:
            return rows
        cell = self.parent.request.parser_context["view"].cell
        return rows.filter(**{self.field_name: cell.machines.named(code).number})
