from django.db import models

from planning.models import Cell
from planning.models.machines import machine_number


class ShiftTarget(models.Model):
    """The cutting time that the plan in force held for a shift when it began. It outlives that plan."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="shift_targets")
    machine = machine_number()
    start = models.DateTimeField()
    minutes = models.FloatField()

    class Meta:
        ordering = ["start"]
        constraints = [models.UniqueConstraint(name="one_target_per_shift", fields=["cell", "start", "machine"])]

    def __str__(self) -> str:
        return f"{self.minutes} min from {self.start}"
