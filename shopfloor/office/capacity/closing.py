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


def close_the_gap(shortages: Shortages, last: Period, waits: bool = False) -> Closing:
    """For the orders that are due from X to that period. A shift counts only if an order gains a day by it."""
    daily, calendar, kept = shortages.daily, shortages.daily.calendar, shortages.daily.expected.kept
    if kept is None or not shortages.missing(last.last_day):
        return Closing()
    unready = {row.number for row in daily.rows if not row.ready}
    in_time = (row.order for key, row in daily.by_number.items() if key not in unready)
    orders = [order for order in in_time if shortages.day_x <= order.due <= last.last_day]
    beyond = calendar.add_working_days(shortages.day_x, 2 * LOOK_AHEAD)

    @cache
    def days_late(shifts: Shifts) -> dict[Order, int]:
        longer = with_shifts(book, calendar, shifts)
        found = forecast(longer, [period for period in periods_of(longer) if period.day < LOOK_AHEAD]).orders
        days = {order: found[order.number].day or beyond for order in orders if order.number in found}
        return {order: calendar.working_days_between(order.due, day) for order, day in days.items() if day > order.due}

    with its_turn(waits):
        book = book_of(daily, kept.pace)
        shifts = find_remedy(calendar, daily.now, last.day, lambda shifts: sum(days_late(shifts).values()))
    return Closing(shifts, [order for order in days_late(()) if order not in days_late(shifts)], [*days_late(shifts)])
