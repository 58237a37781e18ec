"""Exports, templates and column mappings."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from planning.access.rights import Right
from planning.imports.api import KIND
from planning.imports.downloads import export_response, template_response
from planning.imports.layouts import save_layout, saved_layout, saved_statuses
from planning.imports.serializers import DownloadOptionsSerializer, LayoutSerializer
from planning.models import FileLayout
from planning.reader.kinds import ORDER_LISTS
from planning.reader.refusal import Refusal
from planning.web.api.base import CellApiView
from planning.web.spreadsheets import CSV_TYPE, XLSX_TYPE

download_schema = extend_schema(
    parameters=[KIND, DownloadOptionsSerializer],
    responses={(200, CSV_TYPE): OpenApiTypes.STR, (200, XLSX_TYPE): OpenApiTypes.BINARY},
)


class DownloadView(CellApiView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # Accept: text/csv is no reason to refuse.

    @property
    def file_type(self) -> str:
        options = DownloadOptionsSerializer(data=self.request.query_params)
        options.is_valid(raise_exception=True)
        return options.validated_data["type"]


class Export(DownloadView):
    @download_schema
    def get(self, request: Request, code: str, kind: str) -> HttpResponse:
        """The cell's data as a file that imports again unchanged."""
        return export_response(self.cell, kind, self.file_type)


class Template(DownloadView):
    read_right = Right.IMPORT

    @download_schema
    def get(self, request: Request, code: str, kind: str) -> HttpResponse:
        """The columns of a kind, with example rows."""
        return template_response(kind, self.file_type)


@extend_schema(parameters=[KIND])
class LayoutDetail(CellApiView):
    read_right = write_right = Right.IMPORT
    serializer_class = LayoutSerializer

    def get(self, request: Request, code: str, kind: str) -> Response:
        """The saved column mapping and file settings."""
        return self._shown(saved_layout(self.cell, kind))

    def put(self, request: Request, code: str, kind: str) -> Response:
        """Replace the column mapping and file settings; an empty object clears all but the statuses."""
        try:
            layout = save_layout(self.cell, self.who, kind, self.valid_body(LayoutSerializer))
        except Refusal as refusal:
            raise ValidationError(refusal.message) from None
        return self._shown(layout)

    def _shown(self, layout: FileLayout) -> Response:
        layout.statuses = saved_statuses(self.cell) if layout.kind in ORDER_LISTS else {}
        return Response(LayoutSerializer(layout).data)
