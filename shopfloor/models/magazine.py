from django.db import models
from django.db.models import Q

from planning.models import Cell, Tool


class ResidentTool(models.Model):
    """A tool that is in the magazine now, with its sister copies."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="magazine")
    tool = models.OneToOneField(Tool, models.RESTRICT, related_name="resident")
    # The pocket that holds it, from 1; a wide tool also blocks its neighbours. Unset where nobody has said.
    pocket = models.PositiveSmallIntegerField(null=True, blank=True)
    life_left = models.FloatField(null=True, blank=True)  # Cutting minutes over all copies. Unset is fresh.

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(name="one_tool_per_pocket", fields=["cell", "pocket"]),
            models.CheckConstraint(name="life_left_not_negative", condition=Q(life_left=None) | Q(life_left__gte=0)),
        ]

    def __str__(self) -> str:
        return self.tool.code


class PreparedTool(models.Model):
    """A tool that is assembled and preset, and lies ready beside the magazine."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="prepared_tools")
    tool = models.OneToOneField(Tool, models.CASCADE, related_name="prepared")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.tool.code
