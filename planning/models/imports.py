from django.db import models
from django.db.models import Q

from planning.models.cell import Cell


class OutlookWeek(models.Model):
    """The ERP's own figure for a week's load, which counts clamping as machine time."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="outlook_weeks")
    monday = models.DateField()
    hours = models.FloatField()

    class Meta:
        ordering = ["monday"]
        constraints = [
            models.UniqueConstraint(name="one_outlook_per_week", fields=["cell", "monday"]),
            models.CheckConstraint(name="outlook_hours_not_negative", condition=Q(hours__gte=0)),
        ]

    def __str__(self) -> str:
        return f"{self.monday}: {self.hours} h"
