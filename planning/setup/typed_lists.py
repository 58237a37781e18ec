"""Short lists that are typed on one line, such as an operation's tools: `T1, T2 = 4.5, T3`."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from planning.reader.refusal import BadValue
from planning.reader.values.faces import read_faces, written
from planning.reader.values.numbers import DASH, read_number_list
from planning.rulebook.spellings import SIEMENS_CALL, ToolSpellings

ENTRY = re.compile(r' *"((?:[^"]|"")*)" *(?=[,;\r\n]|$)|([^,;\r\n]+)')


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


class FaceList(TypedList):
    def written(self, entry: Any) -> str:
        return written(entry)

    def read(self, part: str) -> list[Any]:
        try:
            return read_faces(part)
        except BadValue as error:
            raise ValidationError("%(cause)s.", params={"cause": error.cause}) from None


class BreakList(TypedList):
    def written(self, entry: Any) -> str:
        return f"{entry['start']}–{entry['end']}"

    def read(self, part: str) -> list[Any]:
        clock = "([01]?[0-9]|2[0-3])[:.]([0-5][0-9])"
        if not (span := re.fullmatch(f"{clock}{DASH}{clock}", part)):
            raise self.unreadable(part)
        return [{"start": f"{span[1]:0>2}:{span[2]}", "end": f"{span[3]:0>2}:{span[4]}"}]


class MinutesByName(TypedList):
    def prepare_value(self, value: Any) -> Any:
        return super().prepare_value(list(value.items()) if isinstance(value, dict) else value)

    def to_python(self, value: Any) -> Any:
        if re.search(r"[=:]\s*\d+,\d+\s*([,;]|$)", value or ""):
            raise ValidationError("Write minutes with a point, as in 42.5.")
        entries = super().to_python(value)
        if twice := [name for name, times in Counter(name for name, _ in entries).items() if times > 1]:
            raise ValidationError("%(name)s is there twice.", params={"name": twice[0]})
        return dict(entries)

    def written(self, entry: Any) -> str:
        return f"{entry[0]} = {entry[1]}".removesuffix(".0")

    def read(self, part: str) -> list[Any]:
        if not (timed := re.fullmatch(r"([^=]*[^=\s]) *[=:] *([0-9]*\.?[0-9]+)( *min)?", part)):
            raise self.unreadable(part)
        return [(name, float(timed[2])) for name in timed[1].split()]


def write_tool_list(tools: Iterable[str], minutes: Mapping[str, float]) -> str:
    def entry(code: str) -> str:
        # The last equals sign is the one that counts, so a name that holds one needs another after it.
        text = f"{code} = {minutes[code]}".removesuffix(".0") if code in minutes else code + " =" * ("=" in code)
        needs_quotes = re.search('[,;"=]', code) or ToolSpellings(()).apart(code, len(codes) == 1) != [code]
        return '"{}"'.format(text.replace('"', '""')) if needs_quotes else text

    codes = list(tools)
    return ", ".join(map(entry, codes))


def read_tool_list(text: str, known: Iterable[str] = ()) -> tuple[list[str], dict[str, float]]:
    """A tab counts as `=`, so two columns of a spreadsheet can be pasted. Blanks separate tools as in a file."""
    if re.search(r"[=\t]\s*\d+,\d", re.sub('"[^"]*"', '""', text)):
        raise ValidationError("Write cutting minutes with a point, as in T2 = 4.5, and a space after each comma.")
    tools, minutes = [], {}
    for entry in _entries(text.strip(), ToolSpellings(known)):
        is_timed = "=" in entry and not ('"' in entry and SIEMENS_CALL.fullmatch(entry))
        code, _, number = (part.strip() for part in (entry if is_timed else f"{entry}=").rpartition("="))
        tools.append(code)
        try:
            if number:
                minutes[code] = float(number)
        except ValueError:
            raise ValidationError(f"The cutting minutes of {code} are not a number: {number}") from None
    return tools, minutes


def _entries(text: str, known: ToolSpellings) -> Iterator[str]:
    is_alone = not re.search("[,;\t\r\n]", text)
    for quoted, plain in ENTRY.findall(text):
        if quoted:
            yield quoted.replace('""', '"')
        elif entry := re.sub(r" *[=\t] *", "=", plain.strip(" ")).strip():
            name, _, minutes = entry.rpartition("=")
            yield from [entry] if known.fitting(name) and " " not in minutes else known.apart(entry, is_alone)
