"""The tools of an operation and their cutting minutes, as one row of a routing gives them."""

import re
from collections.abc import Sequence
from typing import Any

from planning.reader.kinds.tools import TOOL_HEADINGS
from planning.reader.limits import MAX_TOOLS
from planning.reader.refusal import BadValue, quoted
from planning.reader.tables.table import Record, Table
from planning.reader.tables.typed import number_reader, typed
from planning.reader.values.columns import Column, Holds
from planning.reader.values.durations import CLOCK, UNIT_WORD
from planning.reader.values.text import read_id
from planning.reader.values.units import plain
from planning.rulebook.saying import say
from planning.rulebook.spellings import SIEMENS_CALL, ToolSpellings

NO_TOOLS = "none"
TOOLS = Column(
    "tools",
    Holds.LIST,
    f'As "T1 T2 T3", or one row for each tool; "{NO_TOOLS}" if it needs none',
    f"{TOOL_HEADINGS}, tool list, gereedschappen, Werkzeuge",
    required=True,
    most=MAX_TOOLS,
    numbered=True,
)
CUTTING_MINUTES = Column(
    "cutting_minutes",
    Holds.LIST,
    "Per tool and load, in the order of the tools",
    "tool minutes, cutting minutes per tool, cut minutes",
    unit="minutes",
    measures="cutting, cut, cutting per tool, cutting time per tool, time per tool",
    scales=True,
)
MINUTES = Column("cutting_minutes", Holds.NUMBER, "", most=10_000, unit="minutes")
WITH_MINUTES = re.compile(rf"(.+?) ?[:=] ?([0-9.,]+(?::[0-5][0-9]){{0,2}}(?:(?:{UNIT_WORD}|m)[0-9]*)*)", re.IGNORECASE)
DECIMAL_COMMA = re.compile(r"[^,:=;|]+[:=][0-9]+(,[0-9]+)?[a-zA-Z]*")  # As in "T1:2,5 T2:4".
BEFORE_A_UNIT = re.compile(rf"(?<=[0-9]) (?=(?:{UNIT_WORD})(?:[\s,;|]|$))", re.IGNORECASE)
TIME_AND_UNIT = re.compile(rf"([:=] ?[0-9.,:]{{1,20}}){BEFORE_A_UNIT.pattern}", re.IGNORECASE)


