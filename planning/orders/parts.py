"""How far an order has got, going by its loads: part by part, operation by operation, and whether it is late."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial
from math import ceil

from django.db.models import Max
from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.masterdata.plain import minutes_in_cell
from planning.models import Load, Order
from planning.models.routings import OperationFields
from planning.reader.values.faces import in_turn
from planning.release.articles import parts_in_doubt
from planning.release.withdrawing import finish
from planning.rulebook.saying import say


class Parts:
    def __init__(self, order: Order) -> None:
        self.loads = list(order.loads.select_related("operation").order_by("operation__position", "part"))
        self.scrapped = {part for load in self.loads for part in load.scrapped}
        self.dropped = {part for load in self.loads for part in load.dropped}
        self.in_doubt = parts_in_doubt(order, self.loads)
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
    def through(self) -> set[int]:
        return self.journeys.keys() - self.having(*Load.OPEN)

    @property
    def finished(self) -> set[int]:
        return self.through - self.in_doubt

    @property
    def least_quantity(self) -> int:
        return max(1, len(self.through) + len(self.scrapped) + len(self.having(*Load.ON_PALLET)))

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
    order.held_parts = [part for part in order.held_parts if part in parts.journeys]
    order.save(update_fields=["good", "held_parts", "quantity", "unreleased", "flag", "flag_said"])
    if parts.having(*Load.OPEN) or parts.through & parts.in_doubt or order.unreleased:
        return told
    finish(order, end_of(order, timezone.now()))
    return say("orders.which_finishes_it", told=told)


@dataclass(frozen=True)
class OperationProgress:
    """The counts are of parts."""

    operation: OperationFields
    waiting: int
    on_pallet: int
    done: int
    hours_left: float
    on_faces: tuple[Load, ...] = ()


def progress_of(order: Order) -> list[OperationProgress]:
    """An order that was never released shows its item's routing as it stands today."""
    each = cache(partial(minutes_in_cell, machines=order.cell.machines))
    if order.released_at is None:
        hours = {one: each(one) * ceil(order.quantity / one.parts_per_load) / 60 for one in order.routing}
        return [OperationProgress(operation, order.quantity, 0, 0, left) for operation, left in hours.items()]
    parts, progress = Parts(order), []
    # Of each code the current operation, in its own place; loads begun under an older one count with it.
    latest = {step.code: step for step in order.operations.order_by("-superseded")}
    for operation in sorted(latest.values(), key=lambda step: step.position):
        loads = [load for load in parts.loads if load.operation.code == operation.code]
        waiting, on_pallet, done = (
            len({part for load in loads if load.state in states for part in load.parts} - parts.dropped)
            for states in ((Load.State.WAITING,), Load.ON_PALLET, (Load.State.DONE,))
        )
        minutes = sum(each(load.operation) for load in loads if load.state in Load.TO_CUT)
        held = (load for load in loads if load.face and load.state in Load.ON_PALLET)
        on_faces = tuple(sorted(held, key=lambda load: (load.pallet, in_turn(load.face))))
        progress.append(OperationProgress(operation, waiting, on_pallet, done, minutes / 60, on_faces))
    return progress


def is_late(order: Order, calendar: WorkCalendar) -> bool:
    """A rest that waits on the list has no cell due day yet."""
    has_work = not order.unreleased or order.good + order.scrapped < order.released_quantity
    end = order.finished_at or timezone.now()
    return bool(order.cell_due and has_work and end > calendar.due_moment(order.cell_due))


def is_late_for_erp(order: Order, calendar: WorkCalendar) -> bool:
    is_ours = order.status in (*Order.UNFINISHED, Order.Status.FINISHED)
    return is_ours and (order.finished_at or timezone.now()) > calendar.erp_moment(order.due)
