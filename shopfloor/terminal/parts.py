"""The parts that an operator is likely to report as scrap or rework."""

from dataclasses import dataclass

from django.db.models import F, QuerySet

from planning.models import Load, Order
from shopfloor.bookings.disturbances.quality import CUT


@dataclass(frozen=True)
class Part:
    load: Load  # The one that it is in, or last came out of.
    number: int

    @property
    def cut(self) -> bool:
        return self.load.state in CUT


def parts_at_hand(orders: QuerySet[Order], most: int) -> list[Part]:
    """Those on pallets, then those that came off most recently."""
    loads = Load.objects.filter(order__in=orders).select_related("order", "operation")
    gone = loads.exclude(scrapped=[], dropped=[])
    lost = {(load.order_id, part) for load in gone for part in (*load.scrapped, *load.dropped)}
    on_pallets = loads.filter(state__in=Load.ON_PALLET).order_by(F("started_at").asc(nulls_last=True), "pallet")
    came_off = loads.filter(state=Load.State.DONE).order_by("-ended_at", "-operation__position")
    parts: dict[tuple[int, int], Part] = {}
    for load in (*on_pallets, *came_off[:most]):
        if len(parts) >= 2 * most:  # Pallets of small parts. The others are reported by their number.
            break
        for number in load.parts:
            parts.setdefault((load.order_id, number), Part(load, number))
    return [part for key, part in parts.items() if key not in lost]
