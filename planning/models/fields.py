"""What the fields of all tables may hold."""

import math
from collections import Counter
from collections.abc import Callable
from datetime import date
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator

ID_LENGTH = 40
TEXT_LENGTH = 200
HIGHEST_NUMBER = 9999
YEARS = range(2000, 2200)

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
