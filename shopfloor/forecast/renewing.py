"""Makes a cell's forecast anew."""

from django.utils import timezone

from planning.models import Cell, KeptForecast
from planning.release.daily_list import DailyList
from planning.rulebook.forecast.book import Pace
from planning.rulebook.forecast.dates import forecast
from planning.rulebook.model.records import encode
from shopfloor.forecast.order_book import book_of


def renew(cell: Cell) -> KeptForecast:
    now, pace = timezone.now(), Pace()
    found = forecast(book_of(DailyList(cell, now), pace))
    kept = KeptForecast(cell=cell, made_at=now, forecast_file=encode(found), pace_file=encode(pace))
    kept.save()
    return kept
