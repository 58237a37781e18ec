"""For each kind, how its rows are written to a cell; its template; and its export, which imports again unchanged."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from django.http import Http404, HttpResponse

from planning.changes.writes import Writes
from planning.imports.applying import fixtures, jobs, orders, outlook, programs, routings, tool_sets, tools
from planning.imports.effects import Effects
from planning.models import Cell
from planning.reader.reading import Reading
from planning.web.spreadsheets import csv_response, xlsx_response

# The magazine belongs to the level above this one, whose module is added when the site starts.
MODULES = {
    "orders": orders,
    "routings": routings,
    "tools": tools,
    "fixtures": fixtures,
    "capacity": outlook,
    "programs": programs,
    "tool-sets": tool_sets,
    "jobs": jobs,
}
FILE_TYPES = {"csv": csv_response, "xlsx": xlsx_response}


class KindHandler(NamedTuple):
    apply: Callable[[Cell, Reading, bool, Writes], Effects]  # Under `import_lock`. The flag: the file is partial.
    header: Sequence[str]
    export: Callable[[Cell], Iterable[Sequence[object]]] | None
    example: Sequence[Sequence[object]]
    further: Sequence[str]  # Columns of `export` after the header, which only a cell that uses them gets.


def handler_for(kind: str) -> KindHandler:
    module = MODULES[kind]
    return KindHandler(module.apply, module.HEADER, module.export, module.EXAMPLE, getattr(module, "FURTHER", ()))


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
