from functools import cached_property

from django.db import models

from planning.models.cell import Cell
from planning.models.orders import Order
from planning.rulebook.forecast.book import Forecast, Pace
from planning.rulebook.model.records import decode


class KeptForecast(models.Model):
    """The last forecast, so that every page and program gives the same dates."""

    cell = models.OneToOneField(Cell, models.CASCADE, primary_key=True, related_name="kept_forecast")
    made_at = models.DateTimeField()
    forecast_file = models.JSONField()
    pace_file = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"forecast of {self.made_at}"

    @cached_property
    def forecast(self) -> Forecast:
        return decode(Forecast, self.forecast_file, "forecast")

    @property
    def pace(self) -> Pace:
        return decode(Pace, self.pace_file, "pace")


class GivenDate(models.Model):
    """What the forecast said of an order one to three weeks ahead, to be held against its real end."""

    order = models.OneToOneField(Order, models.CASCADE, primary_key=True, related_name="given_date")
    given_on = models.DateField()
    expected = models.DateField()

    def __str__(self) -> str:
        return f"{self.expected} for order {self.order_id}"
