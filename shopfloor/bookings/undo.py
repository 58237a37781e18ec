"""Takes back the last booking."""

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import F, Q
from django.utils import timezone

from planning.changes import changed, locked, publish, record
from planning.errors import Refused
from planning.masterdata.limits import check_cell
from planning.models import Cell, Event, Load, Order
from planning.orders.parts import Parts
from shopfloor.bookings.book import standing_bookings
from shopfloor.bookings.ledger import restore
from shopfloor.bookings.routine.progress import finish_event
from shopfloor.models import Booking, PlanRun, PlanTask


def undo(cell: Cell, who: str, booking: Booking) -> None:
    """The booking is named, so that neither a stale screen nor a second tap takes back another one."""
    with locked(cell):
        booking.refresh_from_db()
        if booking.undone_at:
            return
        if booking != (last := standing_bookings(cell).first()):
            raise Refused(f"Only the last booking can be undone, and that is: {last}.", "not_last")
        put_back(cell, booking)
        whole = Booking.objects.filter(Q(pk=booking.pk) | Q(within=booking))
        whole.update(undone_at=timezone.now(), undone_by=who)
        PlanTask.objects.filter(booking__in=whole).update(done_at=None, booking=None)
        for event in cell.events.filter(number__in=booking.events).reverse():
            take_back(cell, event)
        text = f"Undone: {booking}"
        record(cell, who, "undo", text, booking.order)
        planned_on_it = cell.plan_runs.filter(status=PlanRun.Status.DONE, revision__gte=booking.revision).exists()
        changed(cell, text if planned_on_it else "")
        booking.refresh_from_db()


def take_back(cell: Cell, event: Event) -> None:
    """Tell the ERP. What the booking itself took back is told anew, so that no `undone` is ever undone."""
    order = cell.orders.get(number=event.order)
    if event.kind == Event.Kind.UNDONE:
        told = cell.events.get(number=event.details["undoes"])
        publish(cell, Event.Kind(told.kind), order, **told.details)
    else:
        told = (finish_event(order) if event.kind == Event.Kind.FINISHED else None) or event
        publish(cell, Event.Kind.UNDONE, order, undoes=told.number, undone_kind=told.kind)


def put_back(cell: Cell, booking: Booking) -> None:
    """An import or the planner may have changed the cell since, so that the old rows no longer fit into it."""
    no_longer_fits = Refused("That cannot be undone: the cell has changed since.", "changed_since")
    try:
        with transaction.atomic():
            restore(booking.changes)
    except (IntegrityError, ValidationError) as error:
        raise no_longer_fits from error
    cell.refresh_from_db()
    if cell.prepared_tools.filter(tool__resident__machine=F("machine")).exists():
        raise no_longer_fits
    numbers = [machine.number for machine in cell.machines]
    running = cell.loads.filter(state=Load.State.RUNNING)
    if any(rows.exclude(machine__in=numbers).exists() for rows in (cell.magazine, cell.downtimes, running)):
        raise no_longer_fits
    strays = cell.loads.filter(state__in=Load.OPEN).exclude(order__status=Order.Status.RELEASED)
    if not all(load.is_scrap for load in strays):
        raise Refused("That cannot be undone: the planner has stopped the order since.", "changed_since")
    order = cell.orders.filter(number=booking.order, status=Order.Status.RELEASED).first()
    if (
        order
        and (parts := Parts(order))
        and (parts.count, len(parts.finished)) != (order.released_quantity, order.good)
    ):
        raise Refused("That cannot be undone: the planner has changed the order since.", "changed_since")
    check_cell(cell)
