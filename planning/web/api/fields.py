from datetime import datetime
from typing import Any, cast

from rest_framework import serializers
from rest_framework.fields import SkipField

from planning.models.cell import validate_year


class RoundedField(serializers.FloatField):
    def to_representation(self, value: float) -> float:  # type: ignore[override]
        return round(value, 4)


class MomentField(serializers.DateTimeField):
    def enforce_timezone(self, value: datetime) -> datetime:
        # The framework overflows on the first and last day of the calendar where no offset is given.
        validate_year(value)
        return super().enforce_timezone(value)


class MachineField(serializers.CharField):
    """A machine's code, read from its number. A cell with one machine leaves the field out."""

    def __init__(self, **options: Any) -> None:
        usual: dict[str, Any] = {
            "required": False,
            "allow_null": True,
            "help_text": "Only in a cell with several machines.",
        }
        super().__init__(**usual | options)

    def get_attribute(self, instance: Any) -> str | None:
        shared = cast(dict[str, Any], self.context)
        if "machines" not in shared:
            shared["machines"] = shared["view"].cell.machines
        if not shared["machines"].several:
            raise SkipField
        return shared["machines"].label(super().get_attribute(instance)) or None
