"""Takes orders back out of the cell."""

from datetime import datetime

from django.utils import timezone

from planning.changes import changed, locked_against_imports, publish, record
from planning.journal.telling import tell_finish
from planning.models import Cell, ErpListing, Event, Load, Order
from planning.release.articles import lost_parts, parts_in_doubt
from planning.release.loads import close_up_pins
from planning.rulebook.saying import Refused, say


def has_started(order: Order) -> bool:
    return order.started_at is not None or order.loads.exclude(state=Load.State.WAITING).exists()


def require_in_cell(order: Order) -> None:
    order.refresh_from_db()
    if order.status != Order.Status.RELEASED:
        raise Refused(say("release.not_in_the_cell", order=order), "not_released")


def follow_the_erp(order: Order) -> str:
    """Take over what the ERP changed while the order was in the cell. Says in words what was done."""
    order.flag = ""
    listing = ErpListing.objects.filter(order=order).first()
    if listing is None:
        return say("release.withdrawn")
    listing.received_before_release = listing.received or 0
    listing.save()
    if not listing.quantity:
        order.status = Order.Status.CLOSED
        return say("release.withdrawn_and_closed")
    if (listing.item, listing.quantity) == (order.item.code, order.quantity):
        return say("release.withdrawn")
    order.item, _ = order.cell.items.get_or_create(code=listing.item)
    order.quantity = listing.quantity
    return say("release.withdrawn_and_changed", listing=listing)


def finish(order: Order, at: datetime) -> None:
    order.status, order.finished_at, order.unreleased = Order.Status.FINISHED, at, 0
    order.save(update_fields=["status", "finished_at", "unreleased"])
    tell_finish(order)


def withdraw(cell: Cell, who: str, order: Order) -> str:
    """Back to the unreleased orders, as the ERP last listed it. Says in words what it did."""
    with locked_against_imports(cell):
        require_in_cell(order)
        if has_started(order):
            raise Refused(say("release.started", order=order), "started")
        close_up_pins(order.loads.all())
        order.operations.all().delete()
        order.status, order.cell_due, order.released_at, order.unreleased = Order.Status.OPEN, None, None, 0
        publish(cell, Event.Kind.WITHDRAWN, order)
        text = follow_the_erp(order)
        order.save()
        record(cell, who, "withdraw", text, order.number)
        changed(cell, replan=say("release.order_withdrawn", order=order))
    return text


def stop(cell: Cell, who: str, order: Order) -> str:
    """End a started order with the parts that are complete, as when the ERP cancels it. Says in words what it did."""
    with locked_against_imports(cell):
        require_in_cell(order)
        if not has_started(order):
            raise Refused(say("release.not_started", order=order), "not_started")
        if order.loads.filter(state__in=Load.ON_PALLET).exists():
            raise Refused(say("release.on_a_pallet", order=order), "on_pallet")
        unmade = {part for load in order.loads.filter(state=Load.State.WAITING) for part in load.parts}
        if parts_in_doubt(order) - unmade - lost_parts(order):
            raise Refused(say("release.awaits_verdict", order=order), "awaits_verdict")
        close_up_pins(order.loads.all())
        order.loads.filter(state=Load.State.WAITING).update(state=Load.State.CANCELLED)
        finish(order, timezone.now())
        text = say("release.stopped", good=order.good, quantity=order.quantity)
        record(cell, who, "stop", text, order.number)
        changed(cell, replan=say("release.order_stopped", order=order))
    return text
