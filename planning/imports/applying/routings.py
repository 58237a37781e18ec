"""A file replaces the routings of the items it names. Released orders keep their own copy."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from django.db.models import prefetch_related_objects

from planning.changes.writes import Writes
from planning.imports.applying.machine_minutes import timing_of
from planning.imports.applying.operations import items_for, keep_news, note_consequences
from planning.imports.applying.tool_sets import follow_sets, set_among, store_sets
from planning.imports.effects import Effects, Verb, assign, named
from planning.masterdata.program_changes import ProgramNews
from planning.masterdata.tool_sources import SOURCE_FIELDS, Programs, same_program
from planning.models import Cell, Item, Operation
from planning.models.routings import ROUTING_FIELDS
from planning.reader.kinds.routings import OperationRow, step_name
from planning.reader.kinds.tool_lists import NO_TOOLS
from planning.reader.read import WithSets
from planning.reader.reading import Reading
from planning.rulebook.pace import machines_by_minutes
from planning.rulebook.saying import say
from planning.rulebook.spellings import operation_key, program_key

HEADER = (
    "item",
    "operation",
    "minutes",
    "fixture",
    "tool",
    "cutting_minutes",
    "program",
    "unattended",
    "parts_per_load",
)
USUAL = {"setups": 1, "setup_minutes": 0, "wait_minutes": 0}
FURTHER = (*USUAL, "machines", "tool_set", "inspect_minutes", "material")
EXAMPLE = [
    ("001234", "0010", 42.5, "Vice", "T1", 12, "O1001", True, 1),
    ("001234", "0010", 42.5, "Vice", "T2", 8.5, "O1001", True, 1),
    ("001234", "0020", 30, "Tombstone", "T2", None, "O1002", False, 2),
]
PLAIN_COLUMNS = ("fixture", "program", "unattended", "parts_per_load", "inspect_minutes")
LABELS = {
    "inspect_minutes": "first article minutes",
    "tool_minutes": "cutting minutes",
    "machine_minutes": "minutes by machine",
}


class Tooling:
    """Which tools a routing's row means: those that it names, those of its set, or those of its NC program."""

    def __init__(self, cell: Cell, reading: Reading, effects: Effects, writes: Writes) -> None:
        self.effects, self.columns = effects, reading.headings
        self.programs = Programs(cell)
        self.names = self.programs.names
        wanted = {row.tool_set or set_among(row.tools, self.names) for row in reading.rows} - {""}
        self.sets = {code: row.tools for code, row in named(cell.tool_sets.all(), "code", list(wanted)).items()}
        beside = reading.sets if isinstance(reading, WithSets) else []
        self.revisions = store_sets(self.names, cell, beside, effects, writes)
        self.sets |= {code: new for code, (_, new) in self.revisions.items()}
        self.overruled: list[str] = []

    def spelt(self, row: OperationRow) -> OperationRow:
        """With the cell's own ids for its tools."""
        if not row.tool_set and set_among(row.tools, self.names) in self.sets:
            return row
        cuts = {tool: min(cut, row.minutes) for tool, cut in self.names.minutes(row.cutting_minutes).items()}
        return row._replace(tools=self.names.tools(row.tools), cutting_minutes=cuts)

    def of(self, row: OperationRow, stored: Operation) -> dict[str, Any]:
        """The values of the operation's `tools`, `tool_set` and `awaits_tools`. A known program has the last word."""
        trial = Operation(program=row.program if "program" in self.columns else stored.program)
        if row.tools_from_program and not row.tools:
            self._keep(trial, stored)
        else:
            self._name(trial, row, stored)
            given = set(trial.tools)
            if self.programs.give_tools(trial) and row.tools and given != set(trial.tools):
                self.overruled.append(step_name(row.item, row.operation))
        return {"tools": trial.tools, "tool_set": trial.tool_set, "awaits_tools": trial.awaits_tools}

    def _name(self, trial: Operation, row: OperationRow, stored: Operation) -> None:
        code, tools = row.tool_set or "", row.tools
        if not code and (only := set_among(tools, self.names)) in self.sets:
            code, tools = only, []
        if not code and "tool_set" not in self.columns and tools == stored.tools and not stored.awaits_tools:
            code = stored.tool_set
        trial.tools, trial.tool_set = self.names.tools([*self.sets.get(code, ()), *tools]), code
        trial.awaits_tools = bool(code) and code not in self.sets and not tools

    def _keep(self, trial: Operation, stored: Operation) -> None:
        """The tools stay as long as the program does."""
        trial.awaits_tools = True
        if stored.pk and (not stored.program or same_program(stored.program, trial.program)):
            trial.tools, trial.tool_set = self.names.tools(stored.tools), stored.tool_set
            trial.awaits_tools = stored.awaits_tools
        if trial.awaits_tools or not stored.program or self.programs.lacked_by(trial):
            self.programs.give_tools(trial)

    def follow_sets(self, others: list[Operation]) -> list[Operation]:
        """Of the operations that the file does not name, those that change with a set that it brings."""
        self.effects.note("imports.tools_overruled", self.overruled)
        following = [operation for operation in others if operation.tool_set in self.revisions]
        prefetch_related_objects(following, "item")
        return follow_sets(self.programs, following, self.revisions, self.effects)[1] if following else []


