"""An operation's tools as one line that a planner can type or paste: `T1, T2 = 4.5, T3`."""

import csv
import re
from collections.abc import Iterable, Mapping

from django.core.exceptions import ValidationError


def write_tool_list(tools: Iterable[str], minutes: Mapping[str, float]) -> str:
    def entry(code: str) -> str:
        # The last equals sign is the one that counts, so a name that holds one needs another after it.
        text = f"{code} = {minutes[code]}".removesuffix(".0") if code in minutes else code + " =" * ("=" in code)
        return '"{}"'.format(text.replace('"', '""')) if re.search('[,"]', text) else text

    return ", ".join(map(entry, tools))


def read_tool_list(text: str) -> tuple[list[str], dict[str, float]]:
    """Commas or new lines separate tools. A tab counts as `=`, so two columns of a spreadsheet can be pasted."""
    text = text.replace("\t", "=")
    if re.search(r"=\s*\d+,\d", re.sub('"[^"]*"', '""', text)):
        raise ValidationError("Write cutting minutes with a point, as in T2 = 4.5, and a space after each comma.")
    tools, minutes = [], {}
    for row in csv.reader(text.splitlines(), skipinitialspace=True):
        for entry in filter(str.strip, row):
            code, _, number = (part.strip() for part in (entry if "=" in entry else f"{entry}=").rpartition("="))
            tools.append(code)
            try:
                if number:
                    minutes[code] = float(number)
            except ValueError:
                raise ValidationError(f"The cutting minutes of {code} are not a number: {number}") from None
    return tools, minutes
