"""A magazine's rows, under the numbers of the tool list."""

from dataclasses import replace
from typing import TypeVar

from planning.masterdata.tool_ids.names import ToolNames
from planning.reader.kinds.magazine import PocketRow
from planning.reader.mtconnect import Assets
from planning.reader.reading import Reading

OfOneMachine = TypeVar("OfOneMachine", bound=Reading)


def in_the_cells_numbers(names: ToolNames, reading: OfOneMachine) -> OfOneMachine:
    unlocated, gone = (reading.unlocated, reading.gone) if isinstance(reading, Assets) else ([], frozenset())
    rows = [*reading.rows, *unlocated]
    own = names.numbers([*(row.tool for row in rows), *gone])

    def renamed(row: PocketRow) -> PocketRow:
        group = row.sister_group and (own.get(row.sister_group) or names.find(row.sister_group).number)
        return row._replace(tool=own[row.tool], sister_group=group)

    reading = replace(reading, rows=list(map(renamed, reading.rows)))
    if isinstance(reading, Assets):
        return replace(reading, unlocated=list(map(renamed, unlocated)), gone=frozenset(own[name] for name in gone))
    return reading
