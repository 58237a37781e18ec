"""A tool list adds and changes tools. It deletes none, since routings and the magazine may name them."""

from collections.abc import Iterable, Sequence

from planning.imports.effects import Effects, Verb, assign
from planning.imports.reader.reading import Reading
from planning.imports.writes import Writes
from planning.masterdata.limits import check_neighbours
from planning.models import Cell, Tool

FIELDS = ("description", "slots", "permanent", "life_minutes", "copies")
HEADER = ("tool", *FIELDS)
EXAMPLE = [("T1", "Face mill 80", 3, False, 120, 1), ("T2", "Touch probe", 1, True, None, 1)]


def apply(cell: Cell, reading: Reading, partial: bool, writes: Writes) -> Effects:
    stored = {tool.code: tool for tool in cell.tools.all()}
    slots_before = {code: tool.slots for code, tool in stored.items()}
    stated = [name for name in FIELDS if name in reading.headings]
    effects, touched = Effects(), []
    for row in reading.rows:
        tool = stored.get(row.tool) or Tool(cell=cell, code=row.tool)
        differences = assign(tool, {name: getattr(row, name) for name in stated})
        if tool.pk:
            effects.add_differences(row.tool, differences)
        else:
            effects.add(Verb.ADDED, row.tool, row.description)
        if differences or not tool.pk:
            touched.append(tool)
    effects.note_lookalikes([tool.code for tool in touched if not tool.pk], stored)
    widened = {code for code, tool in stored.items() if tool.slots > slots_before[code]}
    writes.save([tool for tool in touched if tool.code not in stored], FIELDS)
    writes.save([tool for tool in touched if tool.code in stored], FIELDS, shared=True)
    writes.flush()
    check_neighbours(cell, widened)
    effects.replan = bool(touched)
    return effects


def export(cell: Cell) -> Iterable[Sequence[object]]:
    return cell.tools.values_list("code", *FIELDS)