def apply(cell: Cell, reading: Reading, partial: bool, writes: Writes, items: dict[str, Item] | None = None) -> Effects:
    routings: dict[str, list[OperationRow]] = defaultdict(list)
    for row in reading.rows:
        routings[row.item].append(row)
    items = items or items_for(cell, dict.fromkeys(routings, ""), writes)
    stored: dict[int, dict[str, Operation]] = defaultdict(dict)
    for operation in Operation.objects.filter(item__cell=cell):
        stored[operation.item_id][operation.code] = operation

    effects = Effects()
    tooling = Tooling(cell, reading, effects, writes)
    news = ProgramNews(cell, is_first_told=not any(one.program for own in stored.values() for one in own.values()))
    to_delete: list[Operation] = []
    to_save: list[Operation] = []
    named: list[Operation] = []
    otherwise: set[tuple[str, str]] = set()
    for code, given in routings.items():
        rows = list(map(tooling.spelt, given))
        old = stored.pop(items[code].pk, {})
        set_ups = {name: (step.fixture, program_key(step.program)) for name, step in old.items() if step.program}
        programs = {name: step.program for name, step in old.items()}
        new, differences = _revised(old, rows, items[code].pk, reading.headings, tooling)
        news.compare(programs, new.values())
        for name in set_ups.keys() & new.keys():
            if set_ups[name] != (new[name].fixture, program_key(new[name].program)):
                otherwise.add((code, operation_key(name)))
        if old:
            effects.add_differences(code, differences)
        else:
            effects.add(Verb.ADDED, code, say("imports.new_operations", operations=new))
        named += new.values()
        if differences:
            to_save += new.values()
            to_delete += [operation for name, operation in old.items() if name not in new]
    others = tooling.follow_sets([operation for steps in stored.values() for operation in steps.values()])
    writes.delete(to_delete)
    writes.save([*to_save, *others], [*ROUTING_FIELDS, *SOURCE_FIELDS])
    note_consequences(cell, [*named, *others], {operation.item_id for operation in (*to_save, *others)}, effects)
    keep_news(news, items.values(), effects, writes)
    _note_unknown_machines(cell, reading.rows, effects)
    _note_doubtful_instructions(cell, otherwise, effects)
    return effects


def _revised(
    old: dict[str, Operation], rows: list[OperationRow], item_id: int, columns: Collection[str], tooling: Tooling
) -> tuple[dict[str, Operation], list[str]]:
    if [row.operation for row in sorted(rows, key=lambda row: row.row)] == list(old):
        rows = sorted(rows, key=lambda row: row.row)  # A sequence made by hand need not follow the numbers.
    new, differences = {}, []
    for position, row in enumerate(rows, 1):
        operation = old.get(row.operation) or Operation(item_id=item_id, code=row.operation, fixture=row.fixture)
        values = timing_of(row, operation, columns)
        values |= {name: getattr(row, name) for name in PLAIN_COLUMNS if name in columns} | tooling.of(row, operation)
        for name, usual in USUAL.items():
            if name in columns or getattr(row, name) is not None:
                values[name] = getattr(row, name) or usual
        if row.material is not None:
            values["material"] = row.material
        timed = row.cutting_minutes if row.cutting_minutes or "cutting_minutes" in columns else operation.tool_minutes
        values["tool_minutes"] = {tool: minutes for tool, minutes in timed.items() if tool in values["tools"]}
        revisions = assign(operation, values, LABELS)
        operation.position, new[row.operation] = position, operation
        if revisions and operation.pk:
            differences.append(say("imports.operation_changed", operation=row.operation, changes=revisions))
    if list(new) != list(old):
        differences.insert(0, say("imports.operations_changed", old=old, new=new))
    return new, differences


def _note_doubtful_instructions(cell: Cell, otherwise: Collection[tuple[str, str]], effects: Effects) -> None:
    """An ERP that puts an operation in between may have given its number to another."""
    sheets = cell.setup_sheets.values_list("item__code", "operation") if otherwise else ()
    names = [step_name(item, code) for item, code in sheets if (item, operation_key(code)) in otherwise]
    effects.note("imports.instructions_in_doubt", names)


def _note_unknown_machines(cell: Cell, rows: Sequence[OperationRow], effects: Effects) -> None:
    machines = cell.machines
    codes = {code for row in rows for code in row.machines or row.machine_minutes or ()}
    strangers = sorted(codes - {machine.code for machine in machines})
    effects.note("imports.unknown_machines" if machines.several else "imports.only_one_machine", strangers)


def export(cell: Cell) -> Iterator[Sequence[object]]:
    """One row for each tool, since any separator could be part of a tool's id, and so for each set of machines."""
    for step in Operation.objects.filter(item__cell=cell).select_related("item").order_by("item__code", "position"):
        how = [step.program, step.unattended, step.parts_per_load]
        how += [None if getattr(step, name) == usual else getattr(step, name) for name, usual in USUAL.items()]
        for minutes, codes in machines_by_minutes(step.minutes, step.machines, step.machine_minutes).items():
            what, where = (step.item.code, step.code, minutes, step.fixture), " ".join(codes) or None
            for tool in step.tools or [None if step.awaits_tools else NO_TOOLS]:
                cut = step.tool_minutes.get(tool)
                yield (
                    *what,
                    tool,
                    None if cut and cut > minutes and minutes != step.minutes else cut,
                    *how,
                    where,
                    step.tool_set or None,
                    step.inspect_minutes,
                    step.material or None,
                )
