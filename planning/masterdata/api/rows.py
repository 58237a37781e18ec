"""Joins the framework's generic views to the write functions that the pages use."""

from collections.abc import Callable
from typing import Any

from django.db.models import Model, QuerySet
from django.http import Http404
from rest_framework import generics
from rest_framework.serializers import BaseSerializer

from planning.api.base import CellApiView


class CellRows(CellApiView):
    queryset: QuerySet[Any]
    save_row: Callable[..., object]
    delete_row: Callable[..., object]

    def get_queryset(self) -> QuerySet[Any]:
        if any("\0" in str(part) for part in self.kwargs.values()):
            raise Http404  # PostgreSQL would take it for an error, not for a miss.
        return super().get_queryset()

    def perform_create(self, serializer: BaseSerializer) -> None:
        serializer.instance = self.queryset.model(cell=self.cell)
        self.perform_update(serializer)

    def perform_update(self, serializer: BaseSerializer) -> None:
        self.save_row(self.cell, self.who, serializer.instance, serializer.validated_data)

    def perform_destroy(self, instance: Model) -> None:
        self.delete_row(self.cell, self.who, instance)


class RowList(CellRows, generics.ListCreateAPIView):
    pass


class RowDetail(CellRows, generics.RetrieveUpdateDestroyAPIView):
    # A field that is left out keeps its value, so PUT would add nothing to PATCH.
    http_method_names = ["get", "patch", "delete", "head", "options"]
