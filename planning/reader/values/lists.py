"""Numbers of pallets or pockets, as in "1, 4-6 9"."""

import re
from typing import Any

from planning.reader.limits import MAX_NUMBER
from planning.reader.refusal import BadValue, quoted
from planning.rulebook.saying import say

DASH = r"\s?[-–]\s?"


def read_number_list(cell: Any) -> list[int]:
    parts = cell if isinstance(cell, list) else [cell]
    text = " ".join(f"{part:g}" if isinstance(part, float) else str(part) for part in parts)
    numbers: list[int] = []
    for word in re.sub(DASH, "-", " ".join(re.sub("[,;|]", " ", text).split())).split():
        span = re.fullmatch("([0-9]{1,4})(?:-([0-9]{1,4}))?", word)
        if not span or not 1 <= int(span[1]) <= int(span[2] or span[1]) or len(numbers) > MAX_NUMBER:
            raise BadValue(say("reader.no_number_list", cell=quoted(cell)))
        numbers += range(int(span[1]), int(span[2] or span[1]) + 1)
    return numbers
