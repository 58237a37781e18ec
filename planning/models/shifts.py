from datetime import time, timedelta

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q

from planning.models.cell import ID_LENGTH, TEXT_LENGTH, Cell, between, validate_year
from planning.models.crew import CrewFields, minutes_between

LONGEST_EXTRA_SHIFT = timedelta(days=7)


class Weekday(models.IntegerChoices):
    MONDAY = 0
    TUESDAY = 1
    WEDNESDAY = 2
    THURSDAY = 3
    FRIDAY = 4
    SATURDAY = 5
    SUNDAY = 6


class ShiftPattern(CrewFields):
    """A weekly shift in the cell's clock time. One that ends at or before its start ends on the next day."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="shift_patterns")
    weekday = models.PositiveSmallIntegerField(choices=Weekday)
    name = models.CharField(max_length=ID_LENGTH)
    start = models.TimeField()
    end = models.TimeField(help_text="An end before the start is on the next day.")
    operators = models.PositiveSmallIntegerField(default=1, validators=between(0, 10), help_text="0 is unattended.")

    class Meta:
        ordering = ["weekday", "start"]
        constraints = [
            models.UniqueConstraint(
                name="one_shift_per_start",
                fields=["cell", "weekday", "start"],
                violation_error_message="Another shift starts at that time.",
            ),
            models.CheckConstraint(name="shift_weekday_exists", condition=Q(weekday__lte=6)),
        ]

    def __str__(self) -> str:
        return f"{self.get_weekday_display()} {self.name} {self.start:%H:%M}–{self.end:%H:%M}"

    def clean(self) -> None:
        if isinstance(self.start, time) and isinstance(self.end, time):
            self.check_crew(self.start, minutes_between(self.start, self.end))


class Holiday(models.Model):
    """Cancels the weekly shifts that begin on its day."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="holidays")
    day = models.DateField(validators=[validate_year])
    name = models.CharField(max_length=TEXT_LENGTH, blank=True)

    class Meta:
        ordering = ["day"]
        constraints = [models.UniqueConstraint(name="one_holiday_per_day", fields=["cell", "day"])]

    def __str__(self) -> str:
        return f"{self.day} {self.name}".strip()


class ExtraShift(CrewFields):
    """Overtime or weekend work. It takes the place of whatever weekly shift it overlaps."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="extra_shifts")
    name = models.CharField(max_length=ID_LENGTH, default="overtime")
    start = models.DateTimeField(validators=[validate_year])
    end = models.DateTimeField(validators=[validate_year])
    operators = models.PositiveSmallIntegerField(default=1, validators=between(0, 10), help_text="0 is unattended.")

    class Meta:
        ordering = ["start"]
        constraints = [
            models.CheckConstraint(
                name="extra_shift_ends_after_start",
                condition=Q(end__gt=F("start")),
                violation_error_message="A shift must end after it starts.",
            )
        ]

    def __str__(self) -> str:
        start, end = self.start.astimezone(self.cell.zone), self.end.astimezone(self.cell.zone)
        return f"{self.name}, {start:%a %d %b %H:%M} to {end:%a %d %b %H:%M}"

    def clean(self) -> None:
        if self.start and self.end and self.end - self.start > LONGEST_EXTRA_SHIFT:
            raise ValidationError({"end": f"An extra shift lasts {LONGEST_EXTRA_SHIFT.days} days at most."})
        if self.cell_id and self.start and self.end and self.start < self.end:
            self.check_crew(self.start.astimezone(self.cell.zone).time(), (self.end - self.start).total_seconds() / 60)
