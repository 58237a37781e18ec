"""Each item's operations. An operation's tools come as a list in one cell, in numbered columns, or one row each."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from planning.imports.reader.columns import Column, Holds
from planning.imports.reader.kinds.fixtures import FIXTURE
from planning.imports.reader.kinds.machine_lists import machines_in
from planning.imports.reader.kinds.orders import ITEM
from planning.imports.reader.kinds.programs import PROGRAM_HEADINGS
from planning.imports.reader.kinds.tool_lists import CUTTING_MINUTES, NO_TOOLS, TOOLS, ToolLists
from planning.imports.reader.kinds.tool_sets import TOOL_SET
from planning.imports.reader.limits import MAX_OPERATIONS, MAX_WAIT_MINUTES
from planning.imports.reader.refusal import listed, quoted
from planning.imports.reader.table import Record, Table
from planning.imports.reader.values import decimal_mark, typed

OPERATION = Column(
    "operation", Holds.ID, "Operation number", "OPSEQ, op, op no, operation no, bewerking", required=True
)
MINUTES = Column(
    "minutes",
    Holds.NUMBER,
    "Machining time of one load",
    "mins, machining minutes, minutes per load, run minutes, minuten",
    required=True,
    least=0.1,
    most=10_000,
    unit="minutes",
    measures="time, duration, per load, time per load, run, run time, cycle time, machining, machining time, "
    "machine time, processing time, bewerkingstijd, looptijd, Laufzeit, Bearbeitungszeit",
)
WAIT = Column(
    "wait_minutes",
    Holds.NUMBER,
    "Calendar time after the previous operation",
    most=MAX_WAIT_MINUTES,
    unit="minutes",
    measures="wait, wait time, waiting time, wachttijd, Wartezeit, Liegezeit",
)
MACHINES = Column("machines", Holds.LIST, "Those that can cut it; all if empty", "machine, Maschine, Maschinen")
COLUMNS = (
    ITEM,
    OPERATION,
    MINUTES,
    replace(FIXTURE, required=False),
    replace(TOOLS, unless="tool_set program"),
    TOOL_SET,
    Column("program", Holds.ID, "NC program", PROGRAM_HEADINGS),
    Column("unattended", Holds.YES_NO, "Whether it may run with nobody there; yes if empty"),
    Column("parts_per_load", Holds.WHOLE, "Parts on one pallet; 1 if empty", least=1, most=100, unit="pieces"),
    CUTTING_MINUTES,
    Column("setups", Holds.WHOLE, "Loads that can be clamped at once; 1 if empty", least=1, most=100),
    Column(
        "setup_minutes",
        Holds.NUMBER,
        "Added to clamping where the pallet last had other work",
        most=1440,
        unit="minutes",
        measures="setup, setup time, insteltijd, omsteltijd, Rüstzeit",
    ),
    WAIT,
    MACHINES,
)
DEFAULT_FIXTURE = "Default"
OF_A_WAIT = (ITEM, OPERATION, replace(MINUTES, least=0, most=MAX_WAIT_MINUTES), WAIT)
OF_THE_TOOL = (TOOLS.name, CUTTING_MINUTES.name)


class OperationRow(NamedTuple):
    row: int
    item: str
    operation: str
    minutes: float
    fixture: str
    tools: list[str]
    cutting_minutes: dict[str, float]
    program: str = ""
    unattended: bool = True
    parts_per_load: int = 1
    setups: int | None = None
    setup_minutes: float | None = None
    wait_minutes: float | None = None
    machines: list[str] | None = None
    tool_set: str | None = None
    tools_from_program: bool | None = None  # The file names neither its tools nor a set.


def rows_of(table: Table) -> list[OperationRow]:
    lists = ToolLists(table, decimal_mark(table, COLUMNS))
    items: dict[str, dict[str, OperationRow]] = {}
    records = list(_filled_down(table.records))
    steps = list(_operations(table, [record for record in records if not _is_wait(record)]))
    steps += typed(table, OF_A_WAIT, list(filter(_is_wait, records)))
    for row, values in sorted(steps, key=lambda step: step.row):
        values.setdefault(FIXTURE.name, "")
        is_untooled = bool(values[FIXTURE.name]) and values.keys().isdisjoint((TOOLS.name, TOOL_SET.name))
        tools = lists.read(row, values.pop(TOOLS.name, NO_TOOLS), values.pop(CUTTING_MINUTES.name, ""))
        machines = machines_in(table, row, MACHINES.name, values.pop(MACHINES.name, ""))
        new = OperationRow(row, **values, tools=[], cutting_minutes={}, tools_from_program=is_untooled or None)
        operations = items.setdefault(new.item, {})
        # 10 and 0010 are one operation whose zeros a spreadsheet took, or a slip: either way not two steps.
        operation = operations.setdefault(new.operation.lstrip("0"), new)
        if operation is new and len(operations) == MAX_OPERATIONS + 1:
            table.fault(row, "operation", f"item {quoted(new.item)} has more than {MAX_OPERATIONS} operations")
        for name in values:
            if getattr(operation, name) != getattr(new, name):
                cause = f"differs from row {operation.row} for operation {quoted(new.operation)} of this item"
                table.fault(row, name, cause)
        _add_tools(table, row, operation, tools)
        if machines:  # Several rows of one operation may each name another.
            either = list(dict.fromkeys([*(operation.machines or ()), *machines]))
            operations[new.operation.lstrip("0")] = operation._replace(machines=either)
    return _with_waits(table, (_in_sequence(list(operations.values())) for operations in items.values()))


def _operations(table: Table, records: list[Record]) -> Iterator[Record]:
    """An empty cell in a column of fixtures may be a slip, so it gets no default unless one is stated."""
    stated = table.layout.default_fixture
    columns = [replace(one, required=not stated) if one.name == FIXTURE.name else one for one in COLUMNS]
    if FIXTURE.name not in table.headings:
        table.notes.append(f"The file has no fixtures, so new operations get {quoted(stated or DEFAULT_FIXTURE)}.")
    sources = [name for name in (TOOL_SET.name, "program") if name in table.headings]
    for row, values in typed(table, columns, records):
        if TOOLS.name not in table.headings and values.keys().isdisjoint(sources):
            table.fault(row, sources[0], "is empty, so the operation's tools are not known")
        yield Record(row, {FIXTURE.name: stated or DEFAULT_FIXTURE} | values)


def _is_wait(record: Record) -> bool:
    """A step outside the cell, such as washing or hardening."""
    cells = record.cells
    tools = cells.get(TOOL_SET.name) or cells.get(TOOLS.name, cells.get("program", ""))
    return cells.get(FIXTURE.name) == "" and str(tools).casefold() in ("", "[]", "-", NO_TOOLS)


def _with_waits(table: Table, routings: Iterable[list[OperationRow]]) -> list[OperationRow]:
    """Each step without a fixture becomes part of the wait before the next operation."""
    operations: list[OperationRow] = []
    taken: list[OperationRow] = []
    left_out: list[OperationRow] = []
    for steps in routings:
        waits: list[OperationRow] = []
        begun = False
        for step in steps:
            if not step.fixture:
                (waits if begun else left_out).append(step)
                continue
            if waits:
                minutes = sum(wait.minutes for wait in waits) + sum(one.wait_minutes or 0 for one in (*waits, step))
                if minutes > WAIT.most:
                    table.fault(waits[-1].row, MINUTES.name, f"the waits add up to more than {WAIT.most:,} minutes")
                step = step._replace(wait_minutes=minutes)
            operations.append(step)
            taken += waits
            waits, begun = [], True
        left_out += waits
    for fate, steps in (("taken as a wait", taken), ("left out, as they lie between no two operations", left_out)):
        if names := [f"{step.operation} of {step.item}" for step in steps]:
            table.notes.append(f"Steps with no fixture and no tools, {fate}: {listed(names)}.")
    return operations


def _filled_down(records: list[Record]) -> Iterator[Record]:
    """A row with only a tool belongs to the operation above it, and an operation is spelt out on its first row."""
    above: dict[str, object] = {}
    for row, cells in records:
        stated = {name: cell for name, cell in cells.items() if cell != "" and name not in OF_THE_TOOL}
        names = {name: stated.get(name) for name in ("item", "operation")}
        same = all(above.get(name) == cell for name, cell in names.items())
        above = above | stated if same or not stated else stated
        yield Record(row, cells | above)


def _add_tools(table: Table, row: int, operation: OperationRow, tools: dict[str, float | None]) -> None:
    for tool, minutes in tools.items():
        if tool not in operation.tools:
            operation.tools.append(tool)
        if minutes is not None and operation.cutting_minutes.setdefault(tool, minutes) != minutes:
            table.fault(row, CUTTING_MINUTES.name, f"tool {quoted(tool)} has other cutting minutes in an earlier row")
        elif minutes is not None and minutes > operation.minutes:
            table.fault(row, CUTTING_MINUTES.name, f"tool {quoted(tool)} cuts for longer than the whole load takes")
        if len(operation.tools) > TOOLS.most:
            table.fault(row, TOOLS.name, f"the operation has more than {TOOLS.most:g} tools")
            operation.tools.clear()
            return


def _in_sequence(operations: list[OperationRow]) -> list[OperationRow]:
    """By number where all are numbers, else as the file has them."""
    if all(operation.operation.isdecimal() for operation in operations):
        return sorted(operations, key=lambda operation: int(operation.operation))
    return operations
