"""How far an order has got, operation by operation."""

from dataclasses import dataclass
from math import ceil

from planning.models import Load, Order
from planning.models.routings import OperationFields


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
    operations = order.operations.prefetch_related("loads")
    if not operations:
        return [
            OperationProgress(
                step, order.quantity, 0, 0, step.minutes * ceil(order.quantity / step.parts_per_load) / 60
            )
            for step in order.item.operations.all()
        ]
    progress = []
    for operation in operations:
        loads = operation.loads.all()
        waiting, on_pallet, done = (
            len({part for load in loads if load.state in states for part in load.parts})
            for states in ((Load.State.WAITING,), Load.ON_PALLET, (Load.State.DONE,))
        )
        to_cut = sum(load.state in Load.TO_CUT for load in loads)
        progress.append(OperationProgress(operation, waiting, on_pallet, done, to_cut * operation.minutes / 60))
    return progress
