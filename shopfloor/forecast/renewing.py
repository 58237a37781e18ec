"""Makes a cell's forecast anew, with the pace at hand. It takes no lock."""

from collections.abc import Collection
from datetime import timedelta

from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.forecast.expected import mark_of
from planning.models import Cell, ForecastWork, KeptForecast
from planning.release.daily_list import DailyList
from planning.rulebook.forecast.book import Book, Forecast
from planning.rulebook.forecast.dates import forecast
from planning.rulebook.model.records import encode
from shopfloor.forecast.given_dates import note_given_dates
from shopfloor.forecast.marks import pace_mark, plan_mark
from shopfloor.forecast.order_book import book_of
from shopfloor.runs.current import plan_in_force

OLDEST = timedelta(minutes=30)  # A cell in which nothing happens falls behind.
# The book has become another once so many of its orders are new, and so large a share.
MANY_ORDERS, LARGE_SHARE = 5, 1 / 3


def renew(cell: Cell) -> KeptForecast:
    # These are read first, so that what happens during the work counts as not yet seen.
    seen, run = cell.actions.values_list("pk", flat=True).first() or 0, plan_in_force(cell)
    cell.refresh_from_db()
    now, calendar = timezone.now(), WorkCalendar.of(cell)
    work, _ = ForecastWork.objects.get_or_create(cell=cell)
    kept = KeptForecast(cell=cell, made_at=now, renew_by=now + OLDEST, pace_file=work.pace_file, seen_action=seen)
    kept.seen_plan, kept.plan_mark, found = run.pk if run else 0, plan_mark(run, calendar), Forecast({})
    if calendar.working_weekdays:
        daily = DailyList(cell, now)
        book = book_of(daily, kept.pace)
        found = forecast(book)
        kept.marks = {key: mark_of(row.order) for key, row in daily.by_number.items() if key in found.orders}
        kept.renew_by = min(now + OLDEST, book.days[0].end)
        note_given_dates(daily, found)
        _ask_for_pace(work, daily, book)
    kept.forecast_file = encode(found)
    kept.save()
    return KeptForecast.objects.get(cell=cell)


def _ask_for_pace(work: ForecastWork, daily: DailyList, book: Book) -> None:
    mark, orders = pace_mark(daily, book), sorted(row.order.pk for row in daily.by_number.values())
    if mark != work.paced_mark or _is_another_book(work, daily, orders):
        is_wanted = sum(row.hours for row in daily.rows) > book.limit_hours  # Less is soon cut at any pace.
        ForecastWork.objects.filter(pk=work.pk).update(is_pace_wanted=is_wanted, paced_mark=mark, paced_orders=orders)


def _is_another_book(work: ForecastWork, daily: DailyList, orders: Collection[int]) -> bool:
    """One order more never makes it so: the date that an inquiry gave must come true when its order is entered."""
    if len(set(orders).difference(work.paced_orders)) < max(MANY_ORDERS, LARGE_SHARE * len(orders)):
        return False
    last = KeptForecast.objects.filter(pk=work.pk).values_list("marks", flat=True).first() or {}
    return len(daily.by_number.keys() - last.keys()) > 1
