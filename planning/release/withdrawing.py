"""Takes orders back out of the cell."""

from datetime import datetime

from django.utils import timezone

from planning.changes import changed, publish, record
from planning.changes.desk import desk_locked
from planning.journal.telling import tell_finish
from planning.models import Cell, ErpListing, Event, Load, Order
from planning.release.loads import close_up_pins
from planning.rulebook.saying import Refused


def has_started(order: Order) -> bool:
    return order.started_at is not None or order.loads.exclude(state=Load.State.WAITING).exists()


def require_in_cell(order: Order) -> None:
    order.refresh_from_db()
    if order.status != Order.Status.RELEASED:
        raise Refused(f"Order {order} is not in the cell.", "not_released")


def follow_the_erp(order: Order) -> str:
    """Take over what the ERP changed while the order was in the cell. Says in words what that was, if anything."""
    order.flag = ""
    listing = ErpListing.objects.filter(order=order).first()
    if listing is None:
        return ""
    listing.received_before_release = listing.received or 0
    listing.save()
    if not listing.quantity:
        order.status = Order.Status.CLOSED
        return " and closed it, since the ERP no longer asks for it"
    if (listing.item, listing.quantity) == (order.item.code, order.quantity):
        return ""
    order.item, _ = order.cell.items.get_or_create(code=listing.item)
    order.quantity = listing.quantity
    return f"; the ERP now asks for {listing}"


def finish(order: Order, at: datetime) -> None:
    order.status, order.finished_at, order.unreleased = Order.Status.FINISHED, at, 0
    order.save(update_fields=["status", "finished_at", "unreleased"])
    tell_finish(order)


def withdraw(cell: Cell, who: str, order: Order) -> str:
    """Back to the unreleased orders, as the ERP last listed it. Says in words what it did."""
    with desk_locked(cell):
        require_in_cell(order)
        if has_started(order):
            raise Refused(f"Work on order {order} has started. Hold it or stop it instead.", "started")
        close_up_pins(order.loads.all())
        order.operations.all().delete()
        order.status, order.cell_due, order.released_at, order.unreleased = Order.Status.OPEN, None, None, 0
        publish(cell, Event.Kind.WITHDRAWN, order)
        text = f"Withdrew it from the cell{follow_the_erp(order)}"
        order.save()
        record(cell, who, "withdraw", text, order.number)
        changed(cell, replan=f"{order} withdrawn")
    return text


def stop(cell: Cell, who: str, order: Order) -> str:
    """End a started order with the parts that are complete, as when the ERP cancels it. Says in words what it did."""
    with desk_locked(cell):
        require_in_cell(order)
        if not has_started(order):
            raise Refused(f"No work on order {order} has started. Withdraw it instead.", "not_started")
        if order.loads.filter(state__in=Load.ON_PALLET).exists():
            raise Refused(f"Order {order} has parts on a pallet. Hold it until they are off.", "on_pallet")
        close_up_pins(order.loads.all())
        order.loads.filter(state=Load.State.WAITING).update(state=Load.State.CANCELLED)
        finish(order, timezone.now())
        text = f"Stopped it with {order.good} of {order.quantity} parts good"
        record(cell, who, "stop", text, order.number)
        changed(cell, replan=f"{order} stopped")
    return text
