"""Keeps the first date that each order was given, so that Results can tell how well the forecast held."""

from datetime import date

from django.db.models import F, Q

from planning.models import Cell, GivenDate, Order
from planning.release.daily_list import DailyList
from planning.rulebook.forecast.book import Forecast

NEAREST, FURTHEST = 5, 15  # Working days ahead.


def note_given_dates(daily: DailyList, found: Forecast) -> None:
    calendar, day_x = daily.calendar, daily.days[0]
    _drop_lapsed(daily.cell, day_x)
    first, last = (calendar.add_working_days(day_x, count) for count in (NEAREST, FURTHEST))
    have = GivenDate.objects.filter(order__cell=daily.cell, order__status__in=Order.UNFINISHED)
    known = set(have.values_list("order", flat=True))
    new = [
        GivenDate(order=row.order, given_on=day_x, expected=day, quantity=row.order.quantity)
        for number, row in daily.by_number.items()
        if row.order.pk not in known and number in found.orders
        if (day := found.orders[number].day) and first <= day <= last
    ]
    GivenDate.objects.bulk_create(new, ignore_conflicts=True)


def _drop_lapsed(cell: Cell, day_x: date) -> None:
    """A date that was missed before the order changed still counts."""
    other_quantity = Q(quantity__lt=F("order__quantity")) | Q(quantity__gt=F("order__quantity"))
    lapsed = GivenDate.objects.filter(other_quantity | Q(order__status__in=Order.MADE_ELSEWHERE), order__cell=cell)
    if (lapsed := lapsed.filter(expected__gte=day_x)).exists():
        lapsed.delete()
