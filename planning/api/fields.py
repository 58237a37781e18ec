from datetime import datetime

from rest_framework import serializers

from planning.models.cell import validate_year


class RoundedField(serializers.FloatField):
    def to_representation(self, value: float) -> float:  # type: ignore[override]
        return round(value, 4)


class MomentField(serializers.DateTimeField):
    def enforce_timezone(self, value: datetime) -> datetime:
        # The framework overflows on the first and last day of the calendar where no offset is given.
        validate_year(value)
        return super().enforce_timezone(value)
