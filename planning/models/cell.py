import math
import secrets
from collections import Counter
from collections.abc import Callable
from datetime import date
from functools import cache
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo, available_timezones

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import Q

if TYPE_CHECKING:
    from planning.models.machines import Machines

ID_LENGTH = 40
TEXT_LENGTH = 200
HIGHEST_NUMBER = 9999
YEARS = range(2000, 2200)
FIRST_MACHINE = 1

validate_code = RegexValidator(r"[\x00-\x1f]", "Write it on one line, without tabs.", inverse_match=True)
validate_machine_code = RegexValidator(r"\A[\w.-]+\Z", "Use letters, digits, points, - and _ only.")


def validate_number(value: float) -> None:
    # NaN is neither below a minimum nor above a maximum.
    if isinstance(value, float) and math.isnan(value):
        raise ValidationError("Enter a number.")


def between(low: float, high: float) -> list[Callable[[Any], None]]:
    return [MinValueValidator(low), MaxValueValidator(high), validate_number]


def validate_numbers(numbers: object) -> None:
    """Of pockets or pallets."""
    if not isinstance(numbers, list) or not all(type(one) is int and 1 <= one <= HIGHEST_NUMBER for one in numbers):
        raise ValidationError(f"Give whole numbers from 1 to {HIGHEST_NUMBER}.")
    if repeated := [number for number, times in Counter(numbers).items() if times > 1]:
        raise ValidationError(f"Number {repeated[0]} is there twice.")


def validate_codes(codes: object) -> None:
    if not isinstance(codes, list) or not all(isinstance(code, str) and 0 < len(code) <= ID_LENGTH for code in codes):
        raise ValidationError(f"Give names of 1 to {ID_LENGTH} characters.")
    for code in codes:
        validate_code(code)


def validate_year(day: date) -> None:
    if day.year not in YEARS:
        raise ValidationError(f"The year must be from {YEARS[0]} to {YEARS[-1]}.")


@cache
def time_zones() -> list[str]:
    return sorted(available_timezones() - {"localtime", "Factory"})


def validate_time_zone(name: str) -> None:
    if name not in time_zones():
        raise ValidationError("%(name)s is not a time zone. Use a name like Europe/Amsterdam.", params={"name": name})


def new_badge_key() -> str:
    return secrets.token_hex(16)


class Method(models.TextChoices):
    BEST = "best", "Optimised"
    STEPWISE = "stepwise", "Shift by shift"
    DUE_DATE = "due-date", "By due date"


class ReleaseMethod(models.TextChoices):
    BEST = "best", "Optimised"
    RULE = "rule", "By critical ratio"


class DateOrder(models.TextChoices):
    DAY_FIRST = "day-first", "Day first (31-12-2027)"
    MONTH_FIRST = "month-first", "Month first (12/31/2027)"


class MachineFields(models.Model):
    """What belongs to a machining centre rather than to the pallet pool and the people around it."""

    magazine_slots = models.PositiveIntegerField(default=110, validators=between(1, 1000))
    ring = models.BooleanField(
        "the magazine is a ring", default=False, help_text="A chain or drum, whose last pocket is next to the first."
    )
    blocked_pockets = models.JSONField(
        default=list, blank=True, validators=[validate_numbers], help_text="No tool may sit in them or cover them."
    )
    change_stops_machine = models.BooleanField(
        "the machine stops for tool changes", default=False, help_text="The magazine cannot be opened while it cuts."
    )
    control_chooses_pockets = models.BooleanField(
        "the control chooses the pockets", default=False, help_text="Plans then name no pocket, and move no tool."
    )
    workload_limit_hours = models.FloatField(
        default=40, validators=between(1, 2000), help_text="Released, unfinished machining time. About two days."
    )
    permanent_tools = models.JSONField(
        default=list, blank=True, validators=[validate_codes], help_text="Beside those that are permanent everywhere."
    )
    device = models.CharField(
        "MTConnect device", max_length=TEXT_LENGTH, blank=True, help_text="Its deviceUuid, by which imports know it."
    )
    tools_out = models.JSONField(default=list, blank=True, editable=False)  # Out of service here, but not everywhere.

    class Meta:
        abstract = True

    @property
    def magazine_room(self) -> int:
        return self.magazine_slots - len(self.blocked_pockets)

    def clean(self) -> None:
        listed = self.blocked_pockets if isinstance(self.blocked_pockets, list) else []
        if beyond := [pocket for pocket in listed if isinstance(pocket, int) and pocket > self.magazine_slots]:
            raise ValidationError({"blocked_pockets": f"The magazine has no pocket {beyond[0]}."})


