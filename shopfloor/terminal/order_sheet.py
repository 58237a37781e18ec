"""One order at the terminal: how far each operation is, what can be booked now, and which parts may be scrap."""

from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import F, QuerySet

from planning.models import Load, Order, OrderOperation
from planning.rulebook.saying import Refused, say
from planning.rulebook.transitions.obstacles import to_clamp
from shopfloor.bookings.disturbances.quality import CUT
from shopfloor.bookings.routine.asked_tasks import NEXT_WORK
from shopfloor.bookings.routine.scans import next_load
from shopfloor.floor.agenda import open_steps, planned_machine
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import to_start
from shopfloor.terminal.board import Context
from shopfloor.terminal.cards.instructions import LOAD_WORDS


class Step(NamedTuple):
    operation: OrderOperation
    done: int
    loads: int
    load: Load | None = None  # The one to book on next.
    pallet: int | None = None
    kind: str = ""
    label: str = ""
    obstacle: str = ""
    machine: str = ""  # To start it on.


def order_sheet(floor: Floor, number: int) -> Context:
    order = floor.cell.orders.select_related("item").filter(pk=number).first()
    if order is None:
        raise Refused(say("terminal.no_such_order"))
    done = list(order.loads.filter(state=Load.State.DONE).values_list("operation__code", flat=True))
    steps = ((one, step(floor, one, 0 if one.superseded else done.count(one.code))) for one in order.operations.all())
    return {"order": order, "steps": [own for one, own in steps if own.load or not one.superseded]}


def step(floor: Floor, operation: OrderOperation, done: int) -> Step:
    loads = [load for load in floor.open_loads(operation.order_id) if load.operation == operation]
    if not loads:
        return Step(operation, done, done)
    load = next_load(floor, loads)
    steps = open_steps(floor.cell).filter(load=load)
    planned = steps.values_list("pallet", flat=True).exclude(pallet=None).first()
    able = floor.machines.able(operation.machines) or floor.machines
    floor = floor.at((floor.machines.several and planned_machine(steps, load)) or able[0].number)
    free = floor.pallet_for(load, planned)
    kind, pallet = NEXT_WORK[load.state], load.pallet or (free.number if free else None)
    obstacle = to_clamp(floor, load) if kind == "clamp" else to_start(floor, load) if kind == "start_load" else ""
    machine = floor.label if load.state == Load.State.CLAMPED else ""
    return Step(operation, done, done + len(loads), load, pallet, kind, LOAD_WORDS[kind][1], obstacle, machine)


@dataclass(frozen=True)
class Part:
    load: Load  # The one that it is in, or last came out of.
    number: int

    @property
    def cut(self) -> bool:
        return self.load.state in CUT


def parts_at_hand(orders: QuerySet[Order], most: int) -> list[Part]:
    """Those on pallets, then those that came off most recently."""
    loads = Load.objects.filter(order__in=orders).select_related("order", "operation")
    gone = loads.exclude(scrapped=[], dropped=[])
    lost = {(load.order_id, part) for load in gone for part in (*load.scrapped, *load.dropped)}
    on_pallets = loads.filter(state__in=Load.ON_PALLET).order_by(F("started_at").asc(nulls_last=True), "pallet")
    came_off = loads.filter(state=Load.State.DONE).order_by("-ended_at", "-operation__position")
    parts: dict[tuple[int, int], Part] = {}
    for load in (*on_pallets, *came_off[:most]):
        if len(parts) >= 2 * most:  # Pallets of small parts. The others are reported by their number.
            break
        for number in load.parts:
            parts.setdefault((load.order_id, number), Part(load, number))
    return [part for key, part in parts.items() if key not in lost]
