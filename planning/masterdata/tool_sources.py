"""Gives an operation the tools of the set or the NC program that it names, going by what it was before."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from planning.masterdata.tool_ids.names import ToolNames
from planning.models import Cell, Load, Operation, Order, OrderOperation, Program
from planning.models.routings import OperationFields
from planning.reader.kinds.tool_lists import NO_TOOLS
from planning.rulebook.spellings import operation_key, program_key, tool_key

Origins = list[tuple[Operation, Operation | None]]  # The new one, and what it was.
SOURCE_FIELDS = ("tool_set", "awaits_tools")


def _work(one: Operation) -> tuple[object, ...]:
    return one.program, one.tools, one.fixture, one.minutes


def with_origins(old: Sequence[Operation], new: Sequence[Operation]) -> Origins:
    """Also under another number: by the surest sign first."""
    signs = (
        lambda one: (operation_key(one.code), _work(one)),
        _work,
        lambda one: (operation_key(one.code), one.fixture, one.program),
        lambda one: (one.program or one, one.fixture),
        lambda one: operation_key(one.code),
        lambda one: (one.tools, one.fixture),
        lambda one: one.position,
    )
    left, origins = list(old), {}
    for sign in signs:
        for at, operation in enumerate(new):
            if at not in origins and (alike := [one for one in left if sign(one) == sign(operation)]):
                origins[at] = alike[0]
                left = [one for one in left if one is not alike[0]]
    return [(operation, origins.get(at)) for at, operation in enumerate(new)]


def renumbered(origins: Origins) -> dict[str, str]:
    """The new numbers by the old, of those that are still the same set-up."""
    return {
        old.code: new.code
        for new, old in origins
        if old and operation_key(old.code) != operation_key(new.code) and _is_same_set_up(old, new)
    }


def _is_same_set_up(old: Operation, new: Operation) -> bool:
    return (old.fixture, old.program) == (new.fixture, new.program) and bool(old.program or old.tools == new.tools)


def set_tools(operation: Operation, tools: Iterable[str]) -> None:
    operation.tools, operation.awaits_tools = list(dict.fromkeys(tools)), False
    operation.tool_minutes = {tool: cut for tool, cut in operation.tool_minutes.items() if tool in operation.tools}


def same_program(one: str, other: str) -> bool:
    return bool(one) == bool(other) and program_key(one) == program_key(other)


class Programs:
    """Those given, or else all that the cell has imported."""

    def __init__(self, cell: Cell, programs: Sequence[Program] | None = None) -> None:
        self.cell, self.programs = cell, cell.programs.all() if programs is None else programs

    @cached_property
    def names(self) -> ToolNames:
        return ToolNames(self.cell)

    def named_by(self, operation: OperationFields) -> list[Program]:
        """Several where they differ in their tools, and the name does not tell them apart."""
        own, others = self._by_name
        key = program_key(operation.program)
        found = own.get(key) or others.get(key, []) if operation.program else []
        found = [program for program in found if program.code == operation.program] or found
        return list({tuple(program.tools): program for program in found}.values())

    def tools_for(self, operation: OperationFields) -> list[str]:
        """Those that its program is known to call."""
        found = self.named_by(operation)
        return self.names.tools(found[0].tools) if len(found) == 1 else []

    def lacked_by(self, operation: Operation) -> set[str]:
        return set(self.tools_for(operation)).difference(operation.tools)

    def give_tools(self, operation: Operation) -> bool:
        """Whether its program is known. One that is in doubt adds tools, and takes none away."""
        found, tools = self.named_by(operation), self.tools_for(operation)
        if len(found) != 1 or (found[0].in_doubt and not tools):
            return False
        if found[0].in_doubt:
            awaits_set = operation.awaits_tools and bool(operation.tool_set)
            set_tools(operation, [*operation.tools, *tools])
            operation.awaits_tools = awaits_set
        else:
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


def follow_sources(programs: Programs, origins: Origins) -> list[str]:
    """For a routing from a form or the API. Tells what its author may not expect."""
    told = []
    for operation, earlier in origins:
        given = operation.tools
        if [tool.casefold() for tool in given] == [NO_TOOLS] and given[0] not in programs.names.codes:
            given = operation.tools = []
            programs.give_tools(operation)
        else:
            _follow(operation, earlier, programs)
        if operation.awaits_tools:
            continue
        if operation.tools != given:
            told.append(f"Operation {operation} has the tools that program {operation.program} calls.")
        elif earlier and _has_only_a_new_program(operation, earlier) and not programs.named_by(operation):
            told.append(f"Check the tools of operation {operation}: program {operation.program} is not imported.")
    return told


def _has_only_a_new_program(operation: Operation, earlier: Operation) -> bool:
    is_another = all((earlier.program, operation.program)) and not same_program(earlier.program, operation.program)
    return is_another and bool(operation.tools) and operation.tools == earlier.tools


def _follow(operation: Operation, earlier: Operation | None, programs: Programs) -> None:
    """Tools that were typed stay, but the operation never lacks one that its program calls."""
    as_before = earlier is not None and programs.names.tools(earlier.tools) == operation.tools
    if earlier and as_before:
        operation.tool_set, operation.awaits_tools = earlier.tool_set, earlier.awaits_tools
        if same_program(earlier.program, operation.program):
            if programs.lacked_by(operation):
                programs.give_tools(operation)
            return
    if not operation.program:
        operation.awaits_tools &= bool(operation.tool_set)
        return
    called = programs.tools_for(operation)
    # What the old program called says nothing of the new one. In a shop that imports none, the tools stay.
    if earlier and not same_program(earlier.program, operation.program) and (as_before or called):
        inherited = programs.tools_for(earlier)
        operation.tools = [tool for tool in operation.tools if tool not in inherited]
        operation.awaits_tools |= bool(inherited) and not called
    if as_before or not operation.tools:
        if not programs.give_tools(operation) and not operation.tool_set:
            operation.awaits_tools |= not operation.tools
    else:
        operation.tools = list(dict.fromkeys([*operation.tools, *called]))
    operation.tool_minutes = {tool: cut for tool, cut in operation.tool_minutes.items() if tool in operation.tools}


def orders_behind_their_programs(cell: Cell) -> list[Order]:
    """Those with loads still to start that lack a tool which their program calls."""
    if not cell.programs.exists():
        return []
    to_start = cell.loads.filter(state__in=Load.TO_START).values("operation")
    steps = list(OrderOperation.objects.filter(pk__in=to_start).exclude(program="").select_related("order"))
    programs = Programs(cell)
    behind = (
        step for step in steps if not set(map(tool_key, programs.tools_for(step))) <= set(map(tool_key, step.tools))
    )
    return list(dict.fromkeys(step.order for step in behind))
