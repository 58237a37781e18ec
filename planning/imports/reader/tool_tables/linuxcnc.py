"""LinuxCNC's tool table, with lines such as `T1 P1 D6.0 Z+42.1 ;end mill`."""

import re
from typing import Any

from planning.imports.reader.limits import MAX_NUMBER
from planning.imports.reader.refusal import Fault, listed, quoted, refuse_if_any
from planning.spellings import ToolSpellings

WORD = re.compile(r"([A-Z])([-+]?(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:E[-+][0-9]++)?)", re.IGNORECASE)
FIRST_LINE = re.compile(r"(?:\s++|;.*+)*+T[0-9]++[ \t]++(?:[A-Z][-+0-9.]++[ \t]++)*?P[0-9]++(?:[ \t;]|\n|\Z)", re.I)
LONGEST_LINE = 1000


def is_table(text: str) -> bool:
    return bool(FIRST_LINE.match(text))


def entries(text: str, kind: str, spellings: ToolSpellings, notes: list[str]) -> dict[int, dict[str, Any]]:
    """Tool 0 is none, and pocket 0 the spindle."""
    found, faults, elsewhere = {}, [], []
    for number, line in enumerate(text.split("\n"), 1):
        code, _, comment = line[:LONGEST_LINE].partition(";")
        words = [WORD.fullmatch(word) for word in code.split()]
        values = {word[1].upper(): word[2] for word in words if word}
        tool, pocket = values.get("T", ""), values.get("P", "")
        if words and not (len(values) == len(words) and tool.isdecimal() and pocket.isdecimal()):
            faults.append(Fault(number, "", f"{quoted(code.strip())} is not a tool's line, such as T1 P1 D6 Z42.1"))
        elif kind == "magazine" and words and int(pocket) > MAX_NUMBER:  # Its sample table has a pocket 99999.
            elsewhere.append(tool)
        elif tool.strip("0"):
            rest = {"description": comment.strip()} if kind == "tools" else {"pocket": int(pocket) or ""}
            found[number] = {"tool": tool.lstrip("0"), **rest}
    refuse_if_any(faults)
    notes.append("Read as a LinuxCNC tool table, without its diameters and offsets.")
    if elsewhere:
        notes.append(f"In a pocket above {MAX_NUMBER:,}, and taken to be outside the magazine: {listed(elsewhere)}.")
    return found
