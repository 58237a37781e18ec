"""A cell as its format shows it: 1234 under 000000 is item 001234, and 0.0625 under h:mm is an hour and a half."""

import re
from functools import lru_cache
from typing import Any

from planning.reader.values.durations import Duration
from planning.reader.values.units import SECONDS_IN, unit_named

DAY_SECONDS = 86_400
LONGEST_DAYS = 1000  # Beyond it, a time format shows the clock time of a date.
LITERAL = re.compile(r'"([^"]*)"|\\(.)')
NO_CODES = re.compile(r"\[(?![hms]+\])[^\]]*\]|_.|am/pm|general", re.IGNORECASE)  # Colours, locales and padding.


def shown(value: Any, number_format: str | None) -> Any:
    if isinstance(value, str):
        return value.replace("_x000D_", "").strip()
    if not number_format or number_format == "General" or not isinstance(value, int | float):
        return value
    if re.fullmatch("00+", number_format) and value % 1 == 0:
        return str(int(value)).zfill(len(number_format))
    if (unit := _unit_written(number_format)) in SECONDS_IN:
        return Duration(value * SECONDS_IN[unit], f"{value:g} {unit}")
    return value


def as_duration(days: float, number_format: str) -> Duration | None:
    """None unless the format shows hours, minutes or seconds, and no day."""
    codes = NO_CODES.sub("", LITERAL.sub("", number_format)).lower()
    if re.search("[dy]", codes) or not re.search(r"[hs]|\[m", codes) or not 0 <= days < LONGEST_DAYS:
        return None
    seconds = round(days * DAY_SECONDS, 3)
    minutes, rest = divmod(round(seconds), 60)
    clock = f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if "h" in codes else f"{minutes}:{rest:02}"
    return Duration(seconds, clock)


@lru_cache(maxsize=256)
def _unit_written(number_format: str) -> str:
    return unit_named("".join(quoted or escaped for quoted, escaped in LITERAL.findall(number_format.split(";")[0])))
