from django.db import models
from django.utils import timezone

from planning.models import Cell
from planning.models.cell import TEXT_LENGTH


class HandOverNote(models.Model):
    """What one shift tells the next. It stays on the terminal until somebody says that they have read it."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="hand_over_notes")
    at = models.DateTimeField(default=timezone.now)
    who = models.CharField(max_length=TEXT_LENGTH)
    text = models.TextField(max_length=1000)
    read_at = models.DateTimeField(null=True, blank=True)
    read_by = models.CharField(max_length=TEXT_LENGTH, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.text
