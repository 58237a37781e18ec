"""Takes back the last booking."""

from collections.abc import Collection, Iterable, Sequence

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.db.models import F, Q
from django.utils import timezone

from planning.changes import changed, locked, record
from planning.journal.telling import take_back, take_back_finish
from planning.masterdata.edits import check_cell
from planning.models import Cell, Event, Load, Order
from planning.orders.parts import Parts, end_of, settle
from planning.release.withdrawing import finish
from planning.rulebook.saying import Refused, clauses, say
from planning.rulebook.transitions.things import face_of
from shopfloor.bookings.book import standing_bookings
from shopfloor.bookings.entry import of_other_faces, restore
from shopfloor.floor.floor import Floor
from shopfloor.models import Booking, PlanRun, PlanTask


def undo(cell: Cell, who: str, booking: Booking) -> None:
    """The booking is named, so that neither a stale screen nor a second tap takes back another one."""
    with locked(cell):
        booking.refresh_from_db()
        if booking.undone_at:
            return
        if booking.revision == Booking.MADE_UP and not booking.within_id:
            raise Refused(say("bookings.made_up"), "not_last")
        if booking != (last := standing_bookings(cell).first()):
            raise Refused(say("bookings.not_last", booking=last), "not_last")
        whole = Booking.objects.filter(Q(pk=booking.pk) | Q(within=booking))
        told = cell.events.filter(number__in=booking.events)
        notes = list(whole.select_related("load").defer("changes").order_by("pk"))
        orders = put_back(cell, booking, {*(note.order for note in notes), *(event.order for event in told)})
        whole.update(undone_at=timezone.now(), undone_by=who)
        PlanTask.objects.filter(booking__in=whole).update(done_at=None, booking=None)
        tell_the_erp(cell, orders, told)
        for order, own in of_other_faces(booking, notes).items():
            record(cell, who, "undo", say("bookings.undone", booking=clauses([note.text for note in own])), order)
        text = say("bookings.undone", booking=booking)
        record(cell, who, "undo", text, booking.order)
        planned_on_it = cell.plan_runs.filter(status=PlanRun.Status.DONE, revision__gte=booking.revision).exists()
        changed(cell, text if planned_on_it else "")
        booking.refresh_from_db()


def tell_the_erp(cell: Cell, orders: Sequence[Order], events: Iterable[Event]) -> None:
    """A finish goes by the order as it is now, since the planner may have brought it about or changed its counts."""
    ends_otherwise = [order for order in orders if take_back_finish(order)]
    take_back(cell, (event for event in events if event.kind not in (Event.Kind.FINISHED, Event.Kind.UNDONE)))
    for order in orders:
        if order.status == Order.Status.RELEASED:
            settle(order)
        elif order in ends_otherwise:
            ended = order.finished_at or timezone.now()
            finish(order, ended if order.outcome == Order.Outcome.STOPPED else end_of(order, ended))


def put_back(cell: Cell, booking: Booking, order_numbers: Collection[str]) -> list[Order]:
    """An import or the planner may have changed the cell since, so that the old rows no longer fit into it.

    Gives those orders as they then are.
    """
    no_longer_fits = Refused(say("bookings.cell_changed"), "changed_since")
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
    floor = Floor(cell)
    for load in (load for load in floor.on_pallets if load.face or floor.has_faces):
        if face_of(load) not in floor.faces or floor.faces[face_of(load)].fixture.code != load.operation.fixture:
            raise no_longer_fits
    strays = cell.loads.filter(state__in=Load.OPEN).exclude(order__status=Order.Status.RELEASED)
    if not all(load.is_scrap for load in strays):
        raise Refused(say("bookings.order_stopped_since"), "changed_since")
    orders = list(cell.orders.filter(number__in=order_numbers))
    for order in (order for order in orders if order.status == Order.Status.RELEASED):
        parts = Parts(order)
        in_work = {part for load in parts.loads if load.state in Load.OPEN for part in load.parts}
        if (parts.count, len(parts.finished)) != (order.released_quantity, order.good) or in_work & parts.dropped:
            raise Refused(say("bookings.order_changed_since"), "changed_since")
    check_cell(cell)
    return orders
