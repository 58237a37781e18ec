"""Which tools a routing's row means: those that it names, those of its set, or those of its NC program."""

from typing import Any

from django.db.models import prefetch_related_objects

from planning.changes.writes import Writes
from planning.imports.applying.tool_sets import follow_sets, set_among, store_sets
from planning.imports.effects import Effects, named
from planning.masterdata.tool_sources import Programs, same_program
from planning.models import Cell, Operation
from planning.reader.kinds.routings import OperationRow
from planning.reader.reading import Reading
from planning.reader.sets_beside import WithSets
from planning.rulebook.saying import say


class Tooling:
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
                self.overruled.append(say("reader.operation_of", operation=row.operation, item=row.item))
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
