"""Sending files and their history; exports, templates and column mappings."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status
from rest_framework.exceptions import ParseError, ValidationError
from rest_framework.generics import ListAPIView, RetrieveAPIView
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from planning.access.rights import Right
from planning.imports.applying import export_response, template_response
from planning.imports.importing import Mode, Outcome, confirm, discard, offer
from planning.imports.layouts import save_layout, saved_layout, saved_statuses
from planning.imports.serializers import (
    DownloadOptionsSerializer,
    ImportOptionsSerializer,
    ImportReportSerializer,
    ImportSerializer,
    LayoutSerializer,
)
from planning.models import FileLayout, ImportRun
from planning.reader.formats.archives import IN_SEVERAL_FILES, as_one
from planning.reader.kinds import KINDS, ORDER_LISTS
from planning.reader.limits import MAX_BYTES
from planning.reader.refusal import Refusal
from planning.rulebook.saying import Refused, code_of, say
from planning.web.api.base import CellApiView
from planning.web.api.errors import error_response
from planning.web.spreadsheets import CSV_TYPE, XLSX_TYPE

KIND = OpenApiParameter("kind", str, OpenApiParameter.PATH, enum=list(KINDS))
FILE = {"type": "string", "format": "binary"}
ROWS = {"type": "array", "items": {"type": "object", "additionalProperties": {}}}
BODIES = {
    "multipart/form-data": {"type": "object", "properties": {"file": FILE}, "required": ["file"]},
    "application/octet-stream": FILE,
    "application/json": {"oneOf": [ROWS, {"type": "object", "properties": {"rows": ROWS}, "required": ["rows"]}]},
}


class ImportsView(CellApiView):
    read_right = write_right = Right.IMPORT
    queryset = ImportRun.objects.defer("content")
    serializer_class: type[ImportSerializer] = ImportReportSerializer


def report_or_error(run: ImportRun, failure: int = status.HTTP_400_BAD_REQUEST) -> Response:
    if run.outcome == Outcome.REFUSED:
        errors = [
            {"row": one["row"], "field": one["column"], "message": one["cause"], "message_said": code_of(one["cause"])}
            for one in run.faults
        ]
        return error_response("bad_file", run.summary, failure, errors)
    return Response(ImportReportSerializer(run).data)


class ImportFile(ImportsView):
    parser_classes = [MultiPartParser]

    @extend_schema(
        operation_id="imports_send",
        parameters=[KIND, ImportOptionsSerializer],
        request=BODIES,
        responses=ImportReportSerializer,
    )
    def post(self, request: Request, code: str, kind: str) -> Response:
        """Import a file, all or nothing. The body is the file itself, of any content type, or a form with one file.
        NC programs may come as a zip, or as several files in the form.

        400 names every bad row; with `skip_bad_rows`, `faults` and `skipped` do.
        409 `needs_confirmation` means that the list is empty or would close most open
        orders: it then waits for the planner, or can be sent again with `confirm=1`.
        """
        stated = self.valid_query(ImportOptionsSerializer)
        mode, partial = Mode.of(stated.pop("check"), stated.pop("confirm")), stated.pop("partial")
        content, filename = sent_file(request, several=kind == IN_SEVERAL_FILES)
        run = offer(self.cell, self.who, kind, content, mode, filename=filename, partial=partial, stated=stated)
        if run.outcome == Outcome.WAITING:
            raise Refused(say("imports.needs_confirmation", question=run.question), "needs_confirmation")
        too_large = len(content) > MAX_BYTES
        return report_or_error(run, status.HTTP_413_REQUEST_ENTITY_TOO_LARGE if too_large else 400)


def sent_file(request: Request, several: bool = False) -> tuple[bytes, str]:
    """One byte past the limit is enough to refuse it. `curl --data-binary` calls any file a form, so that is raw."""
    if not request.content_type.lower().startswith("multipart/form-data"):
        return (request.stream.read(MAX_BYTES + 1) if request.stream else b""), ""
    files = [file for _, sent in request.FILES.lists() for file in sent]
    if not files or (len(files) > 1 and not several):
        raise ParseError(f"The form holds {len(files)} files; send one, as with curl -F file=@orders.csv.")
    if options := request.POST.keys() & ImportOptionsSerializer().fields.keys():
        raise ParseError(f"Put {min(options)} in the address, as in ?check=1, and not in the form.")
    name, content = as_one((file.name or "", file) for file in files)
    return content, name


class ImportList(ImportsView, ListAPIView):
    """Every file that was offered, newest first."""

    queryset = ImportRun.objects.defer(*ImportRun.BULKY)
    serializer_class = ImportSerializer
    filterset_fields = ["kind", "outcome", "source"]


class ImportDetail(ImportsView, RetrieveAPIView):
    """What one import changed, or why it was refused."""


class ConfirmImport(ImportsView):
    @extend_schema(request=None)
    def post(self, request: Request, **arguments: Any) -> Response:
        """Import a file that waits. 409 if it would now do something else; read it again, then confirm."""
        run = confirm(self.cell, self.who, self.get_object())
        if run.outcome == Outcome.WAITING:
            raise Refused(say("imports.cell_changed"), "needs_confirmation")
        return report_or_error(run)


class DiscardImport(ImportsView):
    @extend_schema(request=None)
    def post(self, request: Request, **arguments: Any) -> Response:
        """Drop a file that waits."""
        return Response(ImportReportSerializer(discard(self.cell, self.who, self.get_object())).data)


download_schema = extend_schema(
    parameters=[KIND, DownloadOptionsSerializer],
    responses={(200, CSV_TYPE): OpenApiTypes.STR, (200, XLSX_TYPE): OpenApiTypes.BINARY},
)


class DownloadView(CellApiView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # Accept: text/csv is no reason to refuse.

    @property
    def file_type(self) -> str:
        return self.valid_query(DownloadOptionsSerializer)["type"]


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
