"""An agent's tools, under the numbers of the tool list."""

from planning.masterdata.tool_ids.names import ToolNames
from planning.models import Cell
from planning.reader.mtconnect import Assets
from planning.reader.refusal import listed
from planning.rulebook.errors import Refused
from shopfloor.floor.magazine_import.numbers import in_the_cells_numbers


def as_the_cell_knows_them(cell: Cell, assets: Assets) -> Assets:
    """Refuses a list that is mostly strange, which would put unknown tools in place of all that the work needs."""
    names = ToolNames(cell)
    own = in_the_cells_numbers(names, assets)
    strange = [row.tool for row in own.rows if not (names.meanings(row.tool) or names.meanings(row.sister_group or ""))]
    if names.codes and len(strange) > max(1, len(own.rows) / 2):
        raise Refused(f"Most of its tools are not in the tool list: {listed(strange)}. Add them there.")
    return own
