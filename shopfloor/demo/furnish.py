"""Stores the engine's tools, fixtures and routings as a cell's master data."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from planning.models import Cell, Fixture, Item, Operation, Tool
from planning.models.cell import FIRST_MACHINE
from planning.rulebook.model import problem as engine
from shopfloor.models import ResidentTool
from shopfloor.models.magazine import holding


def working_days(cell: Cell, now: datetime) -> set[int]:
    """Today and tomorrow are worked even at a weekend, so that there is a shift to watch."""
    today = now.astimezone(cell.zone).weekday()
    return {*range(5), today, (today + 1) % 7}


def add_equipment(
    cell: Cell,
    tools: Sequence[engine.Tool],
    magazine: Iterable[str],
    fixtures: Mapping[str, int],
    tool_names: Mapping[str, str] | None = None,
) -> None:
    Fixture.objects.bulk_create(Fixture(cell=cell, code=code, count=count) for code, count in fixtures.items())
    rows = Tool.objects.bulk_create(
        Tool(
            cell=cell,
            code=tool.id,
            description=(tool_names or {}).get(tool.id, ""),
            slots=tool.slots,
            permanent=tool.permanent,
            copies=tool.copies,
            life_minutes=tool.life_minutes,
        )
        for tool in tools
    )
    by_code = {row.code: (row, tool.life_left) for row, tool in zip(rows, tools, strict=True)}
    fill_magazine(cell, FIRST_MACHINE, (by_code[code] for code in magazine))


def fill_magazine(cell: Cell, machine: int, tools: Iterable[tuple[Tool, float | None]]) -> None:
    """With these tools and their life left, from the first pocket on."""
    residents, first_free = [], 1
    for tool, life_left in tools:
        resident = ResidentTool(tool=tool, pocket=first_free + (tool.slots - 1) // 2, life_left=life_left)
        residents.append(ResidentTool(cell=cell, machine=machine, tool=tool, **holding(tool, resident.held)))
        first_free += tool.total_slots
    ResidentTool.objects.bulk_create(residents)


def add_item(
    cell: Cell, code: str, description: str, operations: Iterable[engine.Operation], first_program: int = 0
) -> Item:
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
            setups=operation.setups,
            setup_minutes=operation.setup_minutes,
            wait_minutes=operation.wait_minutes,
            inspect_minutes=operation.inspect_minutes,
            machines=list(operation.machines or ()),
            machine_minutes=dict(operation.machine_minutes),
            program=f"O{first_program + position}" if first_program else "",
        )
        for position, operation in enumerate(operations, 1)
    )
    return item
