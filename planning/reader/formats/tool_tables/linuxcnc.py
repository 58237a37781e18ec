"""LinuxCNC's tool table, with lines such as `T1 P1 D6.0 Z+42.1 ;end mill`."""

import re
from typing import Any

from planning.reader.limits import MAX_NUMBER
from planning.reader.refusal import Fault, noted, quoted, refuse_if_any
from planning.rulebook.saying import say
from planning.rulebook.spellings import ToolSpellings

WORD = re.compile(r"([A-Z])([-+]?(?:[0-9]++[.,]?+[0-9]*+|[.,][0-9]++)(?:E[-+]?[0-9]++)?|)", re.IGNORECASE)
FIRST_LINE = re.compile(r"(?:\s++|;.*+)*+T[0-9]++[ \t]++(?:[A-Z][-+0-9.,]++[ \t]++)*?P[0-9]*+(?:[ \t;]|\n|\Z)", re.I)
# Below a title or a damaged line, or with no pocket, it takes a measure to tell a tool's line from a row of a list.
MEASURED_LINE = re.compile(
    r"^[ \t]*+T[0-9]++(?:[ \t]++[A-Z][-+0-9.]*+)*?[ \t]++(?:Z[-+]|[DZ][-+]?[0-9]*+\.)[0-9]", re.I | re.M
)
MAY_HOLD_A_TOOL = re.compile(r"(?<![A-Z])[TP][ \t]*+[0-9]|^\s*+T\s*+$|(?<![A-Z])Z[-+]?[0-9]*+\.", re.IGNORECASE)
LONGEST_LINE = 1000


def is_table(text: str) -> bool:
    return bool(FIRST_LINE.match(text) or MEASURED_LINE.search(text[:LONGEST_LINE]))


def entries(text: str, kind: str, spellings: ToolSpellings, notes: list[str]) -> dict[int, dict[str, Any]]:
    """Tool 0 is none, and pocket 0 the spindle. A magazine is refused where an odd line may hide a tool."""
    found, faults = {}, []
    odd, unplaced, elsewhere = [], [], []
    for number, line in enumerate(text.split("\n"), 1):
        code, _, comment = line[:LONGEST_LINE].partition(";")
        if not code.strip():
            continue
        if (values := _tool_and_pocket(code)) is None:
            odd.append(say("reader.line", line=number, text=quoted(code.strip())))
            if kind == "magazine" and MAY_HOLD_A_TOOL.search(code):
                faults.append(Fault(number, "", say("reader.no_tool_line", text=quoted(code.strip()))))
            continue
        tool, pocket = values
        if tool and not pocket:
            unplaced.append(say("reader.line", line=number, text=quoted(code.strip())))
        if kind == "magazine" and int(pocket or 0) > MAX_NUMBER:  # Its sample table has a pocket 99999.
            elsewhere.append(tool)
        elif tool:
            rest = {"description": comment.strip()} if kind == "tools" else {"pocket": int(pocket or 0) or ""}
            found[number] = {"tool": tool, **rest}
    refuse_if_any(faults)
    notes.append(say("reader.linuxcnc_table"))
    notes += noted("reader.odd_lines", odd)
    notes += noted("reader.no_pocket_in_magazine" if kind == "magazine" else "reader.no_pocket", unplaced)
    notes += noted("reader.pocket_too_high", elsewhere, most=MAX_NUMBER)
    return found


def _tool_and_pocket(code: str) -> tuple[str, str] | None:
    """None for any other line, such as the second half of a comment."""
    words = [WORD.fullmatch(word) for word in code.split()]
    values = {word[1].upper(): word[2] for word in words if word}
    tool, pocket = values.get("T", ""), values.get("P", "")
    is_whole = len(values) == len(words) and not values.keys().isdisjoint("PDZ")
    # A comment may have lost its semicolon, but two lines that ran together are not one tool.
    is_plain = pocket.isdecimal() and sum(word[1] in "TtPp" for word in words if word) == 2 and all(words[:2])
    if tool.isdecimal() and (is_plain or (is_whole and (not pocket or pocket.isdecimal()))):
        return tool.lstrip("0"), pocket
    return None
