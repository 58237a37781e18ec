"""The tool list."""

import re
from typing import Any, NamedTuple

from planning.reader.limits import MAX_COPIES, MAX_SLOTS
from planning.reader.refusal import BadValue
from planning.reader.tables.table import Table
from planning.reader.tables.typed import once_each, typed
from planning.reader.values.columns import Column, Holds
from planning.reader.values.text import NO, YES, read_id
from planning.rulebook.saying import say
from planning.rulebook.spellings import tool_key

MOST_NAMED = 100
TOOL_HEADINGS = "tool, tools, tool no, tool nr, tool number, tool id, T number, gereedschap, Werkzeug"
TOOL = Column("tool", Holds.ID, "Tool number, as the NC programs call it", TOOL_HEADINGS, required=True)
COLUMNS = (
    TOOL,
    Column("description", Holds.TEXT, "What it is", "name, tool description, omschrijving, Bezeichnung"),
    Column("slots", Holds.WHOLE, "Magazine slots it takes; 1 if empty", "slot count, pockets", least=1, most=MAX_SLOTS),
    Column("permanent", Holds.YES_NO, "Whether it never leaves the magazine", "standard tool"),
    Column(
        "life_minutes",
        Holds.NUMBER,
        "Cutting minutes of a fresh tool; empty or 0 is unmonitored",
        "life, tool life, tool life minutes, standtijd, Standzeit",
        unit="minutes",
        measures="life time, tool life time",
    ),
    Column("copies", Holds.WHOLE, "Sister copies loaded together; 1 if empty", least=1, most=MAX_COPIES),
    Column(
        "life_uses", Holds.WHOLE, "Parts that a fresh tool cuts, in place of minutes", "life in uses, life in parts"
    ),
    Column(
        "sister_numbers",
        Holds.LIST,
        "Where the further copies have tool numbers of their own",
        "sister tools",
        otherwise="sister, sisters, sister tool, sister no, Schwesterwerkzeug, Schwesterwerkzeuge",
        suits=lambda _, values: not {value.casefold() for value in values} <= YES | NO,
    ),
    Column("permanent_on", Holds.LIST, "The machines on which it is permanent, if not on all"),
)


def machines_in(table: Table, row: int, column: str, cell: Any) -> list[str] | None:
    """A cell that names machines: `M1 M2`, `M1, M2` or a JSON list."""
    parts = re.split(r"[,;|/\s]", cell) if isinstance(cell, str) else cell if isinstance(cell, list) else [cell]
    try:
        if len(codes := [part for part in parts if str(part).strip()]) > MOST_NAMED:
            raise BadValue(say("reader.too_many_machines", most=MOST_NAMED))
        return list(dict.fromkeys(map(read_id, codes))) or None
    except BadValue as error:
        table.fault(row, column, error.cause)
        return None


class ToolRow(NamedTuple):
    row: int
    tool: str
    description: str = ""
    slots: int = 1
    permanent: bool = False
    life_minutes: float | None = None
    copies: int = 1
    life_uses: int | None = None
    sister_numbers: list[str] | None = None
    permanent_on: list[str] | None = None


def rows_of(table: Table) -> list[ToolRow]:
    rows = []
    for row, values in once_each(table, typed(table, COLUMNS), "tool"):
        lives: dict[str, Any] = {name: values.get(name) or None for name in ("life_minutes", "life_uses")}
        if all(lives.values()):
            table.fault(row, "life_uses", say("reader.two_lives"))
        values["permanent_on"] = machines_in(table, row, "permanent_on", values.get("permanent_on", ""))
        try:
            rows.append(ToolRow(row, **(values | lives | _sisters(values))))
        except BadValue as error:
            table.fault(row, "sister_numbers", error.cause)
    return rows


def _sisters(values: dict[str, Any]) -> dict[str, Any]:
    cell = values.get("sister_numbers", [])
    if isinstance(cell, str):
        cell = re.split(";" if ";" in cell else r"[,\s]", cell)
    numbers = [read_id(part) for part in (cell if isinstance(cell, list) else [cell]) if str(part).strip()]
    copies = values.get("copies", min(MAX_COPIES, len(numbers) + 1))
    if len(set(map(tool_key, [values["tool"], *numbers]))) <= len(numbers):
        raise BadValue(say("reader.sister_number_twice"))
    if len(numbers) >= copies:
        raise BadValue(say("reader.copies_differ", numbered=len(numbers) + 1, copies=copies))
    return {"sister_numbers": numbers or None, "copies": copies}
