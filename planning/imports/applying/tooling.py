"""Which tools a routing's row means: those that it names, those of its set, or those of its NC program."""

from typing import Any

from django.db.models import prefetch_related_objects

from planning.imports.applying.tool_sets import follow_sets, set_among, store_sets
from planning.imports.effects import Effects, named
from planning.imports.reader.kinds.routings import OperationRow
from planning.imports.reader.reading import Reading
from planning.imports.reader.sets_beside import WithSets
from planning.imports.writes import Writes
from planning.masterdata.tool_sources import Programs
from planning.models import Cell, Operation


class Tooling:
    def __init__(self, cell: Cell, reading: Reading, effects: Effects, writes: Writes) -> None:
        self.cell, self.effects, self.columns = cell, effects, reading.headings
        self.programs, self.known = Programs(cell), set(cell.tools.values_list("code", flat=True))
        wanted = {row.tool_set or set_among(row.tools, self.known) for row in reading.rows} - {""}
        self.sets = {code: row.tools for code, row in named(cell.tool_sets.all(), "code", list(wanted)).items()}
        self.revisions = store_sets(cell, reading.sets, effects, writes) if isinstance(reading, WithSets) else {}
        self.sets |= {code: new for code, (_, new) in self.revisions.items()}

    def of(self, row: OperationRow, stored: Operation) -> dict[str, Any]:
        """The values of the operation's `tools`, `tool_set` and `awaits_tools`."""
        code, tools = row.tool_set or "", row.tools
        if not code and (only := set_among(tools, self.known)) in self.sets:
            code, tools = only, []
        if row.tools_from_program and not tools:
            return self._from_program(row, stored)
        if not code and "tool_set" not in self.columns and tools == stored.tools and not stored.awaits_tools:
            code = stored.tool_set
        is_awaited = bool(code) and code not in self.sets and not tools
        return {
            "tools": list(dict.fromkeys([*self.sets.get(code, ()), *tools])),
            "tool_set": code,
            "awaits_tools": is_awaited,
        }

    def _from_program(self, row: OperationRow, stored: Operation) -> dict[str, Any]:
        """The tools stay as long as the program does."""
        trial = Operation(program=row.program, awaits_tools=True)
        if stored.pk and stored.program in ("", row.program):
            trial.tools, trial.tool_set, trial.awaits_tools = stored.tools, stored.tool_set, stored.awaits_tools
        if trial.awaits_tools or stored.program != row.program:
            self.programs.give_tools(trial)
        return {"tools": trial.tools, "tool_set": trial.tool_set, "awaits_tools": trial.awaits_tools}

    def follow_sets(self, others: list[Operation]) -> list[Operation]:
        """Of the operations that the file does not name, those that change with a set that it brings."""
        following = [operation for operation in others if operation.tool_set in self.revisions]
        prefetch_related_objects(following, "item")
        return follow_sets(self.cell, following, self.revisions, self.effects)[1] if following else []
