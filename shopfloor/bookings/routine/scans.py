"""The barcodes on an order's traveller, and what a scan of each books."""

import re
from collections.abc import Sequence

from planning.access.keyboards import readings
from planning.errors import Refused
from planning.imports.reader.refusal import quoted
from planning.models import Cell, Load, Order, OrderOperation
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.routine import machine
from shopfloor.bookings.routine.asked_tasks import NEXT_WORK
from shopfloor.bookings.routine.finishing import finish_order
from shopfloor.bookings.routine.work import do_work
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import obstacle, to_clamp
from shopfloor.models import PlanTask
from shopfloor.replanning import MACHINE_DRIFT

# Row ids rather than order numbers: with only these letters and digits, a code can be told on any keyboard.
TRAVELLER_CODE = re.compile(r"TRV([0-9]{1,15})(?:F|S([0-9]{1,15}))", re.IGNORECASE)


def order_code(order: Order) -> str:
    return f"TRV{order.pk}F"


def operation_code(operation: OrderOperation) -> str:
    return f"TRV{operation.order_id}S{operation.pk}"


def traveller_code(typed: str) -> str:
    """As it is printed, whatever prefix or keyboard the scanner has. Empty for any other code."""
    return next(filter(TRAVELLER_CODE.fullmatch, readings(typed)), "")


def read_code(cell: Cell, code: str) -> tuple[Order, OrderOperation | None]:
    if (match := TRAVELLER_CODE.fullmatch(traveller_code(code))) and (order := cell.orders.filter(pk=match[1]).first()):
        if not match[2]:
            return order, None
        if operation := order.operations.filter(pk=match[2]).first():
            return order, operation
    raise Refused(f"{quoted(code)} is not a current traveller of this cell. Print it again.", "unknown_code")


def scan(entry: Entry, code: str) -> None:
    """An operation's barcode books what comes next for it: clamp, start, end or unclamp. The order's finishes it."""
    order, operation = read_code(entry.cell, code)
    if operation is None:
        finish_order(entry, order.number)
        return
    floor = Floor(entry.cell)
    loads = [load for load in floor.open_loads(operation.order_id) if load.operation.code == operation.code]
    if not loads:
        raise Refused(f"Operation {operation} of order {operation.order} is done.", "operation_done")
    planned = [step.load for step in entry.steps(kind=PlanTask.Kind.CLAMP, load__operation=operation)]
    # With several set-ups, more than one of its loads may be ready for its next step.
    steps = entry.steps(load__operation=operation, tool="") if operation.setups > 1 else ()
    load = next((step.load for step in steps if is_due(floor, step, entry)), None) or next_load(floor, loads, planned)
    if load.state == Load.State.RUNNING and (link := floor.at(load.machine).link) and link.is_in_a_run:
        # The machine is still at it, so whoever scans means the start, which may have booked itself.
        do_work(entry, PlanTask.Kind.START_LOAD, load.pk)
    running = floor.at(machine.machine_for(entry, load)).running if load.state == Load.State.CLAMPED else None
    if running and running.running_until - entry.now <= MACHINE_DRIFT:
        machine.end(entry, running, min(entry.now, running.running_until))
    do_work(entry, NEXT_WORK[load.state], load.pk)


def is_due(floor: Floor, step: PlanTask, entry: Entry) -> bool:
    too_soon = step.kind == PlanTask.Kind.END_LOAD and step.end - entry.now > MACHINE_DRIFT
    return not too_soon and not obstacle(floor, step)


def next_load(floor: Floor, loads: Sequence[Load], planned: Sequence[Load] = ()) -> Load:
    """The one on a pallet; else the plan's next that can be clamped; else one whose refusal will say why not."""
    on_pallet = (load for load in loads if load.state != Load.State.WAITING)
    return next(on_pallet, None) or next((load for load in (*planned, *loads) if not to_clamp(floor, load)), loads[0])
