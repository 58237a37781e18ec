"""Turns the engine's dataclasses into JSON values and back, by their type annotations."""

import dataclasses
import math
import reprlib
from collections.abc import Mapping
from datetime import date, datetime
from difflib import get_close_matches
from enum import StrEnum
from functools import cache, lru_cache
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from planning.rulebook.model.problem import LoadKey, ProblemError
from planning.rulebook.saying import code_of, with_code

LARGEST_NUMBER = 1e15
PLAIN_TYPES = {str: "text in quotes", bool: "true or false", int: "a whole number", float: "a number"}
SENTENCES = ("wait_reason", "reason", "notes", "why_changed")  # Fields that have their codes beside them, in `…_said`.


def encode(value: Any) -> Any:
    """The JSON value of `value`, without the fields that are at their default."""
    if isinstance(value, LoadKey):
        return value._asdict()
    if dataclasses.is_dataclass(value):
        defaults = _defaults(type(value))  # type: ignore[arg-type]
        given = ((field.name, getattr(value, field.name)) for field in dataclasses.fields(value))
        written = {name: item for name, item in given if name not in defaults or item != defaults[name]}
        codes = {f"{name}_said": code for name in SENTENCES if (code := _codes_of(written.get(name)))}
        return {name: encode(item) for name, item in written.items()} | codes
    if isinstance(value, Mapping):
        return {name: encode(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [encode(item) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, StrEnum):
        return value.value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def decode(kind: Any, data: Any, path: str) -> Any:
    """Reads `data` as a `kind`. `path` says where in the file it stands, for the message."""
    if kind in PLAIN_TYPES:
        return _plain(kind, data, path)
    origin, arguments = _shape(kind)
    if origin is UnionType:
        return None if data is None else decode(arguments[0], data, path)
    if origin is tuple:
        if not isinstance(data, list):
            raise _mismatch(path, "a list", data)
        return tuple(decode(arguments[0], item, f"{path}[{index}]") for index, item in enumerate(data))
    if origin is Mapping:
        items = as_object(data, path).items()
        return {_plain(str, name, path): decode(arguments[1], item, f"{path}.{name}") for name, item in items}
    if kind is datetime:
        return _time(data, path)
    if kind is date:
        return date.fromisoformat(data)  # Only the product itself writes these.
    if issubclass(kind, StrEnum):
        if data not in list(kind):
            raise _mismatch(path, "one of " + ", ".join(kind), data)
        return kind(data)
    return _record(kind, as_object(data, path), path)


def as_object(data: Any, path: str) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise _mismatch(path, "an object in braces", data)
    return data


def _record(kind: type, data: dict[str, Any], path: str) -> Any:
    hints, prefix = _hints(kind), f"{path}." if path else ""
    absent = tuple(name for name in hints if name not in data)
    # Further keys are free, but a misspelt optional field must not silently fall back to its default.
    for name in data.keys() - hints.keys():
        if meant := _resembled(name, absent):
            raise ProblemError(f"{prefix}{name} is not a field; is {meant} meant?")
    for name in absent:
        if name not in _defaults(kind):
            raise ProblemError(f"{prefix}{name} is missing.")
    read = {name: decode(hint, data[name], prefix + name) for name, hint in hints.items() if name in data}
    said = {name: _with_codes(read[name], data.get(f"{name}_said")) for name in SENTENCES if name in read}
    return kind(**read | said)


def _codes_of(text: object) -> Any:
    return list(map(code_of, text)) if isinstance(text, tuple) else code_of(text)


def _with_codes(text: Any, said: Any) -> Any:
    """Further keys are free, so whatever is no code is ignored."""
    if isinstance(text, tuple):
        return tuple(map(_with_codes, text, said)) if isinstance(said, list) and len(said) == len(text) else text
    match said:
        case {"code": str(), "values": dict()}:
            return with_code(text, said)
    return text


def _plain(kind: type, data: Any, path: str) -> Any:
    if kind is int and isinstance(data, float) and data.is_integer():
        data = int(data)
    if type(data) is not kind and (kind, type(data)) != (float, int):
        raise _mismatch(path, PLAIN_TYPES[kind], data)
    if kind in (int, float) and (abs(data) > LARGEST_NUMBER or math.isnan(data)):
        raise _mismatch(path, "a finite number", data)
    if kind is str and data.encode(errors="replace").decode() != data:
        raise _mismatch(path, "valid Unicode text", data)
    return data


def _time(data: Any, path: str) -> datetime:
    try:
        time = datetime.fromisoformat(data)
    except (TypeError, ValueError):
        raise _mismatch(path, "a time such as 2027-01-11T14:00:00+01:00", data) from None
    if time.tzinfo is None:
        raise _mismatch(path, "a time with its offset from UTC, such as +01:00", data)
    return time


def _mismatch(path: str, wanted: str, data: Any) -> ProblemError:
    found = "null" if data is None else reprlib.repr(data)
    return ProblemError(f"{path or 'The file'} must be {wanted}, not {found}.")


@lru_cache(maxsize=256)
def _resembled(name: str, fields: tuple[str, ...]) -> str:
    return next(iter(get_close_matches(name, fields, n=1, cutoff=0.85)), "")


@cache
def _shape(kind: Any) -> tuple[Any, tuple[Any, ...]]:
    return get_origin(kind), get_args(kind)


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


@cache
def _defaults(kind: type) -> dict[str, Any]:
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    made = {field.name: field.default_factory() for field in fields if field.default_factory is not dataclasses.MISSING}
    return made | {field.name: field.default for field in fields if field.default is not dataclasses.MISSING}
