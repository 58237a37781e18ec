"""Turns an order into work for the cell."""

from datetime import date, datetime

from planning.models import Load, Order, OrderOperation
from planning.models.routings import OperationFields

ROUTING_FIELDS = [field.name for field in OperationFields._meta.fields]


def hand_to_cell(order: Order, cell_due: date, now: datetime) -> None:
    """Mark the order released, with its own copy of the routing and a load for every trip of a pallet."""
    order.status, order.cell_due, order.released_at = Order.Status.RELEASED, cell_due, now
    order.save(update_fields=["status", "cell_due", "released_at"])
    operations = OrderOperation.objects.bulk_create(
        OrderOperation(order=order, **{name: getattr(operation, name) for name in ROUTING_FIELDS})
        for operation in order.item.operations.all()
    )
    parts = list(range(1, order.quantity + 1))
    Load.objects.bulk_create(
        Load(
            cell_id=order.cell_id,
            order=order,
            operation=operation,
            part=parts[first],
            parts=parts[first : first + operation.parts_per_load],
        )
        for operation in operations
        for first in range(0, order.quantity, operation.parts_per_load)
    )
