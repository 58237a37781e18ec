"""The machines and the pallets, as the snapshot tells them to the engine."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

from planning.models import Load, Tool
from planning.rulebook.model import problem as engine
from planning.rulebook.model.machine import Machine
from planning.rulebook.replanning import OVERDUE_REPAIR
from shopfloor.floor.floor import Floor, life_left
from shopfloor.models import ResidentTool


def local(moment: datetime, zone: ZoneInfo) -> datetime:
    """The cell's clock time with a fixed offset, as the engine wants it."""
    clock = moment.astimezone(zone).replace(microsecond=0)
    return clock.astimezone(timezone(clock.utcoffset() or timedelta()))


def engine_tool(tool: Tool, resident: ResidentTool | None = None, presumed_life: float | None = None) -> engine.Tool:
    """A tool in the magazine counts with the copies that are there."""
    left = life_left(resident) if resident and tool.life and resident.life_left is not None else None
    return engine.Tool(
        id=tool.code,
        slots=tool.slots,
        permanent=tool.permanent,
        copies=resident.count if resident else tool.copies,
        life_minutes=None if tool.life_uses else tool.life_minutes,
        life_uses=tool.life_uses,
        life_left=left if presumed_life is None else presumed_life,
        out_of_service=tool.out_of_service,
    )


def engine_machine(
    floor: Floor, start: datetime, now: datetime, loads: Sequence[Load], presumed: Mapping[str, float]
) -> Machine:
    zone, number, residents, layout = floor.cell.zone, floor.machine.number, floor.residents, floor.layout
    running = (load for load in loads if load.state == Load.State.RUNNING and load.machine == number)
    # A machine that is not yet reported up is still down, whatever was expected.
    downtime = (
        engine.Span(local(down.start, zone), local(down.end if down.end > now else start + OVERDUE_REPAIR, zone))
        for down in floor.rows.breakdowns
        if down.machine == number
    )
    all_placed = layout.named and not layout.unplaced  # Only then are pockets planned.
    return Machine(
        floor.label,
        floor.machine.rack,
        {code: engine_tool(tool, residents.get(code), presumed.get(code)) for code, tool in floor.tools.items()},
        magazine=tuple(residents),
        free_at=local(max([start, *(max(now, load.running_until) for load in running)]), zone),
        downtime=tuple(downtime),
        prepared=tuple(code for machine, code in floor.rows.prepared if machine == number),
        pockets={code: tuple(layout.known_pockets(code)) for code in residents} if all_placed else None,
        uncut=tuple(code for code, resident in residents.items() if resident.uncut and all_placed),
        stops_for_changes=floor.machine.change_stops_machine,
    )


def with_pallets(problem: engine.Problem, floor: Floor, loads: Iterable[Load]) -> engine.Problem:
    work = {load.operation_id: (load.order.number, load.operation.id_in_plans) for load in loads}
    numbers, out, set_up = defaultdict(list), defaultdict(list), []
    for pallet in floor.pallets.values():
        code = pallet.fixture.code
        numbers[code].append(pallet.number)
        if pallet.out:
            out[code].append(pallet.unit)
        if pallet.set_up in work and not pallet.load:
            set_up.append(engine.SetUp(code, pallet.unit, *work[pallet.set_up]))
    return replace(
        problem,
        fixtures={code: fixture.count for code, fixture in floor.fixtures.items()},
        fixtures_out={code: len(units) for code, units in out.items()},
        units_out={code: tuple(units) for code, units in out.items()},
        pallets={code: tuple(own) for code, own in numbers.items()},
        set_up=tuple(set_up),
    )
