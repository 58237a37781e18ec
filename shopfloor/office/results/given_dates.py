"""How the dates held that the forecast gave one to three weeks ahead."""

from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Q

from planning.calendar import WorkCalendar
from planning.models import Cell, GivenDate, Order
from shopfloor.office.results.period import Period


@dataclass(frozen=True)
class DateResult:
    order: Order
    given_on: date
    expected: date
    finished: date | None  # The first due day that it met, which is the next for one that ended at night.
    counts_on: date | None  # The day of Results on which it ended.
    days_to_spare: int  # In working days, and negative once the date is missed.

    @property
    def days_over(self) -> int:
        return max(0, -self.days_to_spare)


def days_to_spare(calendar: WorkCalendar, end: datetime, expected: date) -> int:
    if late := calendar.days_late(end, expected):
        return -late
    met = calendar.first_due_day(end) if calendar.working_weekdays else expected
    return calendar.working_days_between(met, expected)


def date_results(cell: Cell, period: Period, now: datetime) -> list[DateResult]:
    """Of the orders that were made in the period, and of all that are open past a date in it or before it."""
    made = Q(order__status=Order.Status.FINISHED, order__finished_at__range=(period.start, period.end))
    still_open = Q(order__status__in=Order.UNFINISHED, expected__lte=period.last)
    given = GivenDate.objects.filter(made | still_open, order__cell=cell).select_related("order__item")
    results = []
    for one in given.order_by("expected", "order__number"):
        end = one.order.finished_at
        day, spare = end and period.day_of(end), days_to_spare(period.calendar, end or now, one.expected)
        if (period.first <= day <= period.last and not one.order.is_given_up) if day else spare < 0:
            finished = period.calendar.first_due_day(end) if end and period.calendar.working_weekdays else day
            results.append(DateResult(one.order, one.given_on, one.expected, finished, day, spare))
    return results
