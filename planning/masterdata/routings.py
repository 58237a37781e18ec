"""Changes to items and their routings. Released orders keep their own copy until they take the new one."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from django.core.exceptions import ValidationError

from planning.changes import locked_against_imports, record
from planning.masterdata.edits import KIND, Values, discard, reload, store
from planning.masterdata.instructions.sheets import follow_numbers
from planning.masterdata.program_changes import ProgramNews
from planning.masterdata.tool_sources import Programs, follow_sources, renumbered, with_origins
from planning.masterdata.usage import in_use, some
from planning.models import Cell, Item, Operation
from planning.models.fields import ID_LENGTH, validate_code
from planning.models.routings import LEAST_MINUTES, MOST_MINUTES, ROUTING_FIELDS, OperationFields
from planning.reader.kinds.tools import MOST_NAMED
from planning.rulebook.saying import say, term
from planning.rulebook.spellings import OperationSpellings

MOST_OPERATIONS = 50
MOST_TOOLS = 500
OPERATION_FIELDS = [name for name in ROUTING_FIELDS if name != "position"]


def save_item(cell: Cell, who: str, item: Item, values: Values, copy_of: Item | None = None) -> list[str]:
    """Where `values` holds `operations`, they replace the whole routing. Returns remarks on their tools."""
    with locked_against_imports(cell):
        reload(item)
        if item.pk and values.get("code", item.code) != item.code:
            refuse_if_ordered(item, renaming=True)
        store(cell, who, item, {name: value for name, value in values.items() if name != "operations"}, "item")
        return replace_routing(cell, who, item, values["operations"], copy_of) if "operations" in values else []


def delete_item(cell: Cell, who: str, item: Item) -> None:
    with locked_against_imports(cell):
        reload(item)
        refuse_if_ordered(item)
        discard(cell, who, item, "item")


def refuse_if_ordered(item: Item, renaming: bool = False) -> None:
    if numbers := list(item.orders.values_list("number", flat=True)):
        raise in_use("Item", item, renaming, [say("setup.on_orders", count=len(numbers), names=some(numbers))])


def replace_routing(
    cell: Cell, who: str, item: Item, steps: Sequence[Values], copy_of: Item | None = None
) -> list[str]:
    operations = [Operation(item=item, position=position, **step) for position, step in enumerate(steps, 1)]
    programs, old = Programs(cell), list(item.operations.all())
    for operation in operations:
        operation.tools = list(map(programs.names.tool, operation.tools))
        operation.tool_minutes = programs.names.minutes(operation.tool_minutes)
        operation.machine_minutes = {
            code: minutes for code, minutes in operation.machine_minutes.items() if minutes != operation.minutes
        }
    if faults := list(routing_faults(operations, old)):
        raise ValidationError({"operations": faults})
    origins = with_origins(list(copy_of.operations.all()) if copy_of else old, operations)
    if not copy_of and (numbers := renumbered(origins)):
        follow_numbers(item, numbers)
        _renumber_inspections(item, numbers)
    remarks = follow_sources(programs, origins)
    if copy_of and copy_of.setup_sheets.exists():
        remarks.append(f"The set-up instructions of {copy_of} were not copied.")
    if differences := list(routing_differences(old, operations, [*ROUTING_FIELDS, "awaits_tools"])):
        item.operations.all().delete()
        Operation.objects.bulk_create(operations)
        record(cell, who, KIND, say("setup.routing_changed", item=item, differences=differences))
        _keep_news(cell, old, operations)
    return remarks


def _renumber_inspections(item: Item, numbers: Mapping[str, str]) -> None:
    """What was decided for an unreleased order stays with its operation."""
    for order in item.orders.filter(released_at=None).exclude(inspections={}):
        kept = {code: own for code, own in order.inspections.items() if code not in (*numbers, *numbers.values())}
        order.inspections = kept | {numbers[code]: own for code, own in order.inspections.items() if code in numbers}
        order.save(update_fields=["inspections"])


def _keep_news(cell: Cell, old: Sequence[Operation], new: Sequence[Operation]) -> None:
    news = ProgramNews(cell)
    news.compare({step.code: step.program for step in old}, new)
    for row in news.settled()[1]:
        row.save()


def repeated(codes: Iterable[str]) -> list[str]:
    return [code for code, count in Counter(codes).items() if count > 1]


def routing_faults(operations: Sequence[Operation], old: Sequence[Operation] = ()) -> Iterator[str]:
    """An item that has both 10 and 0010 already can keep them."""
    if len(operations) > MOST_OPERATIONS:
        yield f"A routing has {MOST_OPERATIONS} operations at most."
    codes, stored = OperationSpellings(), {operation.code for operation in old}
    for code in (operation.code for operation in operations):
        same = codes.fitting(code)
        if same == [code]:
            yield f"Operation {code} is there twice."
        elif same and not stored.issuperset([code, *same]):
            yield f"Operation {code} is there twice: it is the same as {same[0]}."
        codes.add(code)
    for operation in operations:
        yield from (f"Operation {operation}: {fault}" for fault in operation_faults(operation))


def operation_faults(operation: Operation) -> Iterator[str]:
    try:
        operation.clean_fields(exclude=["item"])
    except ValidationError as error:
        yield from (f"{name}: {' '.join(messages)}" for name, messages in error.message_dict.items())
        return
    if len(operation.tools) > MOST_TOOLS:
        yield f"it has more than {MOST_TOOLS} tools."
    yield from (f"tool {code} is listed twice." for code in repeated(operation.tools))
    for code in operation.tools:
        if not 0 < len(code) <= ID_LENGTH:
            yield f"{code!r} is not a tool's name, which has 1 to {ID_LENGTH} characters."
    for code in (*operation.tools, operation.program):
        try:
            validate_code(code)
        except ValidationError as error:
            yield f"{code!r}: {error.message}"
    for code, minutes in operation.tool_minutes.items():
        if code not in operation.tools:
            yield f"{code!r} has cutting minutes, but is not among the tools."
        elif not 0 <= minutes <= operation.minutes:
            yield f"tool {code} must cut between 0 and the load's {operation.minutes:g} minutes."
    yield from _machine_faults(operation)


def _machine_faults(operation: Operation) -> Iterator[str]:
    if len(operation.machine_minutes) > MOST_NAMED:
        yield f"it has minutes for more than {MOST_NAMED} machines."
    for code, minutes in operation.machine_minutes.items():
        if not (len(code) <= ID_LENGTH and re.fullmatch(r"[^\s,;|/\x00-\x1f]+", code)):
            yield f"{code!r} is not a machine's name."
        elif operation.machines and code not in operation.machines:
            yield f"it has minutes on {code}, which is not among its machines."
        elif not LEAST_MINUTES <= minutes <= MOST_MINUTES:
            yield f"its minutes on {code} must be from {LEAST_MINUTES} to {MOST_MINUTES}."


def routing_differences(
    old: Iterable[OperationFields], new: Sequence[OperationFields], fields: Sequence[str] = ROUTING_FIELDS
) -> Iterator[str]:
    before = {operation.code: operation for operation in old}
    for operation in new:
        earlier = before.pop(operation.code, None)
        if earlier is None:
            yield say("setup.operation_added", operation=operation)
        elif names := [name for name in fields if getattr(earlier, name) != getattr(operation, name)]:
            labels = [term(name.replace("_", " ")) for name in names]
            yield say("setup.operation_changed", fields=labels, operation=operation)
    yield from (say("setup.operation_removed", operation=code) for code in before)
