"""Takes orders back out of the cell."""

from django.db.models import F
from django.utils import timezone

from planning.changes import changed, locked, publish, record
from planning.errors import Refused
from planning.models import Cell, Event, Load, Order


def has_started(order: Order) -> bool:
    return order.started_at is not None or order.loads.exclude(state=Load.State.WAITING).exists()


def require_in_cell(order: Order) -> None:
    order.refresh_from_db()
    if order.status != Order.Status.RELEASED:
        raise Refused(f"Order {order} is not in the cell.", "not_released")


def close_up_pins(cell: Cell, order: Order) -> None:
    """Loads that the operators pinned behind this order's move up."""
    for pin in order.loads.exclude(pin=None).order_by("-pin").values_list("pin", flat=True):
        cell.loads.filter(pin__gt=pin).update(pin=F("pin") - 1)
    order.loads.update(pin=None)


def withdraw(cell: Cell, who: str, order: Order) -> None:
    """Back to the list of unreleased orders."""
    with locked(cell):
        require_in_cell(order)
        if has_started(order):
            raise Refused(f"Work on order {order} has started. Hold it or stop it instead.", "started")
        close_up_pins(cell, order)
        order.operations.all().delete()
        order.status, order.cell_due, order.released_at = Order.Status.OPEN, None, None
        order.save(update_fields=["status", "cell_due", "released_at"])
        record(cell, who, "withdraw", "Withdrew it from the cell", order.number)
        publish(cell, Event.Kind.WITHDRAWN, order)
        changed(cell, replan=f"{order} withdrawn")


def stop(cell: Cell, who: str, order: Order) -> str:
    """End a started order with the parts that are complete, as when the ERP cancels it. Says in words what it did."""
    with locked(cell):
        require_in_cell(order)
        if not has_started(order):
            raise Refused(f"No work on order {order} has started. Withdraw it instead.", "not_started")
        if order.loads.filter(state__in=Load.ON_PALLET).exists():
            raise Refused(f"Order {order} has parts on a pallet. Hold it until they are off.", "on_pallet")
        close_up_pins(cell, order)
        order.loads.filter(state=Load.State.WAITING).update(state=Load.State.CANCELLED)
        order.status, order.finished_at = Order.Status.FINISHED, timezone.now()
        order.save(update_fields=["status", "finished_at"])
        text = f"Stopped it with {order.good} of {order.quantity} parts good"
        record(cell, who, "stop", text, order.number)
        publish(cell, Event.Kind.FINISHED, order, quantity=order.quantity, good=order.good, scrapped=order.scrapped)
        changed(cell, replan=f"{order} stopped")
    return text
