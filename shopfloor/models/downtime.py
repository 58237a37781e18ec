from django.db import models
from django.db.models import F, Q

from planning.models import Cell
from planning.models.cell import TEXT_LENGTH
from planning.models.machines import machine_number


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
