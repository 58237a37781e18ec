"""The machines and the pallets, as the snapshot tells them to the engine."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

from planning.models import Load, Tool
from planning.rulebook.model import problem as engine
from planning.rulebook.model.machine import with_pockets
from planning.rulebook.model.pool import pooled
from planning.rulebook.replanning import OVERDUE_REPAIR
from shopfloor.floor.floor import Floor, life_left
from shopfloor.models import ResidentTool
from shopfloor.runs.presumption import Lives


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


def with_machines(
    problem: engine.Problem, floor: Floor, now: datetime, loads: Sequence[Load], presumed: Lives
) -> engine.Problem:
    shared = replace(problem, tools=tuple(map(engine_tool, floor.rows.tools)))
    machines = {}
    for own in floor.at_each:
        machine = _with_magazine(shared, own, presumed.get(own.machine.number, {}))
        machines[own.label] = _with_spindle(machine, own, now, loads)
    return pooled(shared, machines)


def _with_spindle(problem: engine.Problem, floor: Floor, now: datetime, loads: Sequence[Load]) -> engine.Problem:
    zone, number = floor.cell.zone, floor.machine.number
    running = (load for load in loads if load.state == Load.State.RUNNING and load.machine == number)
    free_at = max([problem.start, *(max(now, load.running_until) for load in running)])
    # A machine that is not yet reported up is still down, whatever was expected.
    downtime = (
        engine.Span(
            local(down.start, zone), local(down.end if down.end > now else problem.start + OVERDUE_REPAIR, zone)
        )
        for down in floor.rows.breakdowns
        if down.machine == number
    )
    return replace(problem, machine_free_at=local(free_at, zone), downtime=tuple(downtime))


def _with_magazine(problem: engine.Problem, floor: Floor, presumed: Mapping[str, float]) -> engine.Problem:
    """Pockets are planned only while that of every tool is known."""
    machine, residents, layout = floor.machine, floor.residents, floor.layout
    problem = replace(
        problem,
        tools=tuple(engine_tool(tool, residents.get(code), presumed.get(code)) for code, tool in floor.tools.items()),
        magazine_slots=machine.magazine_slots,
        magazine=tuple(residents),
        prepared=tuple(code for number, code in floor.rows.prepared if number == machine.number),
        ring=machine.ring,
        blocked_pockets=tuple(machine.blocked_pockets),
        change_stops_machine=machine.change_stops_machine,
    )
    if layout.unplaced or not layout.named:
        return problem
    pockets = {code: layout.known_pockets(code) for code in residents}
    return with_pockets(problem, pockets, (code for code, resident in residents.items() if resident.uncut))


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
