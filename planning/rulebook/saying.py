"""Refusals, reasons and history as a code with values. Each feature words its own in a file `sentences.toml`."""

import tomllib
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from functools import cache
from math import isfinite
from pathlib import Path
from string import Formatter
from typing import Any

ROOT = Path(__file__).parents[2]
AS_THEY_ARE = (str, int)  # The short way for these matters to an import, which has a sentence for each row.


class Said(str):
    """A sentence in English, which keeps its code and its values. Whatever is cut or glued from it is plain text."""

    key: str  # Not `code`, which the API's framework would take for that of an error.
    values: dict[str, Any]  # As JSON.


class term(str):
    """As a value: a label that stands elsewhere in the product, such as a field's, and so is no user's text."""


def say(code: str, /, **values: object) -> str:
    """A value is text, a number, a time, another sentence, or a list of those. Anything else stands for its text."""
    plain = {name: value if type(value) in AS_THEY_ARE else _as_json(value) for name, value in values.items()}
    return _said(worded(code, plain), code, plain)


def clauses(parts: Sequence[str]) -> str:
    """With semicolons between them."""
    return say("general.clauses", parts=parts) if len(parts) > 1 else next(iter(parts), "")


def clauses_of(text: str) -> list[str]:
    """The reverse of `clauses`, with each part whole even where the text was shortened."""
    if not isinstance(text, Said) or text.key != "general.clauses":
        return [text]
    return [part if isinstance(part, str) else with_code(worded(**part), part) for part in text.values["parts"]]


def paragraph(*parts: str) -> str:
    """Of whole sentences. Empty ones are left out."""
    said = [part for part in parts if part]
    return say("general.paragraph", parts=said) if len(said) > 1 else next(iter(said), "")


def worded(code: str, values: Mapping[str, Any]) -> str:
    sentence = sentences()[code]
    if isinstance(sentence, dict):  # By its value `count`, which may be a list.
        count = values["count"]
        sentence = sentence["one" if (len(count) if isinstance(count, list) else count) == 1 else "other"]
    whole = ""
    for text, name, form, _ in _parts(sentence):
        value = values[name] if name else ""
        whole += f"{text}{value if type(value) in AS_THEY_ARE and not form else _written(value, form or '')}"
    return whole


def code_of(text: object) -> dict[str, Any] | None:
    """What is stored beside the text."""
    return {"code": text.key, "values": text.values} if isinstance(text, Said) else None


def with_code(text: str, stored: Mapping[str, Any] | None) -> str:
    """The reverse of `code_of`."""
    return _said(text, stored["code"], stored["values"]) if stored else text


def shortened(text: str, length: int) -> str:
    return with_code(text[:length], code_of(text))


def day_name(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def duration(minutes: float) -> str:
    whole_hours, rest = divmod(round(minutes), 60)
    if not whole_hours:
        return f"{rest} min"
    return f"{whole_hours} h {rest:02} min" if rest else f"{whole_hours} h"


class Refused(Exception):
    """An action that the state of the cell does not allow. Pages show the message; the API answers 409."""

    def __init__(self, message: str, code: str = "refused") -> None:
        super().__init__(message)
        self.message, self.code = message, code

    def __str__(self) -> str:
        return self.message


@cache
def sentences() -> dict[str, Any]:
    files = (file for package in ("planning", "shopfloor") for file in (ROOT / package).rglob("sentences.toml"))
    features = (feature for file in files for feature in tomllib.loads(file.read_text("utf-8")).items())
    return {f"{feature}.{name}": sentence for feature, own in features for name, sentence in own.items()}


@cache
def _parts(sentence: str) -> list[tuple[str, str | None, str | None, str | None]]:
    return list(Formatter().parse(sentence))


def _said(text: str, code: str, values: dict[str, Any]) -> Said:
    said = Said(text)
    said.key, said.values = code, values
    return said


def _as_json(value: object) -> Any:
    if isinstance(value, Said):
        return code_of(value)
    if isinstance(value, term):
        return {"term": str(value)}
    if isinstance(value, date):
        return {"time" if isinstance(value, datetime) else "day": value.isoformat()}
    if isinstance(value, timedelta):
        return value.total_seconds() / 60
    if type(value) is tuple or (isinstance(value, Iterable) and not isinstance(value, str | tuple)):
        return [_as_json(one) for one in value]
    if type(value) is int or (isinstance(value, float) and isfinite(value)):
        return value
    return code_of(text := str(value)) or text


def _written(value: Any, form: str) -> str:
    """The form is Python's; or `duration` for minutes, `day`, `lower` within a sentence, or a list's separator."""
    if isinstance(value, list):
        return (form or ", ").join(_written(one, "") for one in value)
    if isinstance(value, dict) and (moment := value.get("time") or value.get("day")):
        at = datetime.fromisoformat(moment)
        return day_name(at) if form == "day" else format(at, form) if form else moment
    if isinstance(value, dict):
        value = worded(**value) if "code" in value else value["term"]
    if form == "lower":
        return value[:1].lower() + value[1:]
    return duration(value) if form == "duration" else value if isinstance(value, str) else format(value, form)
