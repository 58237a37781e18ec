"""NC programs give their tools to the operations that name them, and are kept for routings still to come."""

from collections.abc import Iterator, Sequence

from planning.imports.applying.operations import TOOL_FIELDS, in_cells, name_of, note_consequences, tool_changes
from planning.imports.effects import Effects, Verb
from planning.imports.reader.kinds.programs import ProgramRow
from planning.imports.reader.reading import Reading
from planning.imports.reader.refusal import listed
from planning.imports.writes import Writes
from planning.masterdata.tool_sources import Programs
from planning.models import Cell, Operation, Program

HEADER = ("program", "tools")
EXAMPLE = [("O1001", "T1 T2"), ("O1002", "T2")]
FIELDS = ("names", "tools", "in_doubt")


def apply(cell: Cell, reading: Reading, partial: bool, writes: Writes) -> Effects:
    effects = Effects()
    sent = _store(cell, [row for row in reading.rows if row.is_open or row.tools], effects, writes)
    programs = Programs(cell, sent)
    matched, revised, used, unclear, in_doubt = [], [], set[str](), set[str](), set[str]()
    for operation in Operation.objects.filter(item__cell=cell).exclude(program="").select_related("item"):
        found, before = programs.named_by(operation), (operation.tools, operation.awaits_tools)
        used.update(program.code for program in found)
        if len(found) > 1:
            unclear.add(f"{operation.program} ({' or '.join(program.code for program in found[:5])})")
        elif found and found[0].in_doubt:
            in_doubt.add(found[0].code)
        if programs.give_tools(operation):
            matched.append(operation)
        if (operation.tools, operation.awaits_tools) != before:
            effects.add(Verb.CHANGED, name_of(operation), f"{found[0]}: {tool_changes(before[0], operation.tools)}")
            revised.append(operation)
    writes.save(revised, TOOL_FIELDS)
    effects.note("Programs that may use further tools, so that their operations lose none", sorted(in_doubt))
    effects.note("Names that fit several programs, whose operations stay as they are", sorted(unclear))
    unused = [row.program for row in reading.rows if row.is_open and row.program not in used]
    effects.note("Programs that no operation names yet", unused)
    note_consequences(cell, matched, {operation.item_id for operation in revised}, effects)
    return effects


def _store(cell: Cell, rows: Sequence[ProgramRow], effects: Effects, writes: Writes) -> list[Program]:
    stored = {program.code: program for program in cell.programs.all()}
    sent, to_save = [], []
    for row in rows:
        program = stored.pop(row.program, None) or Program(cell=cell, code=row.program)
        old = (program.tools, program.names, program.in_doubt)
        if row.names is not None or row.tools != program.tools:  # A table has only the tools.
            program.tools, program.in_doubt = row.tools, bool(row.doubts)
            program.names = program.names if row.names is None else row.names
        is_revised = old != (program.tools, program.names, program.in_doubt)
        if not program.pk:
            effects.add(Verb.ADDED, f"program {program}", f"tools {listed(row.tools, 30) or 'none'}")
        else:
            told = tool_changes(old[0], row.tools) if old[0] != row.tools else "the same tools"
            effects.add_differences(f"program {program}", [told] if is_revised else [])
        to_save += [program] if is_revised or not program.pk else []
        sent.append(program)
    # Sent beside others, a program may go by another of its names than it did alone.
    renamed = {tuple(program.names) for program in sent if program.names}
    writes.delete([program for program in stored.values() if tuple(program.names) in renamed])
    writes.save(to_save, FIELDS)
    return sent


def export(cell: Cell) -> Iterator[Sequence[object]]:
    for code, tools in cell.programs.values_list("code", "tools"):
        yield from ((code, part) for part in in_cells(tools))
