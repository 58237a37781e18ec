"""Makes a cell's forecast anew."""

from django.utils import timezone

from planning.forecast.age import newest_action
from planning.forecast.expected import mark_of
from planning.models import Cell, KeptForecast
from planning.release.daily_list import DailyList
from planning.rulebook.forecast.book import Pace
from planning.rulebook.forecast.dates import forecast
from planning.rulebook.model.records import encode
from shopfloor.forecast.order_book import book_of


def renew(cell: Cell) -> KeptForecast:
    now, pace = timezone.now(), Pace()
    seen, daily = newest_action(cell), DailyList(cell, now)
    found = forecast(book_of(daily, pace))
    kept = KeptForecast(cell=cell, made_at=now, forecast_file=encode(found), pace_file=encode(pace))
    kept.seen_action, kept.marks = seen, {row.number: mark_of(row.order) for row in daily.rows}
    kept.save()
    return KeptForecast.objects.get(cell=cell)
