"""The account of a night, as the terminal's API and the release preview give it."""

from rest_framework import serializers

from planning.rulebook.night_limits.obstacles import Limit
from planning.web.api.fields import RoundedField, SaidCodeField


class PortionSerializer(serializers.Serializer):
    order = serializers.CharField()
    more = serializers.IntegerField(source="quantity", help_text="The parts that the remedy adds.")
    quantity = serializers.IntegerField(source="total", help_text="To release, with those that the request named.")
    of = serializers.IntegerField(source="listed", help_text="The parts on the daily list.")


class NightLimitSerializer(serializers.Serializer):
    limit = serializers.ChoiceField([limit.value for limit in Limit])
    why = serializers.CharField()
    why_said = SaidCodeField(source="why")
    remedy = serializers.CharField(allow_blank=True, help_text="Empty where none is known.")
    remedy_said = SaidCodeField(source="remedy")
    gain_hours = RoundedField()
    release = PortionSerializer(many=True, help_text="Where the remedy is a release: its `orders` and `parts`.")


class NightAccountSerializer(serializers.Serializer):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    planned_hours = RoundedField(help_text="Of all machines together, as are those that are available.")
    available_hours = RoundedField()
    full = serializers.BooleanField(source="is_full")
    pallets = serializers.IntegerField(help_text="That are in service and have a place.")
    empty_pallets = serializers.IntegerField()
    empty_faces = serializers.IntegerField(help_text="On the tombstones that the night does cut.")
    limits = NightLimitSerializer(many=True, help_text="The one with the best remedy first. A full night has none.")
