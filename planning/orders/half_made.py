"""The question that a page asks before a lower quantity drops parts that have had work."""

from collections import defaultdict
from collections.abc import Collection

from planning.models import Order
from planning.orders.parts import Parts


class WouldDrop(Exception):
    def __init__(self, quantity: int, stages: dict[int, str]) -> None:
        self.quantity, self.parts = quantity, sorted(stages)
        by_stage = defaultdict(list)
        for part in self.parts:
            by_stage[stages[part]].append(part)
        self.stages = list(by_stage.items())  # The last operation that is made, with its parts.


def ask_before_dropping(order: Order, quantity: int | None, agreed: Collection[str]) -> None:
    """Call it under the lock: a part that was begun after the question was put is asked about anew."""
    order.refresh_from_db()
    if quantity is None or order.status != Order.Status.RELEASED or quantity >= order.released_quantity:
        return
    parts = Parts(order)
    leaving = parts.first_to_go(order.released_quantity - quantity) if quantity >= parts.least_quantity else ()
    stages = {part: begun[-1].operation.code for part in leaving if (begun := parts.begun(part))}
    if any(str(part) not in agreed for part in stages):
        raise WouldDrop(quantity, stages)
