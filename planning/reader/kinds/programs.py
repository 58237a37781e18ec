"""The tools of NC programs. They are mostly read from the code, but a table can list them too."""

from typing import NamedTuple

from planning.reader.kinds.tool_lists import TOOLS, named_lists
from planning.reader.tables.table import Table
from planning.reader.values.columns import Column, Holds

PROGRAM_HEADINGS = "NC program, programme, programma, Programm"
# Text, since a file's name may be longer than an id.
COLUMNS = (Column("program", Holds.TEXT, "NC program", PROGRAM_HEADINGS, required=True), TOOLS)


class ProgramRow(NamedTuple):
    row: int
    program: str
    tools: list[str]
    doubts: list[str] | None = None  # Why it may use other tools too.
    names: list[str] | None = None  # By which a routing may call it, the surest first. Unset in a table.
    is_open: bool = True  # Not so for a subprogram, whose tools its caller shows.


def rows_of(table: Table) -> list[ProgramRow]:
    return [ProgramRow(*found) for found in named_lists(table, COLUMNS)]
