"""What the fields of all tables may hold."""

import math
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db.models import JSONField, Model
from django.db.models.query_utils import DeferredAttribute

from planning.reader.limits import MAX_FACE_LENGTH, MAX_ID_LENGTH, MAX_NUMBER, MAX_TEXT_LENGTH
from planning.rulebook.saying import code_of, with_code

ID_LENGTH, TEXT_LENGTH, HIGHEST_NUMBER = MAX_ID_LENGTH, MAX_TEXT_LENGTH, MAX_NUMBER
FACE_LENGTH = MAX_FACE_LENGTH
YEARS = range(2000, 2200)

validate_code = RegexValidator(r"[\x00-\x1f]", "Write it on one line, without tabs.", inverse_match=True)
validate_machine_code = RegexValidator(r"\A[\w.-]+\Z", "Use letters, digits, points, - and _ only.")


def validate_number(value: float) -> None:
    # NaN is neither below a minimum nor above a maximum.
    if isinstance(value, float) and math.isnan(value):
        raise ValidationError("Enter a number.")


def between(low: float, high: float) -> list[Callable[[Any], None]]:
    return [MinValueValidator(low), MaxValueValidator(high), validate_number]


def validate_pallets(numbers: object) -> None:
    """A number stands once for each face."""
    if not isinstance(numbers, list) or not all(type(one) is int and 1 <= one <= HIGHEST_NUMBER for one in numbers):
        raise ValidationError(f"Give whole numbers from 1 to {HIGHEST_NUMBER}.")


def validate_numbers(numbers: list[int]) -> None:
    """Of pockets."""
    validate_pallets(numbers)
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


def stored_beside(text: object) -> dict[str, Any] | None:
    """The check tells when a program that knows no codes has since written another text."""
    if isinstance(text, list | dict):
        return {"within": within} if (within := list(_stored_within(text))) else None
    code = code_of(text)
    return code and code | {"check": _check(str(text))}


def _check(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))


def _stored_within(value: object) -> Iterator[dict[str, Any]]:
    if isinstance(value, list | tuple | dict):
        for one in value.values() if isinstance(value, dict) else value:
            yield from _stored_within(one)
    elif stored := stored_beside(value):
        yield stored


def _given_back(value: Any, by_check: Mapping[int, dict[str, Any]]) -> Any:
    if isinstance(value, list):
        return [_given_back(one, by_check) for one in value]
    if isinstance(value, dict):
        return {name: _given_back(one, by_check) for name, one in value.items()}
    return with_code(value, by_check.get(_check(value))) if isinstance(value, str) else value


class GivesTheTextItsCode(DeferredAttribute):
    def __set__(self, row: Model, stored: dict[str, Any] | None) -> None:
        own, name = vars(row), self.field.attname
        own[name], text = stored, name.removesuffix("_said")
        if stored and text in own:
            own[text] = _given_back(own[text], {one["check"]: one for one in stored.get("within", [stored])})


class SaidField(JSONField):
    """Declared as `text_said` after a field `text`, it stores that sentence's code and values, and gives them back.

    After a JSON field, it does so for each sentence in that.
    """

    descriptor_class = GivesTheTextItsCode

    def __init__(self, **options: Any) -> None:
        options.update(null=True, blank=True, editable=False)
        super().__init__(**options)

    def pre_save(self, model_instance: Model, add: bool) -> Any:
        stored = stored_beside(getattr(model_instance, self.attname.removesuffix("_said")))
        vars(model_instance)[self.attname] = stored
        return stored


def with_codes(model: type[Model], values: Mapping[str, Any]) -> dict[str, Any]:
    """For `update`, which asks no field what else it stores."""
    beside = {f"{name}_said": stored_beside(text) for name, text in values.items() if hasattr(model, f"{name}_said")}
    return {**values, **beside}
