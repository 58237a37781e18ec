"""For each kind, how its rows are written to a cell and how the cell is written out as such rows again."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from planning.changes.writes import Writes
from planning.imports.applying import fixtures, jobs, orders, outlook, programs, routings, tool_sets, tools
from planning.imports.effects import Effects
from planning.models import Cell
from planning.reader.reading import Reading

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


class Handler(NamedTuple):
    apply: Callable[[Cell, Reading, bool, Writes], Effects]  # At the desk; the flag says that the file is partial.
    header: Sequence[str]
    export: Callable[[Cell], Iterable[Sequence[object]]] | None
    example: Sequence[Sequence[object]]
    further: Sequence[str]  # Columns of `export` after the header, which only a cell that uses them gets.


def handler_for(kind: str) -> Handler:
    module = MODULES[kind]
    return Handler(module.apply, module.HEADER, module.export, module.EXAMPLE, getattr(module, "FURTHER", ()))
