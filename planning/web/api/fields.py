"""Fields and filters that several resources have."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any, cast

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.fields import SkipField

from planning.models.fields import validate_year
from planning.rulebook.saying import code_of
from planning.web.api.schema import SAID


@extend_schema_field(SAID)
class SaidCodeField(serializers.ReadOnlyField):
    """Beside a sentence, which is its `source`."""

    def to_representation(self, value: str) -> dict[str, Any] | None:
        return code_of(value)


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
        options.setdefault("help_text", "Only in a cell with several machines.")
        super().__init__(**{"required": False, "allow_null": True, **options})

    def get_attribute(self, instance: Any) -> str | None:
        shared = cast(dict[str, Any], self.context)
        if "machines" not in shared:
            shared["machines"] = shared["view"].cell.machines
        if not shared["machines"].several:
            raise SkipField
        return shared["machines"].label(super().get_attribute(instance)) or None


class MachineFilter(filters.CharFilter):
    """By a machine's code, for rows that hold its number."""

    def filter(self, rows: QuerySet[Any], code: str) -> QuerySet[Any]:
        if not code:
            return rows
        cell = self.parent.request.parser_context["view"].cell
        return rows.filter(**{self.field_name: cell.machines.named(code).number})


def refuse_changes(sent: Any, shown: Mapping[str, Any], writer: Any) -> None:
    """`shown` is the resource as GET gives it, and the serializer `writer` has the fields that can change."""
    fixed = shown.keys() - {name for name, field in writer.fields.items() if not field.read_only}
    names = [name for name in sent if name in fixed] if isinstance(sent, Mapping) else []
    if changed := [name for name in names if not is_same(sent[name], shown[name])]:
        raise ValidationError(dict.fromkeys(changed, "This cannot be changed here. Leave it out, or send it as it is."))


def is_same(sent: Any, shown: Any) -> bool:
    """A time may come back with another offset, and a code as a number."""
    if isinstance(sent, str) and isinstance(shown, str) and "T" in shown:
        with suppress(ValueError):
            return datetime.fromisoformat(sent) == datetime.fromisoformat(shown)
    return sent == shown or (type(sent) is int and str(sent) == shown)
