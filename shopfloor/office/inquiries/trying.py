"""An order that is only asked about, in the book as it stands now."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cache, cached_property

from planning.capacity.overtime import Shifts, with_shifts
from planning.forecast.kept import kept_forecast
from planning.models import Cell, Item, Order
from planning.orders.decisions import free_number
from planning.release.daily_list import DailyList
from planning.release.proposing.rule import lot
from planning.release.readiness import Means, steps_by
from planning.rulebook.forecast.book import Book, Pace
from planning.rulebook.forecast.inquiry import Inquiry, Trial
from planning.rulebook.saying import Refused, say
from shopfloor.forecast.order_book import book_of, waiting_order


@dataclass(frozen=True)
class Question:
    item: str
    quantity: int
    due: date
    customer: str = ""
    number: str = ""  # With the customer, only for entering it.


@dataclass(frozen=True)
class Offer:
    """One way to enter the order, with what the forecast would then say."""

    due: date
    trial: Trial
    shifts: Shifts = ()

    @property
    def extra_hours(self) -> float:
        return sum(shift.hours for shift in self.shifts)


def item_for_a_new_order(cell: Cell, code: str, number: str) -> Item:
    """Refuses at the question what entering the order would."""
    if (item := cell.items.filter(code=code).first()) is None:
        raise Refused(say("orders.unknown_item", item=code), "unknown_item")
    if cell.orders.filter(number=number).exists():
        raise Refused(say("orders.order_exists", order=number), "order_exists")
    return item


class Trying:
    def __init__(self, cell: Cell, question: Question, now: datetime) -> None:
        item = item_for_a_new_order(cell, question.item, question.number)
        number = question.number or free_number(cell)
        self.order = Order(cell=cell, number=number, item=item, quantity=question.quantity, due=question.due)
        self.daily = DailyList(cell, now)
        steps = steps_by(cell, "item", item.operations.all())[item.pk]
        cuts, lacks = Means(cell, self.daily.calendar, now, steps).judge(steps)
        self.lacks = lacks if steps else [say("release.no_routing")]  # What keeps it from being made here.
        self.hours, _, loads = lot(cuts, question.quantity)
        self._handling_hours = sum(one.number for one in loads) * (cell.clamp_minutes + cell.unclamp_minutes) / 60
        self._waiting = waiting_order(self.daily, self.order, question.quantity, steps, cuts)
        self.inquiry = cache(self._inquiry)

    @cached_property
    def book(self) -> Book:
        kept = kept_forecast(self.daily.cell)
        return book_of(self.daily, kept.pace if kept else Pace(), self.hours + self._handling_hours)

    @property
    def not_ready(self) -> frozenset[str]:
        return frozenset(order.id for order in (*self.book.cell.orders, *self.book.waiting) if order.blocked)

    def offer(self, due: date, priority: int | None = None, shifts: Shifts = ()) -> Offer:
        """By default with the lowest priority that meets the date."""
        inquiry, moment = self.inquiry(shifts), self.daily.calendar.with_shifts(shifts).erp_moment(due)
        return Offer(due, inquiry.tried(moment, priority) if priority else inquiry.at(moment), shifts)

    def earliest(self) -> date | None:
        return self.inquiry(()).earliest(self.daily.calendar.erp_moment(self.order.due))

    def _inquiry(self, shifts: Shifts) -> Inquiry:
        """Slips count from the dates that the orders have without the shifts."""
        before = self.inquiry(()).before if shifts else None
        return Inquiry(with_shifts(self.book, self.daily.calendar, shifts), self._waiting, before)
