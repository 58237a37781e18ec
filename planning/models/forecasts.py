from functools import cached_property

from django.db import models

from planning.models.cell import Cell
from planning.models.fields import SaidField
from planning.models.orders import Order
from planning.rulebook.forecast.book import Forecast, Pace
from planning.rulebook.model.records import decode


class KeptForecast(models.Model):
    """The last forecast, so that every page and program gives the same dates."""

    cell = models.OneToOneField(Cell, models.CASCADE, primary_key=True, related_name="kept_forecast")
    made_at = models.DateTimeField()
    renew_by = models.DateTimeField(null=True, blank=True)  # Though nothing more should happen.
    # The newest of the cell's actions and plans that a worker has weighed it against.
    seen_action = models.PositiveBigIntegerField(default=0)
    seen_plan = models.PositiveBigIntegerField(default=0)
    plan_mark = models.CharField(max_length=64, blank=True)  # Of the days on which the plan in force ended its orders.
    forecast_file = models.JSONField()
    pace_file = models.JSONField(default=dict)
    marks = models.JSONField(default=dict)  # By order, what it was like when it got its date.

    def __str__(self) -> str:
        return f"forecast of {self.made_at}"

    @cached_property
    def forecast(self) -> Forecast:
        return decode(Forecast, self.forecast_file, "forecast")

    @property
    def pace(self) -> Pace:
        return decode(Pace, self.pace_file, "pace")


class ForecastWork(models.Model):
    """How the workers are getting on with a cell's forecast, and with measuring its pace."""

    cell = models.OneToOneField(Cell, models.CASCADE, primary_key=True, related_name="forecast_work")
    renewing_since = models.DateTimeField(null=True, blank=True)  # A worker's claim, which runs out.
    failed_at = models.DateTimeField(null=True, blank=True)
    error = models.TextField(blank=True)
    error_said = SaidField()

    pacing_since = models.DateTimeField(null=True, blank=True)  # Likewise.
    is_pace_wanted = models.BooleanField(default=False)
    pace_file = models.JSONField(default=dict)  # The next forecast takes it.
    paced_mark = models.CharField(max_length=64, blank=True)  # Of the day and the cell, when it was last wanted.
    paced_orders = models.JSONField(default=list)  # The ids of the unfinished ones then.

    def __str__(self) -> str:
        return f"work on the forecast of cell {self.cell_id}"


class GivenDate(models.Model):
    """What the forecast said of an order one to three weeks ahead, to be held against its real end."""

    order = models.OneToOneField(Order, models.CASCADE, primary_key=True, related_name="given_date")
    given_on = models.DateField()
    expected = models.DateField()
    quantity = models.PositiveIntegerField(null=True, blank=True)  # The order's. The date lapses when that changes.

    def __str__(self) -> str:
        return f"{self.expected} for order {self.order_id}"
