"""The plan's work on tools: prepare, change, move and refurbish."""

from collections.abc import Collection, Sequence

from planning.models import Tool
from planning.rulebook.saying import say
from planning.rulebook.transitions import effects
from planning.rulebook.transitions.pockets import Copy, in_words
from shopfloor.bookings.entry import Entry
from shopfloor.floor.agenda import from_the_tool_room
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import obstacle, refuse_if
from shopfloor.models import PlanTask, PreparedTool, ResidentTool
from shopfloor.models.magazine import holding, residents_of

Kind = PlanTask.Kind
DONE: dict[str, str] = {
    Kind.CHANGE_TOOL: "bookings.put_in",
    Kind.PREPARE_TOOL: "bookings.prepared",
    Kind.REFURBISH_TOOL: "bookings.refurbished",
    Kind.MOVE_TOOL: "bookings.moved",
}


def do_tool_task(entry: Entry, step: PlanTask) -> None:
    floor, tool = Floor(entry.cell, step.machine), step.tool
    refuse_if(obstacle(floor, step))
    if step.kind == Kind.CHANGE_TOOL and tool not in floor.prepared and (preparing := from_the_tool_room(step)):
        text = say("bookings.prepared", tool=tool, where="")
        entry.note(preparing.kind, text, step.load, preparing, tool=tool, pallet=None)
    *leaving, own = effects.tool_task(floor, step)
    taken_out = [one.tool.code for one in leaving]
    take_out(entry, floor, taken_out)
    if own.is_prepared:
        entry.create(PreparedTool(cell=entry.cell, machine=step.machine, tool=own.tool))
    else:
        place(entry, floor, own.tool, own.held, own.uncut)
    into = in_words([step.pocket] if step.kind == Kind.MOVE_TOOL else [copy.pocket for copy in own.held])
    text = say(DONE[step.kind], tool=tool, into=into or say("transitions.the_magazine"), where=floor.where)
    text = say("bookings.took_out", done=text, tools=taken_out) if taken_out else text
    entry.note(step.kind, text, step.load, step, tool=tool, pocket=step.pocket, pallet=None, machine=step.machine)


def take_out(entry: Entry, floor: Floor, codes: Collection[str]) -> None:
    entry.delete(*residents_of(floor.machine).filter(tool__code__in=codes))


def place(entry: Entry, floor: Floor, tool: Tool, copies: Sequence[Copy], uncut: bool | None = None) -> None:
    """From now on that machine's magazine holds just these copies of the tool."""
    magazine, machine = residents_of(floor.machine), floor.machine.number
    if not copies:
        take_out(entry, floor, [tool.code])
        return
    # A row can name a pocket that the layout has found it cannot be in.
    for misplaced in magazine.filter(pocket__in=[copy.pocket for copy in copies if copy.pocket]).exclude(tool=tool):
        entry.update(misplaced, pocket=None)
    if resident := magazine.filter(tool=tool).first():
        entry.update(resident, uncut=resident.uncut if uncut is None else uncut, **holding(tool, copies))
    else:
        entry.delete(*entry.cell.prepared_tools.filter(tool=tool, machine=machine))
        entry.create(
            ResidentTool(cell=entry.cell, machine=machine, tool=tool, uncut=bool(uncut), **holding(tool, copies))
        )
