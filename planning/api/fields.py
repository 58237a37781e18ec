from rest_framework import serializers


class RoundedField(serializers.FloatField):
    def to_representation(self, value: float) -> float:  # type: ignore[override]
        return round(value, 4)
