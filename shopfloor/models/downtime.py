"""When a machine or an operator is not there."""

from django.db import models
from django.db.models import F, Q

from planning.models import Cell
from planning.models.cell import machine_number
from planning.models.fields import TEXT_LENGTH


class Downtime(models.Model):
    """A stretch in which a machine does not cut. Until it is reported up again, `end` is what is expected."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="downtimes")
    machine = machine_number()
    start = models.DateTimeField()
    end = models.DateTimeField()
    over = models.BooleanField(default=False)
    reason = models.CharField(max_length=TEXT_LENGTH, blank=True)

    class Meta:
        ordering = ["start"]
        constraints = [models.CheckConstraint(name="downtime_ends_after_start", condition=Q(end__gte=F("start")))]

    def __str__(self) -> str:
        return self.reason or "Machine down"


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
