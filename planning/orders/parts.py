"""Where each part of a released order is, going by its loads."""

from collections import defaultdict
from datetime import datetime

from django.db.models import Max
from django.utils import timezone

from planning.models import Load, Order
from planning.release.withdrawing import finish
from planning.rulebook.saying import say


class Parts:
    def __init__(self, order: Order) -> None:
        self.loads = list(order.loads.select_related("operation").order_by("operation__position", "part"))
        self.scrapped = {part for load in self.loads for part in load.scrapped}
        self.dropped = {part for load in self.loads for part in load.dropped}
        self.journeys: dict[int, list[Load]] = defaultdict(list)  # Of the others, in routing order.
        for load in (load for load in self.loads if load.state != Load.State.CANCELLED):
            for part in set(load.parts) - self.scrapped - self.dropped:
                self.journeys[part].append(load)

    @property
    def count(self) -> int:
        return len(self.journeys) + len(self.scrapped)

    def having(self, *states: str) -> set[int]:
        return {part for part, loads in self.journeys.items() if any(load.state in states for load in loads)}

    @property
    def finished(self) -> set[int]:
        return self.journeys.keys() - self.having(*Load.OPEN)

    @property
    def least_quantity(self) -> int:
        return max(1, len(self.finished) + len(self.scrapped) + len(self.having(*Load.ON_PALLET)))

    def begun(self, part: int) -> list[Load]:
        return [load for load in self.journeys[part] if load.state != Load.State.WAITING]

    def first_to_go(self, count: int) -> set[int]:
        """Where the order is to have that many fewer: those that have had the least work."""
        free = self.having(Load.State.WAITING) - self.having(*Load.ON_PALLET)
        return set(sorted(free, key=lambda part: (len(self.begun(part)), -part))[:count])

    def waiting_for(self, operation: int) -> list[Load]:
        return [load for load in self.loads if load.operation_id == operation and load.state == Load.State.WAITING]


def end_of(order: Order, now: datetime) -> datetime:
    """An order is complete when its last load leaves the machine, however long that then waits on its pallet.

    One with no good part never was, and ends when that is known.
    """
    return (order.good and order.loads.aggregate(last=Max("ended_at"))["last"]) or now


def settle(order: Order, told: str = "") -> str:
    """Counts the good parts after the planner has changed the loads. Adds to `told` where that finishes it."""
    parts = Parts(order)
    order.good = len(parts.finished)
    order.save(update_fields=["good", "quantity", "unreleased", "flag", "flag_said"])
    if parts.having(*Load.OPEN) or order.unreleased:
        return told
    finish(order, end_of(order, timezone.now()))
    return say("orders.which_finishes_it", told=told)
