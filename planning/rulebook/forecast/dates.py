"""From the run through the book to a date that can be given, with the reason where it is late."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from math import ceil, inf

from planning.rulebook.forecast.book import Book, Bottleneck, Expectation, Forecast, ForecastDay, Limit
from planning.rulebook.forecast.lots import Lot
from planning.rulebook.forecast.periods import Period, periods_of
from planning.rulebook.forecast.running import RunThrough
from planning.rulebook.saying import say

# In working days. A plan takes the released orders in any order, and what goes wrong adds up over the weeks.
MARGIN, MARGIN_A_DAY = 1.0, 0.03
NEAR = 0.5  # The margin is at most this share of the time ahead.
TELLING = 0.25  # Of the time in which the machines are full, that they must lose to something else for it to be named.
LEAST_QUEUE = 3  # Working days of work, for the cell to have a bottleneck at all.


def forecast(book: Book, periods: Sequence[Period] = ()) -> Forecast:
    """`periods` are those of a book with the same calendar."""
    run = RunThrough(book, periods or periods_of(book)).until()
    by_order = defaultdict(list)
    for lot in run.lots:
        by_order[lot.order.id].append(lot)
    is_disturbed = any(not lot.is_released and lot.order.id in book.rush for lot in run.lots)
    days = {number: max(_day(book, lot, is_disturbed) for lot in lots) for number, lots in by_order.items()}
    last = max([*run.cut, *(day for day in days.values() if day < len(book.days))], default=-1)
    return Forecast(
        {number: _expectation(run, lots, days[number]) for number, lots in by_order.items()},
        tuple(_forecast_day(run, day) for day in range(last + 1)),
        _bottleneck(run),
    )


def with_margin(position: float) -> int:
    """The working day, by its number after X."""
    return max(0, ceil(position + min(NEAR * position, MARGIN + MARGIN_A_DAY * position)) - 1)


def _day(book: Book, lot: Lot, is_disturbed: bool) -> int:
    """Released work goes by the plan in force, unless a rush order that the plan does not know will delay it."""
    order, done = lot.order, lot.done if lot.steps else 0
    if done == inf:
        return len(book.days)
    if not lot.is_released:
        return with_margin(done)
    soonest = max(0, ceil(done) - 1)
    if (planned := book.planned.get(order.id)) and not order.blocked:
        done = book.first_day_after(planned + NEAR * max(planned - book.cell.start, planned - planned)) + 1
        soonest = max(book.first_day_after(planned), soonest * is_disturbed)
        return max(soonest, min(int(done) - 1, book.first_day_after(order.due), max(soonest, lot.due_day)))
    return max(soonest, min(with_margin(done), book.first_day_after(order.due)))


def _expectation(run: RunThrough, lots: Sequence[Lot], day: int) -> Expectation:
    days, lot = run.book.days, lots[-1]
    blocked = next((one.order.blocked for one in lots if one.order.blocked), "")
    if day >= len(days):
        return Expectation(reason=blocked or say("forecast.beyond", day=days[-1].date))
    if blocked:
        return Expectation(reason=blocked, if_ready=days[day].date if lot.steps else None)
    return Expectation(days[day].date, _why_late(run, lot) if day > lot.due_day else "")


def _why_late(run: RunThrough, lot: Lot) -> str:
    book, order = run.book, lot.order
    if lot.due_day < 0:
        return say("forecast.overdue")
    if not lot.steps or lot.is_released:
        return say("forecast.in_the_cell")
    ready = book.first_day_after(order.ready_at) if order.ready_at else 0
    own = lot.done - lot.begun
    if order.ready_at and ready + own > lot.due_day and ready >= own:
        return say("forecast.material", day=order.ready_at.date())
    if with_margin(ready + own) <= lot.due_day or lot.begun - ready > own:
        ahead = sum(minutes for day in range(int(lot.begun) + 1) for minutes in _of_others(run, lot, day))
        return say("forecast.queue", hours=ahead / 60)
    if (wait := sum(step.operation.wait_minutes for step in lot.steps) / (24 * 60)) > own / 2:
        return say("forecast.outside", count=ceil(wait))
    if lot.held_up and (cause := lot.held_up.most_common(1)[0][0])[0] == Limit.FIXTURE:
        return say("forecast.fixture", fixture=cause[1])
    return say("forecast.own_hours", hours=lot.minutes_at_first / 60, count=ceil(own) or 1)


def _of_others(run: RunThrough, lot: Lot, day: int) -> list[float]:
    return [minutes for number, minutes in run.cut.get(day, {}).items() if number != lot.order.id]


def _forecast_day(run: RunThrough, day: int) -> ForecastDay:
    hours = {number: max(0.01, round(minutes / 60, 2)) for number, minutes in run.cut.get(day, {}).items()}
    return ForecastDay(run.book.days[day].date, hours)


def _bottleneck(run: RunThrough) -> Bottleneck | None:
    if len(run.cut) < LEAST_QUEUE:
        return None
    (kind, name), lost = max(run.lost.items(), key=lambda one: one[1], default=((Limit.MACHINE, ""), 0))
    if lost > TELLING * sum(run.busy):
        return Bottleneck(kind, name, say(f"forecast.limit_{kind}", name=name, hours=lost / 60))
    if not any(run.busy):
        return None
    busiest = run.book.cell.all_machines[run.busy.index(max(run.busy))].id
    if busiest and min(run.busy) < (1 - TELLING) * max(run.busy):
        return Bottleneck(Limit.MACHINE, busiest, say("forecast.limit_one_machine", name=busiest))
    return Bottleneck(Limit.MACHINE, "", say("forecast.limit_machines", count=len(run.busy)))


def expected_days(found: Forecast) -> dict[str, date]:
    """Also of the orders that have one only if they become ready."""
    return {number: day for number, one in found.orders.items() if (day := one.day or one.if_ready)}
