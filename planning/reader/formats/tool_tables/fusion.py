"""A tool library of Autodesk Fusion: JSON, which its file type .tools holds in a zip."""

import re
from typing import Any

from planning.reader.formats.archives import unpacked
from planning.reader.formats.json_rows import json_objects
from planning.reader.refusal import Fault, Refusal, noted, quoted, refuse_if_any
from planning.rulebook.saying import say
from planning.rulebook.spellings import ToolSpellings

PACKED_NAME = b"tools.json"
NAME_IN_A_ZIP = slice(30, 30 + len(PACKED_NAME))  # Of its first member.


def is_packed(data: bytes) -> bool:
    return data.startswith(b"PK") and data[NAME_IN_A_ZIP] == PACKED_NAME


def library_in(data: bytes) -> bytes:
    return next((content for _, content in unpacked(data)), b"")


def is_table(text: str) -> bool:
    return bool(re.match(r"\s*+\{", text)) and '"data"' in text and '"post-process"' in text


def entries(text: str, kind: str, spellings: ToolSpellings, notes: list[str]) -> dict[int, dict[str, Any]]:
    if kind == "magazine":
        raise Refusal(say("reader.fusion_no_magazine"))
    found: dict[int, dict[str, Any]] = {}
    unnumbered, repeated, faults, taken = [], [], [], set()
    for row, entry in enumerate(json_objects(text, "data"), 1):
        settings = entry.get("post-process")
        stated = settings.get("number") if isinstance(settings, dict) else None
        number = str(stated or "").removesuffix(".0").lstrip("0")
        description = " ".join(str(entry.get("description") or entry.get("type") or "").split())[:200]
        if entry.get("type") == "holder":
            continue
        if not number:
            unnumbered.append(quoted(description))
        elif not number.isdecimal():
            faults.append(Fault(row, "number", say("reader.no_tool_number", cell=quoted(stated))))
        elif number in taken:
            repeated.append(f"{number} {quoted(description)}")
        else:
            taken.add(number)
            found[row] = {"tool": number, "description": description}
    refuse_if_any(faults)
    notes.append(say("reader.fusion_library"))
    notes += noted("reader.fusion_unnumbered", unnumbered) + noted("reader.fusion_repeated", repeated)
    return found
