"""Tool tables as controls and CAM systems write them. Each is turned into rows under our own headings."""

from collections.abc import Mapping
from typing import Any

from planning.reader.formats.grid import Grid, GridRow
from planning.reader.formats.tool_tables import fusion, heidenhain, linuxcnc
from planning.reader.limits import MAX_ROWS, TOO_MANY_ROWS
from planning.reader.refusal import Refusal
from planning.rulebook.spellings import ToolSpellings

KINDS_WITH_TABLES = ("tools", "magazine")


def tool_table(text: str, kind: str, known: frozenset[str], notes: list[str]) -> Grid | None:
    """None for any other file. Row 0 has the headings."""
    source = next((source for source in (heidenhain, linuxcnc, fusion) if source.is_table(text)), None)
    if source is None:
        return None
    if source is not fusion and text.count("\n") > MAX_ROWS:
        raise Refusal(TOO_MANY_ROWS)
    spellings = ToolSpellings(known)
    entries: Mapping[int, dict[str, Any]] = source.entries(text, kind, spellings, notes)
    # A column that the control does not use must not wipe what the planner has entered.
    used = (name for entry in entries.values() for name, value in entry.items() if value != "")
    names = list(dict.fromkeys(["tool", *used]))
    for entry in entries.values():
        entry["tool"] = spellings.own(entry["tool"])
    rows = (GridRow(number, [entry.get(name, "") for name in names]) for number, entry in entries.items())
    return Grid([GridRow(0, list(names)), *rows], is_json=True)
