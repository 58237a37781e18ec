"""How far an order has got, operation by operation, and whether it is late."""

from dataclasses import dataclass
from math import ceil

from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.models import Load, Order
from planning.models.routings import OperationFields
from planning.orders.parts import Parts


@dataclass(frozen=True)
class OperationProgress:
    """The counts are of parts."""

    operation: OperationFields
    waiting: int
    on_pallet: int
    done: int
    hours_left: float


def progress_of(order: Order) -> list[OperationProgress]:
    """An order that was never released shows its item's routing as it stands today."""
    if order.released_at is None:
        return [
            OperationProgress(
                step, order.quantity, 0, 0, step.minutes * ceil(order.quantity / step.parts_per_load) / 60
            )
            for step in order.item.operations.all()
        ]
    parts, progress = Parts(order), []
    # Of each code the current operation, in its own place; loads begun under an older one count with it.
    latest = {step.code: step for step in order.operations.order_by("-superseded")}
    for operation in sorted(latest.values(), key=lambda step: step.position):
        loads = [load for load in parts.loads if load.operation.code == operation.code]
        waiting, on_pallet, done = (
            len({part for load in loads if load.state in states for part in load.parts} - parts.dropped)
            for states in ((Load.State.WAITING,), Load.ON_PALLET, (Load.State.DONE,))
        )
        minutes = sum(load.operation.minutes for load in loads if load.state in Load.TO_CUT)
        progress.append(OperationProgress(operation, waiting, on_pallet, done, minutes / 60))
    return progress


def is_late(order: Order, calendar: WorkCalendar) -> bool:
    """A rest that waits on the list has no cell due day yet."""
    has_work = not order.unreleased or order.good + order.scrapped < order.released_quantity
    return bool(
        order.cell_due and has_work and (order.finished_at or timezone.now()) > calendar.due_moment(order.cell_due)
    )


def is_late_for_erp(order: Order, calendar: WorkCalendar) -> bool:
    is_ours = order.status in (*Order.UNFINISHED, Order.Status.FINISHED)
    return is_ours and (order.finished_at or timezone.now()) > calendar.erp_moment(order.due)