class ToolLists:
    def __init__(self, table: Table, decimal_mark: str, one_a_cell: bool = False) -> None:
        self.table = table
        self.entries: dict[str, tuple[str, float | None]] = {}  # A long sheet names each tool many times.
        self.known = ToolSpellings(table.layout.known_tools)
        self.minutes = number_reader(MINUTES, table, [], decimal_mark)
        heading = plain(table.headings.get("tools", ""))
        self.one_a_row = heading in ("tool", "gereedschap", "werkzeug")
        self.one_a_cell = one_a_cell or table.is_json or heading[-1:].isdigit()
        self.on_a_clock = ":" in table.units.get(MINUTES.name, "")

    def read(self, row: int, tools_cell: Any, minutes_cell: Any) -> dict[str, float | None]:
        column = TOOLS
        try:
            entries = [self._entry(part) for part in self._tools(tools_cell)]
            column = CUTTING_MINUTES
            if minutes_cell not in ("", [], {}):
                entries += self._minutes(minutes_cell, [tool for tool, _ in entries])
        except BadValue as error:
            self.table.fault(row, column.name, error.cause)
            return {}
        tools: dict[str, float | None] = dict.fromkeys(tool for tool, _ in entries)
        for tool, minutes in entries:
            if minutes is not None:
                tools[tool] = (tools[tool] or 0) + minutes  # A program may call a tool twice.
        return tools

    def _tools(self, cell: Any) -> list[Any]:
        if isinstance(cell, list):
            parts = cell if self.one_a_cell else [tool for part in cell for tool in self._tools(part)]
        elif not isinstance(cell, str) or self.known.fitting(cell):
            parts = [cell]
        elif cell.casefold() in (NO_TOOLS, "-"):
            parts = []
        else:
            parts = [tool for part in self._split(cell) for tool in self.known.apart(part, is_alone=False)]
        if len(parts) > TOOLS.most:
            raise BadValue(say("reader.too_many_tools", most=TOOLS.most))
        return parts

    def _split(self, cell: str) -> list[str]:
        """By the strongest separator in the cell, so that "EM 10; D8,5" is two tools."""
        cell = TIME_AND_UNIT.sub(r"\1", cell)
        marks = "[;|\n]" if re.search("[;|\n]", cell) else "," if "," in cell else "" if self.one_a_row else r"\s"
        if "," in cell and all(DECIMAL_COMMA.fullmatch(word) for word in cell.split()):
            marks = r"\s"
        parts = [part.strip() for part in (re.split(marks, cell) if marks else [cell]) if part.strip()]
        if not parts:
            raise BadValue(say("reader.no_tool", cell=quoted(cell)))
        return parts

    def _entry(self, part: Any) -> tuple[str, float | None]:
        if not isinstance(part, str):
            return read_id(part), None
        if part not in self.entries:
            timed = not (self.known.fitting(part) or SIEMENS_CALL.fullmatch(part)) and WITH_MINUTES.fullmatch(
                part[:100]
            )
            self.entries[part] = (read_id(timed[1]), self.minutes(timed[2])) if timed else (read_id(part), None)
        return self.entries[part]

    def _all_clock_times(self, cell: str, tools: list[str]) -> bool:
        """7:30 gives tool 7 its 30 minutes where there is such a tool, unless the heading says that it is a time."""
        clocks = [CLOCK.fullmatch(part) for part in self._split(cell)]
        return all(clocks) and (self.on_a_clock or not all(clock and clock[1] in tools for clock in clocks))

    def _minutes(self, cell: Any, tools: list[str]) -> list[tuple[str, float | None]]:
        if isinstance(cell, str) and re.search("[:=]", cell) and not self._all_clock_times(cell, tools):
            cell = dict(self._entry(part) for part in self._split(cell))
        if isinstance(cell, dict):
            own = ToolSpellings(tools).own
            cell = {own(tool): minutes for tool, minutes in cell.items()}
            if stranger := next((tool for tool in cell if tool not in tools), None):
                raise BadValue(say("reader.not_among_tools", tool=quoted(stranger)))
            return [(tool, self.minutes(minutes)) for tool, minutes in cell.items() if tool in tools]
        parts = cell if isinstance(cell, list) else [cell]
        if isinstance(cell, str) and len(tools) > 1:
            cell = BEFORE_A_UNIT.sub("", cell)
            parts = re.split(r"\s*[;|]\s*|,?\s+", cell) if re.search(r"[;|\s]", cell) else cell.split(",")
        if len(parts) != len(tools):
            raise BadValue(say("reader.minutes_for_each", cell=quoted(cell), tools=len(tools)))
        return [(tool, None if part == "" else self.minutes(part)) for tool, part in zip(tools, parts, strict=True)]


def named_lists(table: Table, columns: Sequence[Column]) -> list[tuple[int, str, list[str]]]:
    """The row, name and tools of each list, where the first column has the names. A list may take several rows."""
    name, lists = columns[0].name, ToolLists(table, "", one_a_cell=columns[1].runs_on)
    found: dict[str, tuple[int, dict[str, Any]]] = {}
    records, above = [], ""
    for row, cells in table.records:
        above = cells[name] if cells[name] != "" else above
        records.append(Record(row, cells | {name: above, TOOLS.name: cells[TOOLS.name] or NO_TOOLS}))
    for row, values in typed(table, columns, records):
        _, tools = found.setdefault(values[name], (row, {}))
        tools |= lists.read(row, values[TOOLS.name], "")
        if len(tools) > MAX_TOOLS:
            table.fault(row, TOOLS.name, say("reader.list_too_many_tools", name=quoted(values[name]), most=MAX_TOOLS))
            tools.clear()
    return [(row, code, list(tools)) for code, (row, tools) in found.items()]
