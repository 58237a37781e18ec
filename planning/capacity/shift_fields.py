"""An extra shift as the API suggests it."""

from rest_framework import serializers


class SuggestedShiftSerializer(serializers.Serializer):
    name = serializers.CharField()
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    operators = serializers.IntegerField()
