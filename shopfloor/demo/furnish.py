"""Stores the engine's tools, fixtures and routings as a cell's master data."""

from collections.abc import Iterable, Mapping

from planning.models import Cell, Fixture, Item, Operation, Tool
from shopfloor.engine.model import problem as engine
from shopfloor.models import ResidentTool


def add_equipment(
    cell: Cell, tools: Iterable[engine.Tool], magazine: Iterable[str], fixtures: Mapping[str, int]
) -> None:
    Fixture.objects.bulk_create(Fixture(cell=cell, code=code, count=count) for code, count in fixtures.items())
    rows = Tool.objects.bulk_create(
        Tool(cell=cell, code=tool.id, slots=tool.slots, permanent=tool.permanent) for tool in tools
    )
    by_code = {tool.code: tool for tool in rows}
    residents, first_free = [], 1
    for tool in (by_code[code] for code in magazine):
        residents.append(ResidentTool(cell=cell, tool=tool, pocket=first_free + (tool.slots - 1) // 2))
        first_free += tool.slots
    ResidentTool.objects.bulk_create(residents)


def add_item(cell: Cell, code: str, description: str, operations: Iterable[engine.Operation]) -> Item:
    item = cell.items.create(code=code, description=description)
    Operation.objects.bulk_create(
        Operation(
            item=item,
            position=position,
            code=operation.id,
            minutes=operation.minutes,
            fixture=operation.fixture,
            tools=list(operation.tools),
            unattended=operation.unattended,
            parts_per_load=operation.parts_per_load,
            tool_minutes=dict(operation.tool_minutes),
        )
        for position, operation in enumerate(operations, 1)
    )
    return item
