"""Books all that is left of an order in one go."""

from planning.errors import Refused
from planning.models import Load
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import find_order
from shopfloor.bookings.pins import leave_sequence
from shopfloor.bookings.routine import machine
from shopfloor.bookings.routine.progress import mark_done, mark_started, recount
from shopfloor.floor.agenda import planned_machine
from shopfloor.models import Booking


def finish_order(entry: Entry, order: str, unbooked: bool = False) -> None:
    """Its pallets are freed and its parts count as good. Loads never booked as clamped need `unbooked`."""
    row = find_order(entry.cell, order)
    loads = list(row.loads.filter(state__in=Load.OPEN).select_related("operation").order_by("operation__position"))
    if not loads:
        raise Refused(f"The rest of order {order} is not released yet.", "not_released")
    waiting = sum(load.state == Load.State.WAITING for load in loads)
    if waiting and not unbooked:
        count = "1 load" if waiting == 1 else f"{waiting} loads"
        raise Refused(f"Order {order} still has {count} not booked as clamped.", "unbooked_loads")
    mark_started(entry, row)
    for load in loads:
        if load.state == Load.State.RUNNING:
            machine.end(entry, load)
        elif load.state in Load.TO_START:
            able = entry.cell.machines.able(load.operation.machines) or entry.cell.machines
            likely = planned_machine(entry.steps(), load) or able[0].number
            leave_sequence(entry, load)
            entry.update(load, started_at=entry.now, ended_at=entry.now, machine=likely)
            machine.wear_tools(entry, load)
        mark_done(entry, load)
    entry.note_and_replan(Booking.Kind.FINISH_ORDER, recount(entry, row), order=order)
