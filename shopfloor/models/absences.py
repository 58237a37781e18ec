from django.db import models
from django.db.models import F, Q

from planning.models import Cell
from planning.models.cell import TEXT_LENGTH


class Absence(models.Model):
    """An operator is away from the cell for a while. Until they are back, `end` is what they expect."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="absences")
    who = models.CharField(max_length=TEXT_LENGTH)
    start = models.DateTimeField()
    end = models.DateTimeField()

    class Meta:
        ordering = ["start"]
        indexes = [models.Index(fields=["cell", "end"])]
        constraints = [models.CheckConstraint(name="absence_ends_after_start", condition=Q(end__gte=F("start")))]

    def __str__(self) -> str:
        return f"{self.who} is away"
