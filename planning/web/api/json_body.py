"""JSON bodies, safe against what Python's parser lets through and no database can hold."""

import json
import math
import re
from collections.abc import Mapping
from typing import IO, Any

from django.core.exceptions import RequestDataTooBig
from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

MAX_BODY_BYTES = 2 * 1024 * 1024  # Files go through the imports, which have their own limit.
UNSTORABLE = re.compile("[\0\ud800-\udfff]")


class StrictJSONParser(JSONParser):
    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        body = stream.read(MAX_BODY_BYTES + 1)
        if len(body) > MAX_BODY_BYTES:
            raise RequestDataTooBig
        try:
            data = json.loads(body)
            _check(data)
        except (ValueError, RecursionError) as error:
            raise ParseError(f"The body is not usable JSON: {error}") from None
        return data


def _check(value: Any) -> None:
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if isinstance(value, list):
        for inner in value:
            _check(inner)
    elif isinstance(value, str) and UNSTORABLE.search(value):
        raise ValueError("a text holds a NUL or half a surrogate pair")
    elif isinstance(value, float) and not math.isfinite(value):
        raise ValueError("a number is not finite")
