"""From the run through the book to a date that can be given."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from math import ceil, inf

from planning.rulebook.forecast.book import Book, Expectation, Forecast, ForecastDay
from planning.rulebook.forecast.causes import bottleneck, why_late
from planning.rulebook.forecast.lots import Lot
from planning.rulebook.forecast.periods import Period, periods_of
from planning.rulebook.forecast.running import RunThrough
from planning.rulebook.saying import say

DRIFT = 0.03  # Of the time ahead: what goes wrong adds up over the weeks.
# In working days, since a plan takes the released orders as suits it. It is at most a share of the time ahead.
MARGIN, NEAR = 1.25, 0.5
BEHIND_THE_PLAN = 0.1  # Of the time ahead, that the floor may fall behind.


def forecast(book: Book, periods: Sequence[Period] = ()) -> Forecast:
    """`periods` are those of a book with the same calendar."""
    run = RunThrough(book, periods or periods_of(book)).until()
    by_order = defaultdict(list)
    for lot in run.lots:
        by_order[lot.order.id].append(lot)
    first_rush = min((lot.due_day for lot in run.lots if run.is_rushed_in(lot)), default=inf)
    days = {number: max(_day(book, lot, first_rush) for lot in lots) for number, lots in by_order.items()}
    last = max([*run.cut, *(day for day in days.values() if day < len(book.days))], default=-1)
    return Forecast(
        {number: _expectation(run, lots, days[number]) for number, lots in by_order.items()},
        tuple(_forecast_day(run, day) for day in range(last + 1)),
        bottleneck(run),
    )


def expected_days(found: Forecast) -> dict[str, date]:
    """Also of the orders that have one only if they become ready."""
    return {number: day for number, one in found.orders.items() if (day := one.day or one.if_ready)}


def _day(book: Book, lot: Lot, first_rush: float) -> int:
    """By its number after X. A plan puts no order off beyond its cell due day, so the margin ends there."""
    order, done = lot.order, lot.done * (1 + DRIFT) if lot.steps else 0
    if done == inf:
        return len(book.days)
    soonest, latest = (max(0, ceil(position) - 1) for position in (done, done + min(MARGIN, NEAR * done)))
    if not lot.is_released:
        if lot.goes_today and soonest <= book.lead_days:
            latest = min(latest, book.lead_days)
        # The optimised proposal gives it the ERP's date as its cell due day, where that is near.
        return latest if book.by_rule or soonest > lot.due_day else min(latest, lot.due_day)
    cell_due = book.first_day_after(order.due)
    if (planned := book.planned.get(order.id)) and not order.blocked:
        # The plan in force knows better, except of a rush order that will go before this one.
        on_plan, behind, put_off = (
            book.first_day_after(planned + share * (planned - book.cell.start)) for share in (0, BEHIND_THE_PLAN, NEAR)
        )
        soonest = max(on_plan, min(behind, lot.due_day), soonest if first_rush <= cell_due else 0)
        latest = min(put_off, lot.due_day)
    return max(soonest, min(latest, cell_due))


def _expectation(run: RunThrough, lots: Sequence[Lot], day: int) -> Expectation:
    days, lot = run.book.days, lots[-1]
    blocked = next((one.order.blocked for one in lots if one.order.blocked), "")
    if day >= len(days):
        return Expectation(reason=blocked or say("forecast.beyond", day=days[-1].date))
    if blocked:
        return Expectation(reason=blocked, if_ready=days[day].date if lot.steps else None)
    return Expectation(days[day].date, why_late(run, lot) if day > lot.due_day else "")


def _forecast_day(run: RunThrough, day: int) -> ForecastDay:
    hours = {number: max(0.01, round(minutes / 60, 2)) for number, minutes in run.cut.get(day, {}).items()}
    return ForecastDay(run.book.days[day].date, hours)
