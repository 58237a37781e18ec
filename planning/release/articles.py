"""How the first articles of released orders stand, going by their loads."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import QuerySet

from planning.models import Cell, Load, Order, OrderOperation


def same_work(operation: OrderOperation) -> QuerySet[OrderOperation]:
    """With those of its copies from before a new routing that the same article proves."""
    return OrderOperation.objects.filter(order=operation.order_id, code=operation.code, proof=operation.proof)


def _work_of(operation: OrderOperation) -> tuple[int, str, int]:
    return operation.order_id, operation.code, operation.proof


@dataclass(frozen=True)
class Article:
    """The first load that was started of an unproven operation, while it has no verdict."""

    load: Load
    others: tuple[Load, ...]  # These were started all the same, and share its verdict.

    @property
    def loads(self) -> tuple[Load, ...]:
        return self.load, *self.others

    @property
    def minutes(self) -> float:
        return self.load.order.inspect_minutes_of(self.load.operation) or 0

    @property
    def measured_at(self) -> datetime | None:
        """None until it is off its pallet."""
        return self.load.measured_from and self.load.measured_from + timedelta(minutes=self.minutes)

    def proves(self, operation: OrderOperation) -> bool:
        return _work_of(operation) == _work_of(self.load.operation)


def articles_among(loads: Iterable[Load]) -> list[Article]:
    """The oldest first."""
    by_work = defaultdict(list)
    unverified = (load for load in loads if load.is_unverified)
    for load in sorted(unverified, key=lambda load: (load.started_at, load.turn, load.pk)):
        by_work[_work_of(load.operation)].append(load)
    return [Article(first, tuple(others)) for first, *others in by_work.values()]


def being_measured(cell: Cell) -> QuerySet[Load]:
    """With the loads on pallets, these are all that can be unverified."""
    own = cell.loads.filter(verdict=Load.Verdict.AWAITED, state=Load.State.DONE, order__status=Order.Status.RELEASED)
    return own.select_related("order__item", "operation")


def lost_parts(order: Order) -> set[int]:
    """Those that are scrap, or have left the order."""
    losses = order.loads.exclude(scrapped=[], dropped=[]).values_list("scrapped", "dropped")
    return {part for scrapped, dropped in losses for part in (*scrapped, *dropped)}


def parts_in_doubt(order: Order, loads: Collection[Load] | None = None) -> set[int]:
    """Those that are not good until there is a verdict or a decision. Some may be lost since."""
    if loads is None:
        loads = list(order.loads.filter(verdict=Load.Verdict.AWAITED).select_related("operation"))
    cut = (load for load in loads if load.verdict == Load.Verdict.AWAITED and load.is_unverified)
    return {*order.held_parts, *(part for load in cut for part in load.parts)}
