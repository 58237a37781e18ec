"""Operations whose measured minutes on a machine differ steadily from their routing's."""

from datetime import datetime
from statistics import median
from typing import Any, NamedTuple

from planning.changes import locked_against_imports
from planning.masterdata.routings import OPERATION_FIELDS, replace_routing
from planning.models import Cell, Operation
from planning.models.cell import Machines
from planning.rulebook.saying import Refused, say
from shopfloor.link.measuring import SAME_WORK, measured_minutes

LEAST_LOADS, MOST_LOADS = 5, 10
LEAST_DIFFERENCE = 0.1  # Of the routing's minutes.


class BetterMinutes(NamedTuple):
    operation: Operation
    minutes: float
    measured: list[float]
    machine: int
    routing_minutes: float  # On that machine.


def better_minutes(cell: Cell, now: datetime) -> list[BetterMinutes]:
    """The median of the last loads, where all of them but one are off to the same side."""
    measured = measured_minutes(cell, now) if cell.machine_runs.exists() else {}
    offers, machines = [], cell.machines if measured else Machines()
    for step in Operation.objects.filter(item__in={item for item, _ in measured}).select_related("item"):
        by_machine = measured.get((step.item_id, repr(tuple(getattr(step, name) for name in SAME_WORK))), {})
        for machine in machines.able(step.machines):
            last, routed = by_machine.get(machine.number, [])[-MOST_LOADS:], step.minutes_on(machine.code)
            if _is_steadily_off(last, routed):
                offers.append(BetterMinutes(step, max(0.1, round(median(last), 1)), last, machine.number, routed))
    return sorted(offers, key=lambda offer: -abs(offer.minutes - offer.routing_minutes))


def _is_steadily_off(last: list[float], routed: float) -> bool:
    if len(last) < LEAST_LOADS or abs(off := median(last) - routed) < LEAST_DIFFERENCE * routed:
        return False
    return sum((one - routed) * off <= 0 for one in last) <= 1


def take_minutes(cell: Cell, who: str, operation: int, minutes: float, machine: str = "") -> None:
    """On that machine, or else as the usual ones. Its tools' cutting minutes stay, as far as they fit."""
    with locked_against_imports(cell):
        step = Operation.objects.filter(item__cell=cell, pk=operation).select_related("item").first()
        if step is None:
            raise Refused(say("link.routing_changed"), "routing_changed")
        new = _with_minutes(step, minutes, cell.machines, machine)
        routing = [
            {name: getattr(other, name) for name in OPERATION_FIELDS} | (new if other == step else {})
            for other in step.item.operations.all()
        ]
        replace_routing(cell, who, step.item, routing)


def _with_minutes(step: Operation, minutes: float, machines: Machines, code: str) -> dict[str, Any]:
    if code or not machines.several:
        code = machines.named(code).code
        is_alone = not machines.several or step.machines == [code]
        if code in step.machine_minutes or not is_alone:
            return {"machine_minutes": step.machine_minutes | {code: minutes}}
    return {"minutes": minutes, "tool_minutes": {tool: min(own, minutes) for tool, own in step.tool_minutes.items()}}
