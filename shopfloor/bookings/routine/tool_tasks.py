"""The plan's work on tools: prepare, change, move and refurbish."""

from collections.abc import Collection

from planning.models import Tool
from shopfloor.bookings.entry import Entry
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import obstacle, refuse_if
from shopfloor.models import PlanTask, PreparedTool, ResidentTool

Kind = PlanTask.Kind


def do_tool_task(entry: Entry, step: PlanTask) -> None:
    floor = Floor(entry.cell)
    refuse_if(obstacle(floor, step))
    leaving = [code for code in step.remove if code in floor.residents]
    take_out(entry, leaving)
    match step.kind:
        case Kind.PREPARE_TOOL:
            entry.create(PreparedTool(cell=entry.cell, tool=floor.tools[step.tool]))
            text = f"Prepared tool {step.tool}"
        case Kind.REFURBISH_TOOL:
            entry.update(floor.residents[step.tool], life_left=None)
            text = f"Refurbished tool {step.tool}"
        case _:
            place(entry, floor.tools[step.tool], step.pocket)
            text = f"{'Moved' if step.kind == Kind.MOVE_TOOL else 'Put'} tool {step.tool} into "
            text += f"pocket {step.pocket}" if step.pocket else "the magazine"
            text += f", took out {', '.join(leaving)}" if leaving else ""
    entry.note(step.kind, text, step.load, step, tool=step.tool, pocket=step.pocket, pallet=None)


def take_out(entry: Entry, codes: Collection[str]) -> None:
    entry.delete(*entry.cell.magazine.filter(tool__code__in=codes))


def place(entry: Entry, tool: Tool, pocket: int | None) -> ResidentTool:
    """Insert the tool fresh, or move it with the life it has."""
    magazine = entry.cell.magazine
    # A row can name a pocket that the layout has found it cannot be in.
    for misplaced in magazine.filter(pocket=pocket).exclude(tool=tool) if pocket else ():
        entry.update(misplaced, pocket=None)
    if resident := magazine.filter(tool=tool).first():
        entry.update(resident, pocket=pocket)
        return resident
    entry.delete(*entry.cell.prepared_tools.filter(tool=tool))
    return entry.create(ResidentTool(cell=entry.cell, tool=tool, pocket=pocket))
