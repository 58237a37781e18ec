"""Form fields for short lists that are typed on one line."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from planning.reader.refusal import BadValue
from planning.reader.values.lists import DASH, read_number_list


class TypedList(forms.CharField):
    """Of words, with commas between them."""

    def __init__(self, example: str, **options: Any) -> None:
        widget = forms.TextInput({"placeholder": f"As in {example}", "autocomplete": "off"})
        super().__init__(required=False, widget=widget, **options)
        self.example = example

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(map(self.written, value)) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        parts = (part.strip() for part in re.split("[,;]", super().to_python(value) or ""))
        return [entry for part in parts if part for entry in self.read(part)]

    def has_changed(self, initial: Any, data: Any) -> bool:
        return (self.prepare_value(initial) or "") != (data or "").strip()

    def written(self, entry: Any) -> str:
        return str(entry)

    def read(self, part: str) -> list[Any]:
        return [part]

    def unreadable(self, part: str) -> ValidationError:
        named = {"part": part[:40], "example": self.example}
        return ValidationError("Cannot read “%(part)s”. Write it as in %(example)s.", params=named)


class NumberList(TypedList):
    def read(self, part: str) -> list[Any]:
        try:
            return read_number_list(part)
        except BadValue:
            raise self.unreadable(part) from None


class BreakList(TypedList):
    def written(self, entry: Any) -> str:
        return f"{entry['start']}–{entry['end']}"

    def read(self, part: str) -> list[Any]:
        clock = "([01]?[0-9]|2[0-3])[:.]([0-5][0-9])"
        if not (span := re.fullmatch(f"{clock}{DASH}{clock}", part)):
            raise self.unreadable(part)
        return [{"start": f"{span[1]:0>2}:{span[2]}", "end": f"{span[3]:0>2}:{span[4]}"}]
