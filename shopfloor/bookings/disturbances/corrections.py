"""The operator says what is really in the magazine."""

from planning.errors import Refused
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import find_tool
from shopfloor.bookings.routine.tool_tasks import place, take_out
from shopfloor.floor.obstacles import refuse_if, to_place
from shopfloor.floor.pockets import Layout
from shopfloor.models import Booking

KIND = Booking.Kind.CORRECT_MAGAZINE


def put_tool(entry: Entry, tool: str, pocket: int | None = None, life_left: float | None = None) -> None:
    """The tool is in the magazine: in `pocket` if given, in place of whatever was thought to be there."""
    row, layout = find_tool(entry.cell, tool), Layout.of(entry.cell)
    pocket = pocket or layout.pockets.get(tool)
    displaced = layout.in_the_way(row, pocket) if pocket else []
    refuse_if(to_place(layout.without(displaced), row, pocket))
    take_out(entry, displaced)
    resident = place(entry, row, pocket)
    text = f"Tool {tool} is in {f'pocket {pocket}' if pocket else 'the magazine'}"
    text += f" instead of {', '.join(displaced)}" if displaced else ""
    if life_left is not None and row.life_minutes:
        entry.update(resident, life_left=min(life_left, row.life_minutes * row.copies))
        text += f", with {resident.life_left:.0f} min of life left"
    entry.note_and_replan(KIND, text, tool=tool, pocket=pocket)


def remove_tool(entry: Entry, tool: str) -> None:
    """The tool is not in the magazine."""
    if not entry.cell.magazine.filter(tool__code=tool).exists():
        raise Refused(f"Tool {tool} is not in the magazine.", "not_resident")
    take_out(entry, [tool])
    entry.note_and_replan(KIND, f"Tool {tool} is not in the magazine", tool=tool)