class Cell(MachineFields):
    """A pallet pool with its clamping station. Its own machine fields are those of its first machining centre."""

    code = models.CharField(
        max_length=20,
        unique=True,
        error_messages={"unique": "There is a cell with this code already."},
        validators=[RegexValidator(r"\A[A-Za-z0-9_-]+\Z", "Use letters, digits, - and _ only.")],
        help_text="Short name, used in addresses and by the ERP.",
    )
    name = models.CharField(max_length=TEXT_LENGTH)
    time_zone = models.CharField(max_length=64, default="Europe/Amsterdam", validators=[validate_time_zone])
    date_order = models.CharField(
        "dates in imported files",
        max_length=12,
        choices=DateOrder,
        blank=True,
        help_text="Settles dates such as 03-04-2027 where the file itself does not.",
    )

    machine_code = models.CharField(max_length=20, default="M1", validators=[validate_machine_code])
    pallet_places = models.PositiveIntegerField(default=6, validators=between(1, 100))

    clamp_minutes = models.FloatField(default=10, validators=between(0, 240))
    unclamp_minutes = models.FloatField(default=5, validators=between(0, 240))
    prepare_tool_minutes = models.FloatField(default=8, validators=between(0, 240), help_text="Assemble and preset.")
    change_tool_minutes = models.FloatField(default=2, validators=between(0, 240))
    refurbish_tool_minutes = models.FloatField(default=4, validators=between(0, 240))

    floor_places = models.PositiveIntegerField(
        default=20, validators=between(1, 2000), help_text="Orders whose material fits beside the cell."
    )
    lead_days = models.PositiveIntegerField(
        "working days until due", default=2, validators=between(0, 30), help_text="2 makes a release on day X due X+2."
    )
    release_method = models.CharField("proposal", max_length=12, choices=ReleaseMethod, default=ReleaseMethod.BEST)

    method = models.CharField("planning method", max_length=12, choices=Method, default=Method.BEST)
    search_seconds = models.FloatField(
        default=10, validators=between(0.1, 300), help_text="How long the optimised method looks for a better plan."
    )
    reserve_minutes = models.FloatField(
        default=20,
        validators=between(0, 240),
        help_text="Slack before the operators leave and before each due time, so that a small delay changes nothing.",
    )
    idle_weight = models.FloatField(
        default=1, validators=between(0, 1000), help_text="Cost of a minute of standstill in the first 24 hours."
    )
    insertion_weight = models.FloatField(
        default=10, validators=between(0, 1000), help_text="Cost of inserting a tool, in minutes."
    )
    late_weight = models.FloatField(
        default=20, validators=between(0, 1000), help_text="Cost of each minute that an order is late."
    )

    # Counts changes to anything a plan is made from, so that a plan of an older state is recognised.
    revision = models.PositiveBigIntegerField(default=0, editable=False)
    # Keys the hashes of badges and PINs. Unlike the site's secret key, it comes back with a restored database.
    badge_key = models.CharField(max_length=32, default=new_badge_key, editable=False)

    class Meta:
        ordering = ["code"]
        constraints = [
            models.CheckConstraint(
                name="cell_sizes_positive",
                condition=Q(magazine_slots__gt=0, pallet_places__gt=0, floor_places__gt=0, workload_limit_hours__gt=0),
            ),
            models.CheckConstraint(
                name="cell_task_minutes_not_negative",
                condition=Q(
                    clamp_minutes__gte=0,
                    unclamp_minutes__gte=0,
                    prepare_tool_minutes__gte=0,
                    change_tool_minutes__gte=0,
                    refurbish_tool_minutes__gte=0,
                ),
            ),
        ]

    def __str__(self) -> str:
        return self.code

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def machines(self) -> "Machines":
        from planning.models.machines import Machines  # It needs this class.

        return Machines.of(self)
