"""NC programs give their tools to the operations that name them, and are kept for the routings still to come."""

from collections.abc import Iterator, Sequence

from planning.changes.writes import Writes
from planning.imports.applying.operations import TOOL_FIELDS, in_cells, name_of, note_consequences, tool_changes
from planning.imports.applying.program_store import Store
from planning.imports.effects import Effects, Verb
from planning.masterdata.tool_sources import Programs
from planning.models import Cell, Operation
from planning.reader.programs import Code
from planning.reader.reading import Reading
from planning.rulebook.saying import say

HEADER = ("program", "tools")
EXAMPLE = [("O1001", "T1 T2"), ("O1002", "T2")]


def apply(cell: Cell, reading: Reading, partial: bool, writes: Writes) -> Effects:
    effects = Effects()
    store = Store(cell, effects)
    if isinstance(reading, Code):
        store.take_code(reading)
    else:
        store.take_table(reading.rows)
    store.save(writes)
    programs, touched, dropped = (Programs(cell, some) for some in (store.programs, store.touched, store.dropped))
    matched, revised, used, unclear, in_doubt = [], [], set[str](), set[str](), set[str]()
    for operation in Operation.objects.filter(item__cell=cell).exclude(program="").select_related("item"):
        if not touched.named_by(operation):
            continue
        found, before = programs.named_by(operation), (operation.tools, operation.awaits_tools)
        used.update(program.code for program in [*found, *touched.named_by(operation)])
        if len(found) > 1:
            unclear.add(
                say("imports.programs_named", name=operation.program, programs=(program.code for program in found[:5]))
            )
        elif found[0].in_doubt:
            in_doubt.add(found[0].code)
            if [program.code for program in dropped.named_by(operation)] == [found[0].code]:
                gone = dropped.tools_for(operation)
                operation.tools = [tool for tool in operation.tools if tool not in gone]
        if programs.give_tools(operation):
            matched.append(operation)
        if (operation.tools, operation.awaits_tools) != before:
            effects.add(
                Verb.CHANGED,
                name_of(operation),
                say("imports.tools_by_program", program=found[0], change=tool_changes(before[0], operation.tools)),
            )
            revised.append(operation)
    writes.save(revised, TOOL_FIELDS)
    effects.note("imports.programs_in_doubt", sorted(in_doubt))
    effects.note("imports.programs_ambiguous", sorted(unclear))
    unused = [row.program for row in reading.rows if row.is_open and row.program not in used]
    effects.note("imports.programs_unused", unused)
    note_consequences(cell, matched, {operation.item_id for operation in revised}, effects)
    return effects


def export(cell: Cell) -> Iterator[Sequence[object]]:
    """A table would state that a program needs no tools, where its code only showed none."""
    for code, tools, doubts in cell.programs.values_list("code", "tools", "doubts"):
        yield from ((code, part) for part in in_cells(tools) if tools or not doubts)
