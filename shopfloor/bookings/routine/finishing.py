"""Books all that is left of an order in one go."""

from collections import defaultdict
from collections.abc import Sequence

from planning.models import Load
from planning.rulebook.saying import Refused
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import find_order
from shopfloor.bookings.pins import leave_sequence
from shopfloor.bookings.routine import machine
from shopfloor.bookings.routine.morning import MADE, book_outcomes
from shopfloor.bookings.routine.progress import mark_all_done, mark_started, recount
from shopfloor.bookings.routine.uncut import refuse_if_uncut
from shopfloor.floor.floor import Floor
from shopfloor.floor.night.unanswered import unconfirmed_night
from shopfloor.models import Booking, PlanTask


def finish_order(entry: Entry, order: str, unbooked: bool = False, named: str = "") -> None:
    """Its pallets are freed and its parts count as good. Loads not known to be cut need `unbooked`.

    A yes to a question holds only for the loads that this `named`.
    """
    row = find_order(entry.cell, order)
    left = row.loads.filter(state__in=Load.OPEN).select_related("operation")
    if not left.exists():
        raise Refused(f"The rest of order {order} is not released yet.", "not_released")
    if named or not unbooked:
        refuse_if_uncut(Floor(entry.cell), row, entry.now, named)
    mark_started(entry, row)
    if morning := unconfirmed_night(Floor(entry.cell), entry.calendar, entry.now):
        book_outcomes(entry, morning, {listed: MADE for listed in morning.loads if listed.load.order == row})
    loads = list(left.order_by("operation__position", "part"))
    for load in loads:
        if load.state == Load.State.RUNNING:
            machine.end(entry, load, is_sure=unbooked)
    _take_as_cut(entry, [load for load in loads if load.state in Load.TO_START])
    mark_all_done(entry, loads)
    entry.note_and_replan(Booking.Kind.FINISH_ORDER, recount(entry, row), order=order)


def _take_as_cut(entry: Entry, loads: Sequence[Load]) -> None:
    """Each on the plan's machine, or else on the first that may cut it."""
    machines, alike = entry.cell.machines, defaultdict(list)
    planned = dict(entry.steps(kind=PlanTask.Kind.START_LOAD).values_list("load", "machine"))
    for load in loads:
        likely = planned.get(load.pk) or (machines.able(load.operation.machines) or machines)[0].number
        alike[load.operation_id, likely].append(load)
    leave_sequence(entry, *loads)
    for (_, number), own in alike.items():
        entry.update_all(own, started_at=entry.now, ended_at=entry.now, machine=number)
        machine.wear_tools(entry, own[0], share=len(own))
