"""Joins the framework's generic views to the write functions that the pages use."""

from collections.abc import Callable
from typing import Any

from django.db.models import Model, QuerySet
from django.http import Http404
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from planning.models.fields import HIGHEST_NUMBER, ID_LENGTH
from planning.web.api.base import CellApiView
from planning.web.api.fields import refuse_changes


def numbers(help_text: str) -> serializers.ListField:
    number = serializers.IntegerField(min_value=1, max_value=HIGHEST_NUMBER)
    return serializers.ListField(child=number, max_length=1000, required=False, help_text=help_text)


def codes(most: int, help_text: str = "") -> serializers.ListField:
    code = serializers.CharField(max_length=ID_LENGTH)
    return serializers.ListField(child=code, max_length=most, required=False, help_text=help_text or None)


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
