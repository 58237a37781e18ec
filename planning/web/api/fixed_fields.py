"""A resource may be sent back whole, but a new value for a field that cannot change is refused, not ignored."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

from rest_framework.exceptions import ValidationError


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
