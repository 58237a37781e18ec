from django.db import models

from planning.models.cell import Cell


class KeptProposal(models.Model):
    """The last optimised proposal, so that every page, planner and program sees the same one."""

    cell = models.OneToOneField(Cell, models.CASCADE, primary_key=True, related_name="kept_proposal")
    made_at = models.DateTimeField()
    fingerprint = models.CharField(max_length=64)  # Of the orders that it was chosen from, and of the limits.
    released_hours = models.FloatField()
    picks = models.JSONField()  # Each an order number, a quantity and a cell due day.
    reasons = models.JSONField()

    def __str__(self) -> str:
        return f"proposal of {self.made_at}"
