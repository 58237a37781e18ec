"""NC programs give their tools to the operations that name them, and are kept for the routings still to come."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from typing import Any

from planning.changes.writes import Writes
from planning.imports.applying.operations import (
    TOOL_FIELDS,
    in_cells,
    keep_news,
    name_of,
    note_consequences,
    tool_changes,
)
from planning.imports.effects import Effects, Verb
from planning.masterdata.program_changes import ProgramNews
from planning.masterdata.tool_sources import Programs
from planning.models import Cell, Operation, Order, OrderOperation, Program
from planning.reader.kinds.programs import ProgramRow
from planning.reader.programs import Code, doubts_of
from planning.reader.programs.revising import Revision, with_callers
from planning.reader.programs.rows import rows_of
from planning.reader.programs.steps import Does, NcStep, Routine
from planning.reader.reading import NONE, Reading
from planning.reader.refusal import listed, quoted
from planning.rulebook.saying import say
from planning.rulebook.spellings import program_key, tool_key

FIELDS = ("names", "tools", "in_doubt", "doubts", "outline")
HEADER = ("program", "tools")
EXAMPLE = [("O1001", "T1 T2"), ("O1002", "T2")]


class Store:
    """A cell's NC programs as one whole: after each upload, all are followed anew through their calls."""

    def __init__(self, cell: Cell, effects: Effects) -> None:
        self.cell, self.effects = cell, effects
        self.stored = {program.code: program for program in cell.programs.defer(None)}
        self.routines = {Routine.from_outline(one.outline): one for one in self.stored.values() if one.outline}
        self.lists = {code: copy(one) for code, one in self.stored.items() if not one.outline}  # Only tools are known.
        self.programs: list[Program] = []  # All, as they will be.
        self.touched: list[Program] = []  # Those that were sent, or that changed with them.
        self.dropped: list[Program] = []  # With the tools that a program in doubt is known to use no longer.
        self.recoded: set[str] = set()  # Those whose own code has changed, or that of a subprogram.

    def take_code(self, code: Code) -> None:
        revision = Revision(list(self.routines), code.routines)
        before = {new: self.routines.pop(old) for old, new in revision.replaced.items()}
        lists = self._lists_by_name()
        for new in code.routines:
            names = (new.own_name, new.file if new.has_file_name else "")
            keys: list[str | tuple[str, ...]] = [tuple(new.names), *(program_key(name) for name in names if name)]
            for key in keys:
                for old in lists.pop(key, ()):
                    before.setdefault(new, old)
                    self.lists.pop(old.code, None)
        rows = self._follow(code.routines, before)
        recoded = [new for new, old in before.items() if _cuts_otherwise(old, new.outline, rows[new])]
        self.recoded = {rows[routine].program for routine in with_callers(recoded, list(rows))}
        code.state([rows[routine] for routine in code.routines])
        self.effects.note("imports.kept_beside", [rows[routine].program for routine in revision.beside])
        if any(
            not row.is_open or one.is_written_as_subprogram for one, row in zip(code.routines, code.rows, strict=True)
        ):
            outdated = [one.code for one in self.lists.values() if _is_from_code(one)]
            self.effects.note("imports.stored_without_calls", outdated)

    def take_table(self, rows: Sequence[ProgramRow]) -> None:
        """A table has only the tools. Where they are the same, what was read from the code stands."""
        spelt, named, unchanged = defaultdict(list), {row.program for row in rows}, set()
        for code in self.stored.keys() - named:
            spelt[program_key(code)].append(code)
        for row in rows:
            others = [] if row.program in self.stored else spelt.pop(program_key(row.program), [])
            old = self.stored.get(others[0] if len(others) == 1 else row.program)
            if old and old.tools == row.tools:
                unchanged.add(old.code)
                self.effects.unchanged += 1
                continue
            code, names = (old.code, old.names) if old else (row.program, [])
            self.lists[code] = Program(cell=self.cell, code=code, names=names, tools=row.tools, outline={})
            self._tell(self.lists[code], old)
            if old and _cuts_otherwise(old, {}, row):
                self.recoded.add(code)
        self.routines = {routine: one for routine, one in self.routines.items() if one.code not in self.lists}
        self._follow([], {})
        self.touched += [program for program in self.programs if program.code in unchanged]

    def save(self, writes: Writes) -> None:
        gone, revised = dict(self.stored), []
        for program in self.programs:
            old = gone.pop(program.code, None)
            program.pk = old.pk if old else None
            if not old or any(getattr(old, name) != getattr(program, name) for name in FIELDS):
                revised.append(program)
        writes.delete(list(gone.values()))
        writes.save(revised, FIELDS)

    def _lists_by_name(self) -> dict[str | tuple[str, ...], list[Program]]:
        """Sent beside others, a program went by another of its names than it did alone."""
        found: dict[str | tuple[str, ...], list[Program]] = defaultdict(list)
        for program in self.lists.values():
            found[program_key(program.code)].append(program)
            if program.names:
                found[tuple(program.names)].append(program)
        return found

    def _follow(self, sent: Sequence[Routine], before: dict[Routine, Program]) -> dict[Routine, ProgramRow]:
        rows = rows_of([*sent, *self.routines], [_as_routine(program) for program in self.lists.values()])
        self.programs, callers = list(self.lists.values()), []
        for routine, row in rows.items():
            program = Program(cell=self.cell, code=row.program, names=row.names, tools=row.tools)
            program.doubts, program.in_doubt, program.outline = row.doubts or [], bool(row.doubts), routine.outline
            self.programs.append(program)
            if (old := self.routines.get(routine)) is None:
                self._tell(program, before.get(routine))
            elif (old.tools, old.doubts) != (program.tools, program.doubts):
                self._tell(program, old)
                callers.append(row)
        self.effects.notes += doubts_of([row for row in callers if row.is_open])
        return rows

    def _tell(self, program: Program, old: Program | None) -> None:
        self.touched.append(program)
        name = say("imports.program", name=program)
        if old is None:
            self.effects.add(Verb.ADDED, name, say("imports.program_tools", tools=listed(program.tools, 30) or NONE))
            return
        told = [tool_changes(old.tools, program.tools)] if old.tools != program.tools else []
        if old.in_doubt != program.in_doubt:
            told.append(say("imports.now_in_doubt") if program.in_doubt else say("imports.no_longer_in_doubt"))
        if not told and _digest(old.outline) and _digest(old.outline) != _digest(program.outline):
            told.append(say("imports.code_changed"))
        if not told and _as_read(old) != _as_read(program):
            told.append(say("imports.same_tools"))
        self.effects.add_differences(name, told)
        # With a new doubt, a tool may only have moved to where it cannot be seen.
        gone = [tool for tool in old.tools if tool not in program.tools]
        if gone and program.tools and program.in_doubt and set(program.doubts) <= set(old.doubts):
            self.dropped.append(Program(code=program.code, names=program.names, tools=gone))


