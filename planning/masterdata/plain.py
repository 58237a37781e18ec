"""The cell's own data as the rule book has it. Release asks with this, and each snapshot adds the work to it."""

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import fields, replace
from datetime import datetime, timedelta, timezone
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from planning.calendar import WorkCalendar
from planning.models import Cell, Fixture, Machine, Tool
from planning.models.cell import Machines
from planning.models.routings import OperationFields
from planning.rulebook.model import machine as plain
from planning.rulebook.model import problem as engine
from planning.rulebook.pace import shared_minutes
from planning.rulebook.transitions.pockets import Layout, lives_of

WEEK = timedelta(weeks=1)
MOST_WEEKS = 104
IN_JSON = ("tools", "tool_minutes", "machines", "machine_minutes")
AS_THEY_ARE = [field.name for field in fields(engine.Operation) if field.name not in ("id", *IN_JSON)]


def local(moment: datetime, zone: ZoneInfo) -> datetime:
    """The cell's clock time with a fixed offset, as the engine wants it."""
    clock = moment.astimezone(zone).replace(microsecond=0)
    return clock.astimezone(timezone(clock.utcoffset() or timedelta()))


def engine_operation(step: OperationFields, machines: Machines, name: str = "") -> engine.Operation:
    same = {field: getattr(step, field) for field in AS_THEY_ARE}
    own = {"tools": tuple(step.tools), "tool_minutes": step.tool_minutes, "machines": tuple(step.machines) or None}
    return _here(
        engine.Operation(name or step.id_in_plans, machine_minutes=step.machine_minutes, **own, **same), machines
    )


def engine_operations(operations: QuerySet[Any], machines: Machines, *beside: str) -> Iterator[tuple[Any, ...]]:
    """Each with its fields `beside`, and without building a model."""
    as_text, count = (Cast(name, TextField()) for name in IN_JSON), len(beside)
    for row in operations.values_list(*beside, *as_text, "code", *AS_THEY_ARE):
        yield _here(_from_row(*row[count:]), machines), *row[:count]


@lru_cache(maxsize=8192)  # The daily list reads the same thousands at every tick.
def _from_row(tools: str, tool_minutes: str, machines: str, by_machine: str, code: str, *same: Any) -> engine.Operation:
    own = {"tools": tuple(json.loads(tools)), "tool_minutes": json.loads(tool_minutes)}
    own["machine_minutes"] = json.loads(by_machine)
    return engine.Operation(
        code, machines=json.loads(machines) or None, **own, **dict(zip(AS_THEY_ARE, same, strict=True))
    )


def _here(step: engine.Operation, machines: Machines) -> engine.Operation:
    """As the machines of this cell cut it. An only one has no name in a plan, so its minutes become the usual ones."""
    if not (step.machines or step.machine_minutes):
        return step
    able = _able(step.machines or (), machines)
    each = {machine.code: step.minutes_on(machine.code) for machine in machines.able(step.machines or ())}
    usual = step.minutes if step.minutes in each.values() else max(each.values(), default=step.minutes)
    others = {code: minutes for code, minutes in each.items() if minutes != usual}
    cuts = {tool: min(cut, usual) for tool, cut in step.tool_minutes.items()} if usual < step.minutes else None
    return replace(step, machines=able, minutes=usual, machine_minutes=others, tool_minutes=cuts or step.tool_minutes)


def minutes_in_cell(step: OperationFields, machines: Machines) -> float:
    """What a load counts for, as long as it has no machine."""
    return shared_minutes(engine_operation(step, machines), [machine.code for machine in machines])


def _able(named: Sequence[str], machines: Machines) -> tuple[str, ...] | None:
    """Machines that a routing names for other cells do not count, unless it names none of this one."""
    if not (named and machines.several):
        return None
    return tuple(dict.fromkeys([machine.code for machine in machines.able(named)] or named))


def engine_tool(tool: Tool, resident: Any = None) -> engine.Tool:
    """A tool in the magazine counts with the copies that are there."""
    is_worn = resident and tool.life and resident.life_left is not None
    return engine.Tool(
        id=tool.code,
        slots=tool.slots,
        permanent=tool.permanent,
        copies=resident.count if resident else tool.copies,
        life_minutes=None if tool.life_uses else tool.life_minutes,
        life_uses=tool.life_uses,
        life_left=sum(lives_of(tool, resident.held)) if is_worn else None,
        out_of_service=tool.out_of_service,
    )


def standing_machine(machine: Machine, tools: Iterable[Tool], residents: Iterable[Any], at: datetime) -> plain.Machine:
    """With its magazine as it is, from the rows of all the cell's, and with nothing to cut."""
    own = {tool.pk: machine.own(tool) for tool in tools}
    held = {row.tool_id: row for row in residents if row.machine == machine.number and row.tool_id in own}
    for pk, row in held.items():
        row.tool = own[pk]
    layout = Layout(machine.rack, held.values(), named=not machine.control_chooses_pockets)
    all_placed = layout.named and not layout.unplaced  # Only then are pockets planned.
    return plain.Machine(
        machine.cell.machines.label(machine.number),
        machine.rack,
        {tool.code: engine_tool(tool, held.get(pk)) for pk, tool in own.items()},
        magazine=tuple(layout.tools),
        free_at=local(at, machine.cell.zone),
        pockets={code: tuple(layout.known_pockets(code)) for code in layout.tools} if all_placed else None,
        uncut=tuple(row.tool.code for row in held.values() if row.uncut and all_placed),
        stops_for_changes=machine.change_stops_machine,
    )


def shifts_for(calendar: WorkCalendar, start: datetime, last_hold: datetime, hours: float) -> tuple[engine.Shift, ...]:
    """Shifts from `start` until that many attended hours have followed the last downtime or refusal."""
    end = last_hold
    for _ in range(MOST_WEEKS):
        hours -= sum(
            shift.hours_within(end, end + WEEK) for shift in calendar.shifts(end, end + WEEK) if shift.operators
        )
        end += WEEK
        if hours <= 0:
            break
    return engine_shifts(calendar, start, end)


def engine_shifts(calendar: WorkCalendar, start: datetime, end: datetime) -> tuple[engine.Shift, ...]:
    zone = calendar.zone
    return tuple(
        engine.Shift(piece.name, local(piece.start, zone), local(piece.end, zone), piece.operators, piece.tool_setters)
        for piece in calendar.pieces(start, end)
    )


def empty_cell(
    cell: Cell,
    machines: Iterable[plain.Machine],
    tools: Iterable[Tool],
    fixtures: Collection[Fixture],
    start: datetime,
    shifts: tuple[engine.Shift, ...],
) -> engine.Problem:
    minutes = cell.prepare_tool_minutes, cell.change_tool_minutes, cell.refurbish_tool_minutes
    return engine.Problem.of(
        machines,
        start=local(start, cell.zone),
        pallet_places=cell.pallet_places,
        task_minutes=engine.TaskMinutes(cell.clamp_minutes, cell.unclamp_minutes, *minutes),
        fixtures={fixture.code: fixture.count for fixture in fixtures},
        fixtures_out={fixture.code: fixture.out_of_service for fixture in fixtures if fixture.out_of_service},
        pallets={fixture.code: tuple(fixture.pallets) for fixture in fixtures if fixture.pallets},
        faces={fixture.code: tuple(fixture.faces) for fixture in fixtures if fixture.faces},
        shifts=shifts,
        tools=tuple(map(engine_tool, tools)),
        orders=(),
        weights=engine.Weights(cell.idle_weight, cell.insertion_weight, cell.late_weight),
        reserve_minutes=cell.reserve_minutes,
    )
