"""The magazine and the pallets, as the snapshot tells them to the engine."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from planning.models import Load, Tool
from shopfloor.engine.model import problem as engine
from shopfloor.engine.model.machine import with_pockets
from shopfloor.floor.floor import Floor, life_left
from shopfloor.models import ResidentTool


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


def with_magazine(problem: engine.Problem, floor: Floor, presumed: Mapping[str, float]) -> engine.Problem:
    """Pockets are planned only while that of every tool is known."""
    cell, residents, layout = floor.cell, floor.residents, floor.layout
    problem = replace(
        problem,
        tools=tuple(engine_tool(tool, residents.get(code), presumed.get(code)) for code, tool in floor.tools.items()),
        magazine=tuple(residents),
        ring=cell.ring,
        blocked_pockets=tuple(cell.blocked_pockets),
        change_stops_machine=cell.change_stops_machine,
    )
    if layout.unplaced or not layout.named:
        return problem
    pockets = {code: layout.known_pockets(code) for code in residents}
    return with_pockets(problem, pockets, (code for code, resident in residents.items() if resident.uncut))


def with_pallets(problem: engine.Problem, floor: Floor, loads: Iterable[Load]) -> engine.Problem:
    work = {load.operation_id: (load.order.number, load.operation.code) for load in loads}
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
