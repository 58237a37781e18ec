from django.db import models
from django.db.models import F, Q

from planning.models.cell import ID_LENGTH, TEXT_LENGTH, Cell, between, validate_code


class Tool(models.Model):
    cell = models.ForeignKey(Cell, models.CASCADE, related_name="tools")
    code = models.CharField("tool", max_length=ID_LENGTH, validators=[validate_code])
    description = models.CharField(max_length=TEXT_LENGTH, blank=True)
    slots = models.PositiveSmallIntegerField(
        default=1, validators=between(1, 9), help_text="3 for a wide tool that blocks both neighbours."
    )
    permanent = models.BooleanField(default=False, help_text="A standard tool that never leaves the magazine.")
    life_minutes = models.FloatField(
        null=True, blank=True, validators=between(0.1, 1_000_000), help_text="Of one fresh copy. Empty is unmonitored."
    )
    copies = models.PositiveSmallIntegerField(
        default=1, validators=between(1, 20), help_text="Sister copies are loaded together, and each takes slots."
    )
    out_of_service = models.BooleanField(default=False)

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(
                name="tool_code_unique", fields=["cell", "code"], violation_error_message="This tool exists already."
            ),
            models.CheckConstraint(name="tool_takes_room", condition=Q(slots__gt=0, copies__gt=0)),
            models.CheckConstraint(name="tool_life_positive", condition=Q(life_minutes=None) | Q(life_minutes__gt=0)),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def total_slots(self) -> int:
        return self.slots * self.copies


class Fixture(models.Model):
    """A type of fixture, and how many of it the cell has."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="fixtures")
    code = models.CharField("fixture", max_length=ID_LENGTH, validators=[validate_code])
    count = models.PositiveSmallIntegerField(default=1, validators=between(0, 100))
    out_of_service = models.PositiveSmallIntegerField(default=0, validators=between(0, 100))

    class Meta:
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(
                name="fixture_code_unique",
                fields=["cell", "code"],
                violation_error_message="This fixture exists already.",
            ),
            models.CheckConstraint(
                name="fixtures_out_within_count",
                condition=Q(out_of_service__lte=F("count")),
                violation_error_message="More fixtures are out of service than there are.",
            ),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def in_service(self) -> int:
        return self.count - self.out_of_service