def _digest(outline: dict[str, Any] | None) -> str:
    return (outline or {}).get("digest", "")


def _as_read(program: Program) -> tuple[object, ...]:
    return program.names, program.doubts, program.outline and program.outline | {"digest": ""}


def _cuts_otherwise(old: Program, outline: dict[str, Any] | None, new: Program | ProgramRow) -> bool:
    """Where the code of either is not known, only the tools can tell."""
    if _digest(old.outline) and _digest(outline):
        return _digest(old.outline) != _digest(outline)
    return not (old.in_doubt or new.doubts) and set(map(tool_key, old.tools)) != set(map(tool_key, new.tools))


def _is_from_code(program: Program) -> bool:
    return program.outline is None and bool(program.names)


def _as_routine(program: Program) -> Routine:
    steps = [step for tool in program.tools for step in (NcStep(Does.SELECT, tool), NcStep(Does.CHANGE))]
    if program.in_doubt or _is_from_code(program):  # What it calls, or leaves ready, is not known.
        steps.append(NcStep(Does.DOUBT, say("imports.upload_again", program=quoted(program.code))))
    return Routine(next(iter(program.names), ""), program.code, head=program.code, steps=steps)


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
    operations = list(Operation.objects.filter(item__cell=cell).exclude(program="").select_related("item"))
    for operation in operations:
        if not touched.named_by(operation):
            continue
        found, before = programs.named_by(operation), (operation.tools, operation.awaits_tools)
        used.update(program.code for program in [*found, *touched.named_by(operation)])
        if len(found) > 1:
            unclear.add(say("imports.programs_named", name=operation.program, programs=found[:5]))
        elif found[0].in_doubt:
            in_doubt.add(found[0].code)
            if [program.code for program in dropped.named_by(operation)] == [found[0].code]:
                gone = dropped.tools_for(operation)
                operation.tools = [tool for tool in operation.tools if tool not in gone]
        if programs.give_tools(operation):
            matched.append(operation)
        if (operation.tools, operation.awaits_tools) != before:
            change = tool_changes(before[0], operation.tools)
            effects.add(
                Verb.CHANGED, name_of(operation), say("imports.tools_by_program", program=found[0], change=change)
            )
            revised.append(operation)
    writes.save(revised, TOOL_FIELDS)
    effects.note("imports.programs_in_doubt", sorted(in_doubt))
    effects.note("imports.programs_ambiguous", sorted(unclear))
    unused = [row.program for row in reading.rows if row.is_open and row.program not in used]
    effects.note("imports.programs_unused", unused)
    note_consequences(cell, matched, {operation.item_id for operation in revised}, effects)
    keep_news(_news(store, programs, operations), cell.items.all(), effects, writes)
    return effects


def _news(store: Store, programs: Programs, operations: Sequence[Operation]) -> ProgramNews:
    """A released order may still name a program that its item's routing has dropped."""
    cell = store.cell
    news, earlier = ProgramNews(cell, is_first_told=not store.stored), Programs(cell, list(store.stored.values()))
    copies = OrderOperation.objects.filter(order__cell=cell, order__status=Order.Status.RELEASED, superseded=0)
    own = ((step.order.item_id, step) for step in copies.exclude(loads__rework=True).select_related("order"))
    for item, step in (*((one.item_id, one) for one in operations), *own):
        if len(found := programs.named_by(step)) != 1:
            continue
        new, old = found[0], earlier.named_by(step)
        if not old:
            news.add(item, step, is_new=True)
        elif new.code in store.recoded or all(_cuts_otherwise(one, new.outline, new) for one in old):
            news.add(item, step, is_new=False)
    return news


def export(cell: Cell) -> Iterator[Sequence[object]]:
    """A table would state that a program needs no tools, where its code only showed none."""
    for code, tools, doubts in cell.programs.values_list("code", "tools", "doubts"):
        yield from ((code, part) for part in in_cells(tools) if tools or not doubts)
