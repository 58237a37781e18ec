"""The extra shifts that would bring the coming days' late orders back on time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from planning.capacity.overtime import Shifts, find_remedy, with_shifts
from planning.capacity.periods import Period
from planning.capacity.shortages import Shortages
from planning.capacity.turns import its_turn
from planning.models import Order
from planning.rulebook.forecast.dates import forecast
from planning.rulebook.forecast.periods import periods_of
from shopfloor.forecast.order_book import book_of

LOOK_AHEAD = 15  # Working days that each trial is run for. What is not done by then counts as equally late.


@dataclass(frozen=True)
class Closing:
    shifts: Shifts = ()
    saved: Sequence[Order] = ()  # On time with them.
    still_late: Sequence[Order] = ()
    days_gained: int = 0  # Of lateness, by all orders together.


def close_the_gap(shortages: Shortages, last: Period, waits: bool = False) -> Closing:
    """For the orders that are due from X to that period. A shift counts only if an order gains a day by it."""
    daily, calendar, kept = shortages.daily, shortages.daily.calendar, shortages.daily.expected.kept
    if kept is None or not shortages.missing(last.last_day):
        return Closing()
    dated = (row.order for number, row in daily.by_number.items() if not shortages.is_undated(number))
    orders = [order for order in dated if shortages.day_x <= order.due <= last.last_day]
    beyond = calendar.add_working_days(shortages.day_x, LOOK_AHEAD)

    @cache
    def days_late(shifts: Shifts) -> dict[Order, int]:
        longer = with_shifts(book, calendar, shifts)
        found = forecast(longer, [period for period in periods_of(longer) if period.day < LOOK_AHEAD]).orders
        days = {order: min(found[order.number].day or beyond, beyond) for order in orders if order.number in found}
        return {order: calendar.working_days_between(order.due, day) for order, day in days.items() if day > order.due}

    with its_turn(waits):
        book = book_of(daily, kept.pace)
        shifts = find_remedy(calendar, daily.now, last.day, lambda shifts: sum(days_late(shifts).values()))
        before, after = days_late(()), days_late(shifts)
    saved = [order for order in before if order not in after]
    return Closing(shifts, saved, list(after), sum(before.values()) - sum(after.values()))
