"""Gives an operation the tools of the set or the NC program that it names."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from planning.models import Cell, Operation, Program
from planning.spellings import ToolSpellings, program_key

SOURCE_FIELDS = ("tool_set", "awaits_tools")


def set_tools(operation: Operation, tools: Iterable[str]) -> None:
    operation.tools, operation.awaits_tools = list(dict.fromkeys(tools)), False
    operation.tool_minutes = {tool: cut for tool, cut in operation.tool_minutes.items() if tool in operation.tools}


class Programs:
    """Those given, or else all that the cell has imported."""

    def __init__(self, cell: Cell, programs: Sequence[Program] | None = None) -> None:
        self.cell, self.programs = cell, cell.programs.all() if programs is None else programs

    def named_by(self, operation: Operation) -> list[Program]:
        """Several where they differ in their tools, and the name does not tell them apart."""
        own, others = self._by_name
        key = program_key(operation.program)
        found = own.get(key) or others.get(key, []) if operation.program else []
        return list({tuple(program.tools): program for program in found}.values())

    def give_tools(self, operation: Operation) -> bool:
        """Whether its program is known. One that is in doubt adds tools, and takes none away."""
        found = self.named_by(operation)
        if len(found) != 1 or (found[0].in_doubt and not found[0].tools):
            return False
        routed = ToolSpellings(operation.tools)
        tools = [self._in_the_tool_list(tool) or routed.own(tool) for tool in found[0].tools]
        if found[0].in_doubt:
            tools = [*operation.tools, *tools]
        if list(dict.fromkeys(tools)) != operation.tools:
            operation.tool_set = ""
        set_tools(operation, tools)
        return True

    @cached_property
    def _by_name(self) -> tuple[dict[str, list[Program]], dict[str, list[Program]]]:
        own, others = defaultdict(list), defaultdict(list)
        for program in self.programs:
            own[program_key(program.code)].append(program)
            for name in program.names:
                others[program_key(name)].append(program)
        return own, others

    def _in_the_tool_list(self, tool: str) -> str:
        spellings, other_names = self._tool_list
        own = spellings.own(tool)
        return other_names.get(own, own if own in spellings.known else other_names.get(tool.casefold(), ""))

    @cached_property
    def _tool_list(self) -> tuple[ToolSpellings, dict[str, str]]:
        """A program may call a tool by its name in the control, which is the description here, or call its sister."""
        tools = list(self.cell.tools.values_list("code", "description", "sister_numbers"))
        codes, described = {code for code, *_ in tools}, defaultdict(list)
        for code, description, _ in tools:
            described[description.casefold()].append(code)
        sisters = {number: code for code, _, numbers in tools for number in numbers if number not in codes}
        names = {name: found[0] for name, found in described.items() if len(found) == 1 and not name.isdecimal()}
        return ToolSpellings([*codes, *sisters]), {name: names[name] for name in names.keys() - codes} | sisters


def carry_over_sources(cell: Cell, old: Iterable[Operation], new: Iterable[Operation]) -> None:
    """An operation whose tools are edited by hand no longer follows a set, or waits for one."""
    before, programs = {operation.code: operation for operation in old}, Programs(cell)
    for operation in new:
        if (earlier := before.get(operation.code)) and earlier.tools == operation.tools:
            operation.tool_set, operation.awaits_tools = earlier.tool_set, earlier.awaits_tools
            if operation.awaits_tools and not operation.tool_set:
                programs.give_tools(operation)
