"""Templates to fill in, and exports that import again unchanged."""

from django.http import Http404, HttpResponse

from planning.imports.applying import handler_for
from planning.models import Cell
from planning.web.spreadsheets import csv_response, xlsx_response

FILE_TYPES = {"csv": csv_response, "xlsx": xlsx_response}


def template_response(kind: str, file_type: str) -> HttpResponse:
    handler = handler_for(kind)
    return FILE_TYPES[file_type](f"{kind}-template.{file_type}", handler.header, handler.example)


def export_response(cell: Cell, kind: str, file_type: str) -> HttpResponse:
    handler = handler_for(kind)
    if handler.export is None:
        raise Http404("Jobs have no export of their own. Export the routings and the orders.")
    header, rows = [*handler.header, *handler.further], list(handler.export(cell))
    used = [at for at, name in enumerate(header) if name in handler.header or any(row[at] is not None for row in rows)]
    table = ([row[at] for at in used] for row in rows)
    return FILE_TYPES[file_type](f"{cell.code}-{kind}.{file_type}", [header[at] for at in used], table)
