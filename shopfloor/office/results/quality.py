"""Good parts, scrap, and the first articles that failed."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from planning.models import Cell, Load
from shopfloor.models import Booking
from shopfloor.office.results.period import Period
from shopfloor.office.results.totals import ItemName

Kind = Booking.Kind


class Mishap(NamedTuple):
    """A part that was scrapped, or a first article that failed."""

    day: date
    order: str
    item: ItemName
    operation: str
    reason: str
    order_pk: int


def good_parts(cell: Cell, period: Period) -> Iterator[tuple[ItemName, datetime]]:
    """Each with the end of its last cut. All that touch the period, and some more."""
    cut_then = cell.loads.filter(ended_at__range=(period.start, period.end)).values("order")
    orders = cell.orders.filter(pk__in=cut_then, good__gt=0).order_by()
    rows = orders.values_list("pk", "good", "held_parts", *ItemName.fields("item"))
    counted = {pk: (good, held, ItemName(*named)) for pk, good, held, *named in rows}
    loads = Load.objects.filter(order__in=orders).order_by("order_id")
    fields = ("order", "state", "verdict", "ended_at", "parts", "scrapped", "dropped")
    for order, own in groupby(loads.values_list(*fields), itemgetter(0)):
        if order in counted:
            good, held, item = counted[order]
            # The order knows how many are good. Its loads only tell when.
            yield from ((item, end) for end in _ends_of_parts(own, held)[:good])


def _ends_of_parts(loads: Iterator[tuple[Any, ...]], held: list[int]) -> list[datetime]:
    """Of an order's parts that are through. Those that may still await a verdict come last."""
    ends: dict[int, datetime] = {}
    not_good, in_doubt = set(held), set[int]()
    for _, state, verdict, ended, parts, scrapped, dropped in loads:
        not_good.update(scrapped, dropped, () if state == Load.State.DONE else parts)
        in_doubt.update(parts if verdict == Load.Verdict.AWAITED else ())
        for part in parts if ended else ():
            ends[part] = max(ended, ends.get(part, ended))
    return [ends[part] for part in sorted(ends.keys() - not_good, key=lambda part: (part in in_doubt, ends[part]))]


def scrap_and_failures(cell: Cell, period: Period) -> tuple[list[Mishap], list[Mishap]]:
    """On the days on which they were booked. An article that fails by being scrapped has the reason of that scrap."""
    kinds, days = (Kind.SCRAP, Kind.ARTICLE_FAILED), (period.first, period.last)
    bookings = cell.bookings.filter(kind__in=kinds, shift_day__range=days, undone_at=None).order_by("at", "pk")
    orders = cell.orders.filter(number__in=bookings.values("order")).order_by()
    rows = orders.values_list("number", "pk", *ItemName.fields("item"))
    known = {number: (pk, ItemName(*named)) for number, pk, *named in rows}
    booked = list(bookings.values_list("pk", "within", "kind", "shift_day", "order", "operation", "reason"))
    reasons = {(within or pk, order): why for pk, within, kind, _, order, _, why in booked if kind == Kind.SCRAP}
    mishaps = defaultdict(list)
    for pk, within, kind, day, order, operation, why in booked:
        if order in known:
            order_pk, item = known[order]
            reason = why or reasons.get((within or pk, order), "")
            mishaps[kind].append(Mishap(day, order, item, operation, reason, order_pk))
    return mishaps[Kind.SCRAP], mishaps[Kind.ARTICLE_FAILED]
