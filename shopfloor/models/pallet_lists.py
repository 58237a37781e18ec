from django.db import models
from django.utils import timezone

from planning.models import Cell
from planning.models.fields import TEXT_LENGTH

VERSION_LENGTH = 6


class PalletList(models.Model):
    """A list for the pool's controller, kept from when it is first shown, since that is the one that gets keyed."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="pallet_lists")
    version = models.CharField(max_length=VERSION_LENGTH)
    start = models.DateTimeField()  # Of its unattended stretch.
    end = models.DateTimeField()
    lines = models.JSONField(default=list, blank=True)
    shown_at = models.DateTimeField(default=timezone.now)

    # While it is the one in the controller.
    handed_over_at = models.DateTimeField(null=True, blank=True)
    handed_over_by = models.CharField(max_length=TEXT_LENGTH, blank=True)
    revision = models.PositiveBigIntegerField(default=0)  # Of the cell. Only plans of a later one know of it.
    ran_before = models.JSONField(default=list, blank=True)  # Machine and pallet, if it was keyed in mid-stretch.

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(name="pallet_list_unique", fields=["cell", "end", "version"])]

    def __str__(self) -> str:
        return self.version
