"""An open order's date as every page shows it: the stored forecast, held against the order as it is now."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property, partial
from zlib import crc32

from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.forecast.kept import kept_forecast
from planning.models import Cell, KeptForecast, Order
from planning.rulebook.forecast.book import Expectation
from planning.rulebook.model.records import decode
from planning.rulebook.saying import code_of, say

ABOUT_THE_DUE_DATE, BEYOND = "forecast.overdue", "forecast.beyond"


@dataclass(frozen=True)
class Expected:
    """Of a whole lot, also where it is released in part. Days are working days."""

    day: date | None = None  # None where it cannot be known.
    if_ready: date | None = None  # What `day` would be, for an order that is not ready and has no date for that.
    reason: str = ""  # Why it is late, or why it cannot be known.
    is_late: bool = False  # For the ERP. Without a `day`, only where that is certain.
    days_late: int = 0
    days_to_spare: int | None = None  # None where it is late or has no `day`.
    is_pending: bool = False  # The forecast does not have the order as it is now.
    made_at: datetime | None = None  # Of the forecast, where it has.

    @property
    def is_on_time(self) -> bool:
        return self.day is not None and not self.is_late


def mark_of(order: Order) -> int:
    """Of what would make its date wrong. What only changes its turn leaves it the old one until the next is there."""
    material = order.ready_at and order.ready_at.timestamp()
    return crc32(repr((order.pk, order.item_id, order.quantity, order.blocks, material)).encode())


def _ends_after(reason: str, due: date) -> bool:
    """It is not done where the forecast ends, and is due by then."""
    said = code_of(reason)
    return said is not None and said["code"] == BEYOND and due <= date.fromisoformat(said["values"]["day"]["day"])


class OrderDates(Mapping[str, Expected]):
    """By number, for the unfinished ones among the `orders`. One query, and each is decoded only when asked for."""

    def __init__(
        self,
        cell: Cell,
        orders: Iterable[Order] = (),
        calendar: WorkCalendar | None = None,
        now: datetime | None = None,
    ) -> None:
        self._cell, self._now, self._given_calendar = cell, now or timezone.now(), calendar
        self._orders = {order.number: order for order in orders if order.status in Order.UNFINISHED}
        self._judged: dict[str, Expected] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._orders)

    def __len__(self) -> int:
        return len(self._orders)

    def __getitem__(self, number: str) -> Expected:
        return self._judged.get(number) or self._judged.setdefault(number, self._judge(self._orders[number]))

    def of(self, order: Order) -> Expected | None:
        """Of any of the cell's orders. None for one that has ended."""
        if order.status in Order.UNFINISHED:
            self._orders.setdefault(order.number, order)
        return self.get(order.number)

    @cached_property
    def kept(self) -> KeptForecast | None:
        return kept_forecast(self._cell)

    @cached_property
    def _calendar(self) -> WorkCalendar:
        return self._given_calendar or WorkCalendar.of(self._cell)

    @cached_property
    def _day_x(self) -> date:
        return self._calendar.day_x(self._now)

    def _stored(self, order: Order) -> Expectation | None:
        if self.kept is None or self.kept.marks.get(order.number) != mark_of(order):
            return None
        found = decode(Expectation, self.kept.forecast_file["orders"][order.number], "forecast")
        return None if found.day and found.day < self._day_x else found

    def _judge(self, order: Order) -> Expected:
        calendar, due = self._calendar, order.due
        if not calendar.working_weekdays:
            return Expected(reason=say("calendar.no_shifts"), is_late=due < calendar.local_date(self._now))
        if (found := self._stored(order)) is None:
            return Expected(reason=say("expected.pending"), is_late=due < self._day_x, is_pending=True)
        day, made_at = found.day, self.kept.made_at if self.kept else None
        known = partial(Expected, day, found.if_ready, made_at=made_at)
        if day is None:
            return known(found.reason, is_late=due < self._day_x or _ends_after(found.reason, due))
        if day <= due:
            return known(days_to_spare=calendar.working_days_between(day, due))
        return known(self._why_late(found.reason, due), True, max(1, calendar.working_days_between(due, day)))

    def _why_late(self, stored: str, due: date) -> str:
        """The ERP may have moved its date since the reason was found."""
        was_overdue = (code_of(stored) or {}).get("code") == ABOUT_THE_DUE_DATE
        if stored and not was_overdue:
            return stored
        if self._calendar.erp_moment(due) <= self._now:
            return say(ABOUT_THE_DUE_DATE)
        return say("expected.no_time_left" if due < self._day_x else "expected.due_moved")


def expected_of(cell: Cell, order: Order) -> Expected | None:
    """None for one that has ended. For several, use `OrderDates`."""
    return OrderDates(cell).of(order)
