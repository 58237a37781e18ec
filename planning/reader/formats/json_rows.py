"""JSON: a list of objects, bare or under one key such as `rows`, or one object a line."""

import json
import re
from typing import Any

from planning.reader.formats.grid import Grid, GridRow, filled_rows
from planning.reader.limits import MAX_COLUMNS, MAX_ROWS, TOO_MANY_COLUMNS, TOO_MANY_ROWS
from planning.reader.refusal import Fault, Refusal, quoted, refuse_if_any
from planning.rulebook.saying import say

BLANKS = re.compile(r"\s*")


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(\{|\[\s*([{\[\]"]|[0-9]+\s*[,\]]|null|$))', text))


def json_grid(text: str, kind: str) -> Grid:
    """The objects as rows from 1, under a row 0 of their keys. No objects give no rows at all."""
    objects = json_objects(text, kind)
    keys = list(dict.fromkeys(key for entry in objects for key in entry))
    if len(keys) > MAX_COLUMNS:
        raise Refusal(TOO_MANY_COLUMNS)
    rows = (GridRow(number, [_cell(entry.get(key)) for key in keys]) for number, entry in enumerate(objects, 1))
    return Grid([GridRow(0, keys), *filled_rows(rows)] if objects else [], is_json=True)


def json_objects(text: str, kind: str) -> list[dict[str, Any]]:
    objects = _objects(_documents(text), kind)
    if len(objects) > MAX_ROWS:
        raise Refusal(TOO_MANY_ROWS)
    odd = (number for number, entry in enumerate(objects, 1) if not isinstance(entry, dict) or not entry)
    refuse_if_any([Fault(number, "", say("reader.no_object")) for number in odd])
    return objects


def _documents(text: str) -> list[Any]:
    decoder = json.JSONDecoder(object_pairs_hook=_without_repeats)
    documents: list[Any] = []
    text, end = text.strip(), 0
    try:
        while end < len(text) and len(documents) <= MAX_ROWS:
            blanks = BLANKS.match(text, end)
            document, end = decoder.raw_decode(text, blanks.end() if blanks else end)
            documents.append(document)
    except json.JSONDecodeError as error:
        raise Refusal(say("reader.json_broken", line=error.lineno, character=error.colno, error=error.msg)) from None
    except (RecursionError, ValueError):
        raise Refusal(say("reader.json_too_deep")) from None
    return documents


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for key, value in pairs:
        if entry.setdefault(key, value) != value and entry[key] is not value:
            raise Refusal(say("reader.json_key_twice", key=quoted(key)))
    return entry


def _objects(documents: list[Any], kind: str) -> list[Any]:
    if len(documents) > 1:
        return documents
    document = documents[0]
    if isinstance(document, list):
        return document
    lists = {key.lower(): value for key, value in document.items() if isinstance(value, list)}
    for key in ("rows", kind, "results", "data"):
        if key in lists:
            return lists[key]
    return [document]


def _cell(value: Any) -> Any:
    if value is None:
        return ""
    return value.strip() if isinstance(value, str) else value
