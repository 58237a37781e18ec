"""The first articles that are under way, and what failed ones have left to decide."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.db.models import Q

from planning.models import Load, Order, OrderOperation
from planning.release.articles import Article, lost_parts
from shopfloor.bookings.routine.articles import still_being_cut
from shopfloor.floor.floor import Floor


@dataclass(frozen=True)
class Waiting:
    article: Article
    is_cut: bool  # Until then it takes no verdict.
    is_overdue: bool

    @property
    def load(self) -> Load:
        return self.article.load

    @property
    def parts(self) -> list[int]:
        lost = lost_parts(self.load.order)
        return [part for part in self.load.parts if part not in lost]

    @property
    def unverified(self) -> list[int]:
        return [load.pk for load in self.article.others]

    @property
    def is_retry(self) -> bool:
        return self.load.operation.failed_tries > 0


class Failure(NamedTuple):
    order: Order
    out_of_tries: list[OrderOperation]


def waiting(floor: Floor, now: datetime) -> list[Waiting]:
    return [
        Waiting(one, not still_being_cut(floor, one, now), one.measured_at is not None and one.measured_at < now)
        for one in floor.articles
    ]


def failures(floor: Floor) -> list[Failure]:
    has_failed = ~Q(held_parts=[]) | Q(operations__failed_tries__gte=OrderOperation.MOST_TRIES)
    found = []
    for order in floor.cell.orders.filter(has_failed, status=Order.Status.RELEASED).select_related("item").distinct():
        held = {load.operation.code: load.operation for load in floor.open_loads(order.pk) if load.is_out_of_tries}
        found.append(Failure(order, list(held.values())))
    return [one for one in found if one.order.held_parts or one.out_of_tries]
