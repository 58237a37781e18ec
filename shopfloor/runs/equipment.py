"""The machines and the pallets, as the snapshot tells them to the engine."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from planning.masterdata.plain import local, standing_machine
from planning.models import Load
from planning.rulebook.model import problem as engine
from planning.rulebook.model.machine import Machine
from planning.rulebook.replanning import OVERDUE_REPAIR
from shopfloor.floor.floor import Floor


def working_machine(
    floor: Floor, start: datetime, now: datetime, loads: Sequence[Load], presumed: Mapping[str, float]
) -> Machine:
    zone, number = floor.cell.zone, floor.machine.number
    running = (load for load in loads if load.state == Load.State.RUNNING and load.machine == number)
    # A machine that is not yet reported up is still down, whatever was expected.
    downtime = (
        engine.Span(local(down.start, zone), local(down.end if down.end > now else start + OVERDUE_REPAIR, zone))
        for down in floor.rows.breakdowns
        if down.machine == number
    )
    free_at = max([start, *(max(now, load.running_until) for load in running)])
    machine = standing_machine(floor.machine, floor.rows.tools, floor.rows.residents, free_at)
    return replace(
        machine,
        tools={
            **machine.tools,
            **{code: replace(machine.tools[code], life_left=left) for code, left in presumed.items()},
        },
        downtime=tuple(downtime),
        prepared=tuple(code for at, code in floor.rows.prepared if at == number),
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
        units_out={code: tuple(units) for code, units in out.items()},
        pallets={code: tuple(own) for code, own in numbers.items()},
        set_up=tuple(set_up),
    )
