"""Each item's operations. An operation's tools come as a list in one cell, in numbered columns, or one row each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from planning.reader.kinds.fixtures import FIXTURE
from planning.reader.kinds.orders.columns import ITEM
from planning.reader.kinds.routings.by_machine import Timed, timing
from planning.reader.kinds.routings.columns import COLUMNS, LOT_SIZE, MACHINES, MATERIAL, MINUTES, OPERATION, WAIT
from planning.reader.kinds.routings.materials import Step, materials_of
from planning.reader.kinds.routings.times import Lot, Times
from planning.reader.kinds.tool_lists import CUTTING_MINUTES, NO_TOOLS, TOOLS, ToolLists
from planning.reader.kinds.tool_sets import TOOL_SET
from planning.reader.kinds.tools import machines_in
from planning.reader.limits import MAX_OPERATIONS, MAX_WAIT_MINUTES
from planning.reader.refusal import noted, quoted
from planning.reader.tables.table import Record, Table
from planning.reader.tables.typed import decimal_mark, typed
from planning.reader.values.columns import Column
from planning.rulebook.saying import say
from planning.rulebook.spellings import OperationSpellings, operation_key, without_decimals

DEFAULT_FIXTURE = "Default"
OF_A_WAIT = (ITEM, OPERATION, replace(MINUTES, least=0, most=MAX_WAIT_MINUTES), WAIT)
OF_THE_ROW = (TOOLS.name, CUTTING_MINUTES.name, MATERIAL.name)
OF_THE_MACHINES = {MINUTES.name, MACHINES.name}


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
    machine_minutes: dict[str, float] | None = None
    inspect_minutes: float | None = None
    material: str | None = None  # None where the file does not tell.


def step_name(item: str, operation: str) -> str:
    return say("reader.operation_of", operation=operation, item=item)


def rows_of(
    table: Table, records: Sequence[Record] | None = None, lots: Mapping[int, Lot] | None = None
) -> list[OperationRow]:
    """A job list gives the `records` of its open jobs, and the lot of each."""
    lists = ToolLists(table, decimal_mark(table, COLUMNS))
    items: dict[str, dict[str, OperationRow]] = {}
    timed: dict[Step, list[Timed]] = defaultdict(list)
    spellings = cache(lambda item: OperationSpellings(table.layout.routings.get(item, ())))
    times = Times(table, spellings, lots)
    records = list(_filled_down(table.records if records is None else records))
    steps = times.per_load(list(_operations(table, [one for one in records if not _is_wait(one)], times.column)))
    steps += typed(table, OF_A_WAIT, list(filter(_is_wait, records)))
    for row, values in sorted(steps, key=lambda step: step.row):
        values.setdefault(FIXTURE.name, "")
        is_untooled = bool(values[FIXTURE.name]) and values.keys().isdisjoint((TOOLS.name, TOOL_SET.name))
        tools = lists.read(row, values.pop(TOOLS.name, NO_TOOLS), values.pop(CUTTING_MINUTES.name, ""))
        machines = machines_in(table, row, MACHINES.name, values.pop(MACHINES.name, ""))
        new = OperationRow(row, **values, tools=[], cutting_minutes={}, tools_from_program=is_untooled or None)
        operations = items.setdefault(new.item, {})
        operation = operations.setdefault(key := spellings(new.item).settled(new.operation), new)
        if len(rivals := spellings(new.item).fitting(new.operation)) > 1:
            cause = say("reader.operation_ambiguous", operation=quoted(new.operation), rivals=rivals)
            table.fault(row, "operation", cause)
        if operation is new and len(operations) == MAX_OPERATIONS + 1:
            table.fault(row, "operation", say("reader.too_many_operations", item=quoted(new.item), most=MAX_OPERATIONS))
        for name in values:
            if name not in ("operation", MINUTES.name) and getattr(operation, name) != getattr(new, name):
                cause = say("reader.operation_differs", row=operation.row, operation=quoted(new.operation))
                table.fault(row, name, cause)
        _add_tools(table, new, operation, times.cutting(row, tools))
        timed[new.item, key].append(Timed(row, new.minutes, machines or (), tools))
    materials = materials_of(table, records, {one.row: step for step, rows in timed.items() for one in rows})
    for (item, key), rows in timed.items():
        step = items[item][key]
        minutes = timing(table, step.operation, rows, step.cutting_minutes.values())
        items[item][key] = step._replace(**minutes, material=materials.get((item, key)))
    routed = _with_waits(table, map(_in_sequence, items.values()))
    unmeasured = [step_name(step.item, step.operation) for step in routed if step.inspect_minutes == 0]
    table.notes += noted("reader.zero_inspection", unmeasured)
    return routed


def _operations(table: Table, records: list[Record], minutes: Column) -> Iterator[Record]:
    """An empty cell in a column of fixtures may be a slip, so it gets no default unless one is stated."""
    stated = table.layout.default_fixture
    own = {FIXTURE.name: replace(FIXTURE, required=not stated), MINUTES.name: minutes}
    columns = [own.get(column.name, column) for column in COLUMNS if column is not MATERIAL]
    if FIXTURE.name not in table.headings:
        table.notes.append(say("reader.no_fixtures", fixture=quoted(stated or DEFAULT_FIXTURE)))
    sources = [name for name in (TOOL_SET.name, "program") if name in table.headings]
    for row, values in typed(table, columns, records):
        if TOOLS.name not in table.headings and values.keys().isdisjoint(sources):
            table.fault(row, sources[0], say("reader.tools_unknown"))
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
                    table.fault(waits[-1].row, MINUTES.name, say("reader.waits_too_long", most=WAIT.most))
                step = step._replace(wait_minutes=minutes)
            operations.append(step)
            taken += waits
            waits, begun = [], True
        left_out += waits
    for code, steps in (("reader.steps_as_waits", taken), ("reader.steps_left_out", left_out)):
        table.notes += noted(code, [step_name(step.item, step.operation) for step in steps])
    return operations


def _filled_down(records: Sequence[Record]) -> Iterator[Record]:
    """An item is named on its first row, and an operation spelt out on its first. The others continue them."""
    above: dict[str, object] = {}
    passed: set[str] = set()  # An operation that comes round again belongs to an item whose name was left out.
    for row, cells in records:
        stated = {name: cell for name, cell in cells.items() if cell != "" and name not in OF_THE_ROW}
        is_for_machines = "operation" in above and stated.keys() - {"item"} == OF_THE_MACHINES
        if is_for_machines and stated.get("item") in (None, above.get("item")):
            stated["operation"] = above["operation"]
        step, last = (operation_key(str(own.get("operation", ""))) for own in (stated, above))
        if step and "item" in above and (step == last or step not in passed):
            stated.setdefault("item", above["item"])
        is_same_item = stated.get("item") == above.get("item")
        if is_same_item and LOT_SIZE.name in above:
            stated.setdefault(LOT_SIZE.name, above[LOT_SIZE.name])
        if is_same_item and step == last and stated.get(MINUTES.name) not in (None, above.get(MINUTES.name)):
            above.pop(MACHINES.name, None)  # Other minutes are for other machines, whose row may leave out the tools.
            cells = cells | ({TOOLS.name: NO_TOOLS} if MACHINES.name in stated and cells.get(TOOLS.name) == "" else {})
        if stated:
            passed = passed | {step} if is_same_item else {step}
            above = above | stated if is_same_item and step == last else stated
        yield Record(row, cells | above)


def _add_tools(table: Table, new: OperationRow, operation: OperationRow, tools: dict[str, float | None]) -> None:
    row = new.row
    for tool, minutes in tools.items():
        if tool not in operation.tools:
            operation.tools.append(tool)
        if minutes is not None and operation.cutting_minutes.setdefault(tool, minutes) != minutes:
            table.fault(row, CUTTING_MINUTES.name, say("reader.cutting_differs", tool=quoted(tool)))
        elif minutes is not None and minutes > new.minutes:
            table.fault(row, CUTTING_MINUTES.name, say("reader.cuts_too_long", tool=quoted(tool)))
        if len(operation.tools) > TOOLS.most:
            table.fault(row, TOOLS.name, say("reader.operation_too_many_tools", most=TOOLS.most))
            operation.tools.clear()
            return


def _in_sequence(steps: dict[str, OperationRow]) -> list[OperationRow]:
    """By number where all are numbers, else as the file has them. Each takes the spelling that is its key."""
    written = {code: without_decimals(step.operation) for code, step in steps.items()}
    codes = sorted(steps, key=lambda code: int(written[code])) if "".join(written.values()).isdecimal() else steps
    return [steps[code]._replace(operation=code) for code in codes]
