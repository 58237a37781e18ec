"""Joins the framework's generic views to the write functions that the pages use."""

from collections.abc import Callable
from typing import Any

from django.db.models import Model, QuerySet
from django.http import Http404
from rest_framework import generics
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from planning.web.api.base import CellApiView
from planning.web.api.fields import refuse_changes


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

    def partial_update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        row = self.get_serializer(self.get_object())
        refuse_changes(request.data, row.data, row)
        return super().partial_update(request, *args, **kwargs)
