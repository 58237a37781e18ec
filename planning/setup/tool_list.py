"""An operation's tools as one line that a planner can type or paste: `T1, T2 = 4.5, T3`."""

import re
from collections.abc import Iterable, Iterator, Mapping

from django.core.exceptions import ValidationError

from planning.rulebook.spellings import SIEMENS_CALL, ToolSpellings

ENTRY = re.compile(r' *"((?:[^"]|"")*)" *(?=[,;\r\n]|$)|([^,;\r\n]+)')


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
