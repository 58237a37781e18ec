"""The pallet list by API, as JSON or as CSV."""

from collections.abc import Iterable
from typing import Any

from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response

from planning.models import Cell
from planning.web.api.base import CellApiView
from planning.web.api.fields import SaidCodeField
from planning.web.spreadsheets import CSV_TYPE, csv_response
from shopfloor.floor.night.keyed import Line
from shopfloor.floor.night.pallet_list import night_list
from shopfloor.models import PalletList
from shopfloor.terminal.night_sheet.sheet import Sheet

VERSION_HEADER = "Pallet-List-Version"


class MachineCode(serializers.CharField):
    """Also where the cell has only one, since the controller may want it."""

    def to_representation(self, number: Any) -> str:
        cell: Cell = self.context["cell"]
        return next((machine.code for machine in cell.machines if machine.number == number), "")


class ListLineSerializer(serializers.Serializer):
    sequence = serializers.IntegerField(help_text="From 1 on each machine. The faces of one trip share it.")
    machine = MachineCode()
    pallet = serializers.IntegerField()
    face = serializers.CharField()
    program = serializers.CharField()
    order = serializers.CharField()
    item = serializers.CharField()
    quantity = serializers.IntegerField()


class RekeySerializer(serializers.Serializer):
    action = serializers.CharField(help_text="`remove`, `add`, `move`, or `change` for what a pallet carries.")
    machine = MachineCode()
    pallet = serializers.IntegerField()
    faces = serializers.ListField(child=serializers.CharField(), help_text="Where the rest of the pallet stays.")
    after = serializers.IntegerField(allow_null=True, help_text="The pallet that it is to follow; null is first.")
    text = serializers.CharField()
    text_said = SaidCodeField(source="text")


class NotToRunSerializer(serializers.Serializer):
    pallet = serializers.IntegerField(source="place.pallet")
    face = serializers.CharField(source="place.face")
    order = serializers.CharField(source="load.order.number")
    reason = serializers.CharField(source="why")
    reason_said = SaidCodeField(source="why")


class HandedOverSerializer(serializers.Serializer):
    version = serializers.CharField()
    at = serializers.DateTimeField(source="handed_over_at")
    who = serializers.CharField(source="handed_over_by")


class PalletListSerializer(serializers.Serializer):
    version = serializers.CharField(source="listed.stored.version", help_text="To name in `list-handed-over`.")
    start = serializers.DateTimeField(source="listed.stretch.start")
    end = serializers.DateTimeField(source="listed.stretch.end")
    lines = ListLineSerializer(source="listed.lines", many=True)
    do_not_run = NotToRunSerializer(source="not_to_run", many=True)
    handed_over = HandedOverSerializer(source="listed.keyed.stored", allow_null=True)
    rekey = RekeySerializer(source="listed.rekey", many=True, help_text="From the list handed over to this one.")


def as_csv(stored: PalletList, lines: Iterable[Line]) -> HttpResponse:
    rows = ListLineSerializer(lines, many=True, context={"cell": stored.cell}).data
    name = f"pallet-list-{stored.cell.code}-{stored.version}.csv"
    response = csv_response(name, list(ListLineSerializer().fields), (list(row.values()) for row in rows))
    response[VERSION_HEADER] = stored.version
    return response


def wants_csv(request: Request) -> bool:
    asked = request.query_params.get("format")
    return asked == "csv" if asked else request.headers.get("Accept", "").startswith(CSV_TYPE)


class JsonOrCsv(DefaultContentNegotiation):
    """An error is JSON either way."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        if wants_csv(request):
            return renderers[0], renderers[0].media_type
        return super().select_renderer(request, renderers, format_suffix)


class PalletListView(CellApiView):
    content_negotiation_class = JsonOrCsv

    @extend_schema(
        parameters=[OpenApiParameter("format", enum=["json", "csv"])],
        responses={(200, "application/json"): PalletListSerializer, (200, CSV_TYPE): OpenApiTypes.STR},
    )
    def get(self, request: Request, code: str) -> HttpResponse:
        """What the pool's controller is to run in the coming unattended stretch, or in the one under way.

        The CSV has the lines alone, and their version in the header `Pallet-List-Version`.
        """
        listed = night_list(self.cell, timezone.now())
        if listed is None:
            raise NotFound("The calendar has no unattended shift in the coming week.", "no_night")
        if wants_csv(request):
            return as_csv(listed.stored, listed.lines)
        return Response(PalletListSerializer(Sheet(listed), context={"cell": self.cell}).data)
