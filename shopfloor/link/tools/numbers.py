"""An agent's tools, under the numbers of the tool list."""

from dataclasses import replace

from planning.errors import Refused
from planning.imports.reader.kinds.magazine import PocketRow
from planning.imports.reader.mtconnect import Assets
from planning.imports.reader.refusal import listed
from planning.models import Cell
from planning.spellings import ToolSpellings


def in_the_cells_numbers(cell: Cell, assets: Assets) -> Assets:
    """Refuses a list that is mostly strange, which would put unknown tools in place of all that the work needs."""
    known = {
        number for code, sisters in cell.tools.values_list("code", "sister_numbers") for number in (code, *sisters)
    }
    own = ToolSpellings(known).own

    def renamed(rows: list[PocketRow]) -> list[PocketRow]:
        return [
            row._replace(tool=own(row.tool), sister_group=row.sister_group and own(row.sister_group)) for row in rows
        ]

    rows = renamed(assets.rows)
    strange = [row.tool for row in rows if known.isdisjoint((row.tool, row.sister_group))]
    if known and len(strange) > max(1, len(rows) / 2):
        raise Refused(f"Most of its tools are not in the tool list: {listed(strange)}. Add them there.")
    return replace(assets, rows=rows, unlocated=renamed(assets.unlocated), gone=frozenset(map(own, assets.gone)))
