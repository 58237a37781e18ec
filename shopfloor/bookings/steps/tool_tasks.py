"""The plan's work on tools: prepare, change, move and refurbish."""

from collections.abc import Collection, Sequence

from planning.models import Tool
from planning.rulebook.transitions.pockets import in_words, residents_of
from shopfloor.bookings.entry import Entry
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import from_the_tool_room, obstacle, pockets_after, refuse_if
from shopfloor.models import PlanTask, PreparedTool, ResidentTool
from shopfloor.models.magazine import Copy, holding

Kind = PlanTask.Kind


def do_tool_task(entry: Entry, step: PlanTask) -> None:
    floor = Floor(entry.cell, step.machine)
    refuse_if(obstacle(floor, step))
    leaving = [code for code in step.remove if code in floor.residents]
    if step.kind == Kind.CHANGE_TOOL and step.tool not in floor.prepared and (preparing := from_the_tool_room(step)):
        entry.note(preparing.kind, f"Prepared tool {step.tool}", step.load, preparing, tool=step.tool, pallet=None)
    take_out(entry, floor, leaving)
    match step.kind:
        case Kind.PREPARE_TOOL:
            entry.create(PreparedTool(cell=entry.cell, machine=step.machine, tool=floor.tools[step.tool]))
            text = f"Prepared tool {step.tool}"
        case Kind.REFURBISH_TOOL:
            resident = floor.residents[step.tool]
            place(entry, floor, resident.tool, [copy._replace(life_left=None) for copy in resident.held])
            text = f"Refurbished tool {step.tool}"
        case Kind.MOVE_TOOL:
            resident = floor.residents[step.tool]
            moved = zip(resident.held, pockets_after(floor, step), strict=True)
            place(entry, floor, resident.tool, [copy._replace(pocket=pocket) for copy, pocket in moved])
            text = f"Moved tool {step.tool} into pocket {step.pocket}"
        case _:
            tool, pockets = floor.tools[step.tool], pockets_after(floor, step)
            copies = [Copy(tool.number_of(at), pocket) for at, pocket in enumerate(pockets)]
            place(entry, floor, tool, copies, uncut=True)
            text = f"Put tool {step.tool} into {in_words(pockets) or 'the magazine'}"
    text += floor.where
    text += f", took out {', '.join(leaving)}" if leaving else ""
    entry.note(step.kind, text, step.load, step, tool=step.tool, pocket=step.pocket, pallet=None, machine=step.machine)


def take_out(entry: Entry, floor: Floor, codes: Collection[str]) -> None:
    entry.delete(*residents_of(floor.machine).filter(tool__code__in=codes))


def place(entry: Entry, floor: Floor, tool: Tool, copies: Sequence[Copy], uncut: bool = False) -> None:
    """From now on that machine's magazine holds just these copies of the tool."""
    magazine, machine = residents_of(floor.machine), floor.machine.number
    if not copies:
        take_out(entry, floor, [tool.code])
        return
    # A row can name a pocket that the layout has found it cannot be in.
    for misplaced in magazine.filter(pocket__in=[copy.pocket for copy in copies if copy.pocket]).exclude(tool=tool):
        entry.update(misplaced, pocket=None)
    if resident := magazine.filter(tool=tool).first():
        entry.update(resident, **holding(tool, copies))
    else:
        entry.delete(*entry.cell.prepared_tools.filter(tool=tool, machine=machine))
        entry.create(ResidentTool(cell=entry.cell, machine=machine, tool=tool, uncut=uncut, **holding(tool, copies)))
