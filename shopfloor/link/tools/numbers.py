"""A control gives its tools bare numbers. A tool list often writes 7 as T7 or T007."""

import re
from collections import defaultdict
from dataclasses import replace

from planning.errors import Refused
from planning.imports.reader.kinds.magazine import PocketRow
from planning.imports.reader.mtconnect import Assets
from planning.imports.reader.refusal import listed
from planning.models import Cell


def in_the_cells_numbers(cell: Cell, assets: Assets) -> Assets:
    """Refuses a list that is mostly strange, which would put unknown tools in place of all that the work needs."""
    known = {
        number for code, sisters in cell.tools.values_list("code", "sister_numbers") for number in (code, *sisters)
    }
    spellings = defaultdict(list)
    for number in known:
        spellings[_bare(number)].append(number)

    def own(number: str) -> str:
        return number if number in known or len(spellings[_bare(number)]) != 1 else spellings[_bare(number)][0]

    def renamed(rows: list[PocketRow]) -> list[PocketRow]:
        return [
            row._replace(tool=own(row.tool), sister_group=row.sister_group and own(row.sister_group)) for row in rows
        ]

    rows = renamed(assets.rows)
    strange = [row.tool for row in rows if known.isdisjoint((row.tool, row.sister_group))]
    if known and len(strange) > max(1, len(rows) / 2):
        raise Refused(f"Most of its tools are not in the tool list: {listed(strange)}. Add them there.")
    return replace(assets, rows=rows, unlocated=renamed(assets.unlocated), gone=frozenset(map(own, assets.gone)))


def _bare(number: str) -> str:
    digits = re.fullmatch(r"[Tt]?0*([0-9]+)", number)
    return digits[1] if digits else number
