import re
from datetime import time, timedelta
from itertools import combinations

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q

from planning.models.cell import Cell
from planning.models.fields import ID_LENGTH, TEXT_LENGTH, between, validate_year

SHORTEST_NIGHT = timedelta(hours=2)  # Where the operators are away for less, it is a break.
DAY_MINUTES = 24 * 60
MOST_BREAKS = 12
CREW = ["breaks", "tool_setters", "setters_from", "setters_until"]
CLOCK = re.compile("([01][0-9]|2[0-3]):[0-5][0-9]")
LONGEST_EXTRA_SHIFT = timedelta(days=7)


def minute_of_day(clock: time) -> int:
    return clock.hour * 60 + clock.minute


def minutes_between(start: time, end: time) -> int:
    """An end at or before the start is on the next day."""
    return (minute_of_day(end) - minute_of_day(start)) % DAY_MINUTES or DAY_MINUTES


def clock_spans(breaks: object) -> list[tuple[time, time]]:
    """Of a list like [{"start": "12:00", "end": "12:30"}]."""
    for pause in breaks if isinstance(breaks, list) and len(breaks) <= MOST_BREAKS else [None]:
        clocks = pause if isinstance(pause, dict) else {}
        if clocks.keys() != {"start", "end"} or not all(CLOCK.fullmatch(str(clock)) for clock in clocks.values()):
            raise ValidationError({"breaks": f"Give up to {MOST_BREAKS} breaks, each with a start and an end."})
    assert isinstance(breaks, list)
    return [(time.fromisoformat(pause["start"]), time.fromisoformat(pause["end"])) for pause in breaks]


def _within(span: tuple[time, time], start: time, minutes: float) -> bool:
    offset = minutes_between(start, span[0]) % DAY_MINUTES
    return offset + minutes_between(*span) <= minutes


def _begins_in(clock: time, span: tuple[time, time]) -> bool:
    return minutes_between(span[0], clock) % DAY_MINUTES < minutes_between(*span)


class CrewFields(models.Model):
    """Who is there in a shift besides its operators, and when nobody is. Times are the cell's clock times."""

    breaks = models.JSONField(default=list, blank=True, help_text="The machine cuts on, with nobody there.")
    tool_setters = models.PositiveSmallIntegerField(
        default=0, validators=between(0, 10), help_text="They only prepare tools, and do not make a shift attended."
    )
    setters_from = models.TimeField(
        "tool setters from", null=True, blank=True, help_text="Where they do not work the whole shift."
    )
    setters_until = models.TimeField("tool setters until", null=True, blank=True)

    class Meta:
        abstract = True

    def check_crew(self, start: time, minutes: float) -> None:
        """Of a shift that starts then and is that long."""
        breaks = clock_spans(self.breaks)
        for span in breaks:
            name = f"The break {span[0]:%H:%M}–{span[1]:%H:%M}"
            if timedelta(minutes=minutes_between(*span)) >= SHORTEST_NIGHT:
                raise ValidationError({"breaks": f"{name} lasts two hours or more. Enter an unattended shift for it."})
            if not _within(span, start, minutes):
                raise ValidationError({"breaks": f"{name} does not lie within the shift."})
        if any(_begins_in(one[0], other) or _begins_in(other[0], one) for one, other in combinations(breaks, 2)):
            raise ValidationError({"breaks": "Two breaks overlap."})
        if (self.setters_from is None) != (self.setters_until is None):
            raise ValidationError({"setters_until": "Give both ends of the tool setters' hours, or neither."})
        if self.setters_from is not None and self.setters_until is not None:
            comes_during = minutes_between(start, self.setters_from) % DAY_MINUTES < minutes
            if not comes_during and not _begins_in(start, (self.setters_from, self.setters_until)):
                raise ValidationError({"setters_from": "These hours lie outside the shift."})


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
    """Cancels the weekly shifts that begin on its day, or only takes the people out of them."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="holidays")
    day = models.DateField(validators=[validate_year])
    name = models.CharField(max_length=TEXT_LENGTH, blank=True)
    unattended = models.BooleanField(default=False, help_text="The machine runs on, with nobody there.")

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
