"""An order's date as the API and the spreadsheets give it."""

from datetime import date, datetime
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from planning.forecast.expected import Expected
from planning.rulebook.saying import code_of
from planning.web.api.schema import SAID

COLUMNS = ("expected", "expected_if_ready", "expected_days_late", "expected_reason", "forecast_at")


def as_columns(expected: Expected | None) -> tuple[object, ...]:
    one = expected or Expected()
    made = one.made_at and f"{timezone.localtime(one.made_at):%Y-%m-%d %H:%M}"
    return one.day, one.if_ready, one.days_late if one.day else None, one.reason, made


class ExpectedFields(serializers.Serializer):
    expected = serializers.SerializerMethodField(
        help_text="The working day by whose end the whole lot is off the machine, by the forecast. "
        "Null where that cannot be known, while it is being worked out, and for an order that has ended."
    )
    expected_if_ready = serializers.SerializerMethodField(
        help_text="What `expected` would be, for an order that is not ready and has no date for that."
    )
    expected_days_late = serializers.SerializerMethodField(
        help_text="Working days after the ERP's date; 0 is on time. Null where `expected` is."
    )
    expected_reason = serializers.SerializerMethodField(help_text="Why it is late, or why it has no date.")
    expected_reason_said = serializers.SerializerMethodField()
    forecast_at = serializers.SerializerMethodField(
        help_text="When the forecast was made. Null until one has the order as it is now."
    )

    def expected_of(self, instance: Any) -> Expected:
        raise NotImplementedError

    def get_expected(self, instance: Any) -> date | None:
        return self.expected_of(instance).day

    def get_expected_if_ready(self, instance: Any) -> date | None:
        return self.expected_of(instance).if_ready

    def get_expected_days_late(self, instance: Any) -> int | None:
        expected = self.expected_of(instance)
        return expected.days_late if expected.day else None

    def get_expected_reason(self, instance: Any) -> str:
        return self.expected_of(instance).reason

    @extend_schema_field(SAID)
    def get_expected_reason_said(self, instance: Any) -> dict[str, Any] | None:
        return code_of(self.expected_of(instance).reason)

    def get_forecast_at(self, instance: Any) -> datetime | None:
        made_at = self.expected_of(instance).made_at
        return made_at and timezone.localtime(made_at)
