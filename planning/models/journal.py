from typing import Self

from django.db import models
from django.utils import timezone

from planning.models.cell import Cell
from planning.models.fields import ID_LENGTH, TEXT_LENGTH, SaidField


class Action(models.Model):
    """Who did what, and when. The name is kept as text, so that it outlives the account."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="actions")
    at = models.DateTimeField(default=timezone.now)
    who = models.CharField(max_length=TEXT_LENGTH)
    kind = models.CharField(max_length=ID_LENGTH)
    order = models.CharField(max_length=ID_LENGTH, blank=True)
    text = models.TextField()
    text_said = SaidField()

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["cell", "order"]), models.Index(fields=["cell", "id"])]

    def __str__(self) -> str:
        return f"{self.who}: {self.text}"


class Event(models.Model):
    """An entry of the feed that the ERP polls. Numbers run from 1 per cell, and skip only `LostEvents`."""

    class Kind(models.TextChoices):
        RELEASED = "released"
        WITHDRAWN = "withdrawn"
        STARTED = "started"
        LOAD_DONE = "load_done"
        SCRAPPED = "scrapped"
        FINISHED = "finished"
        UNDONE = "undone"  # Takes back an earlier event, which a poller may have read already.

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="events")
    number = models.PositiveBigIntegerField()
    at = models.DateTimeField(default=timezone.now)
    kind = models.CharField(max_length=16, choices=Kind)
    order = models.CharField(max_length=ID_LENGTH)
    details = models.JSONField(default=dict)

    class Meta:
        ordering = ["number"]
        indexes = [models.Index(fields=["cell", "order", "number"])]
        constraints = [models.UniqueConstraint(name="event_number_unique", fields=["cell", "number"])]

    def __str__(self) -> str:
        return f"{self.number} {self.kind} {self.order}"


class LostEventsQuerySet(models.QuerySet["LostEvents"]):
    def holding(self, number: int) -> Self:
        return self.filter(first__lte=number, last__gte=number)


class LostEvents(models.Model):
    """Numbers that the ERP may hold from before a restore, for events that the site no longer has."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="lost_events")
    first = models.PositiveBigIntegerField()
    last = models.PositiveBigIntegerField()
    known_until = models.PositiveBigIntegerField()  # The newest event that was left.

    objects = LostEventsQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"


class Submission(models.Model):
    """A request that was carried out. Nothing in it can be read without the request itself."""

    key = models.CharField(max_length=64, primary_key=True)
    fingerprint = models.CharField(max_length=64)
    made_at = models.DateTimeField(default=timezone.now, db_index=True)
    reply = models.BinaryField(default=b"")  # Empty from the change's commit until the answer is known.

    def __str__(self) -> str:
        return f"submission of {self.made_at}"
