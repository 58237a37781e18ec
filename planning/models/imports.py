from django.db import models
from django.db.models import Q
from django.utils import timezone

from planning.models.cell import Cell
from planning.models.fields import ID_LENGTH, TEXT_LENGTH, SaidField
from planning.models.orders import Order
from planning.reader.kinds import KINDS

IMPORT_KINDS = [(kind, kind) for kind in KINDS]


class ImportRun(models.Model):
    """A file that was offered, and what came of it."""

    class Outcome(models.TextChoices):
        IMPORTED = "imported"
        REFUSED = "refused"
        WAITING = "waiting", "Waits for confirmation"
        DISCARDED = "discarded"
        CHECKED = "checked"  # Only reported, and never stored.

    class Source(models.TextChoices):
        UPLOAD = "upload"
        API = "api", "API"
        COMMAND = "command"

    BULKY = ("content", "changes", "changes_said", "faults", "faults_said", "notes", "notes_said", "glance", "lacking")

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="imports")
    kind = models.CharField(max_length=12, choices=IMPORT_KINDS)
    at = models.DateTimeField(default=timezone.now)
    who = models.CharField(max_length=TEXT_LENGTH)
    source = models.CharField(max_length=8, choices=Source)
    filename = models.CharField(max_length=TEXT_LENGTH, blank=True)
    partial = models.BooleanField(default=False)  # Adds and changes, and closes nothing that it does not name.
    outcome = models.CharField(max_length=10, choices=Outcome)
    summary = models.TextField()
    summary_said = SaidField()
    question = models.TextField(blank=True)  # What must be confirmed first.
    question_said = SaidField()
    counts = models.JSONField(default=dict)
    changes = models.JSONField(default=list)
    changes_said = SaidField()
    notes = models.JSONField(default=list)
    notes_said = SaidField()
    sample = models.JSONField(default=list)  # The first rows, as they were understood.
    faults = models.JSONField(default=list)
    faults_said = SaidField()
    skipped = models.JSONField(default=list)  # The orders in the bad rows of a list that was taken; "" if unreadable.
    unknown_statuses = models.JSONField(default=list)
    lacking = models.JSONField(default=dict)  # The tools and fixtures that it names and the cell does not have.

    # Kept only while it waits, or while a refused upload can still be read in another way.
    glance = models.JSONField(default=dict)  # The top of the file, as it stands.
    content = models.BinaryField(default=b"")
    stated = models.JSONField(default=dict)  # Encoding and the like, where the sender gave them.
    fingerprint = models.CharField(max_length=64, blank=True)  # Of the changes that the preview showed.

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["cell", "kind", "outcome"])]

    def __str__(self) -> str:
        return f"{self.kind}: {self.summary}"


class FileLayout(models.Model):
    """A site's column mapping and settings for one kind of file."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="file_layouts")
    kind = models.CharField(max_length=12, choices=IMPORT_KINDS)
    columns = models.JSONField(default=dict, blank=True)
    skip_rows = models.PositiveSmallIntegerField(default=0)
    encoding = models.CharField(max_length=ID_LENGTH, blank=True)
    date_order = models.CharField(max_length=3, blank=True)
    decimal_mark = models.CharField(max_length=1, blank=True)
    sheet = models.CharField(max_length=ID_LENGTH, blank=True)
    time_unit = models.CharField(max_length=8, blank=True)
    time_per = models.CharField(max_length=8, blank=True)
    ignore = models.JSONField(default=list, blank=True)  # Headings that are not to be asked about.
    statuses = models.JSONField(default=dict, blank=True)  # What the ERP's words mean. Those of orders hold for jobs.
    device = models.CharField(max_length=TEXT_LENGTH, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_layout_per_kind", fields=["cell", "kind"])]

    def __str__(self) -> str:
        return self.kind


class ErpListing(models.Model):
    """What the daily list last said of an order, where the order itself does not tell."""

    order = models.OneToOneField(Order, models.CASCADE, primary_key=True, related_name="listing")
    item = models.CharField(max_length=ID_LENGTH)
    quantity = models.PositiveIntegerField()  # Still open in the ERP; 0 once it is complete, cancelled or unnamed.
    received = models.PositiveIntegerField(null=True, blank=True)  # Unset where the list has no such column.
    received_before_release = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.quantity} of {self.item}"

    @property
    def total(self) -> int:
        """What the ERP asks of the cell, with the parts that it is known to have received since the release."""
        return self.quantity + (0 if self.received is None else self.received - self.received_before_release)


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
