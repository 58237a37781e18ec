"""The operator says what is really in the magazine."""

from collections.abc import Sequence

from planning.errors import Refused
from planning.models import Tool
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import copy_name, find_copy, find_tool
from shopfloor.bookings.routine.tool_tasks import place
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import refuse_if, to_place
from shopfloor.floor.pockets import Pockets, in_words, side_by_side
from shopfloor.models import Booking
from shopfloor.models.magazine import Copy, after_wear

KIND = Booking.Kind.CORRECT_MAGAZINE


def put_tool(
    entry: Entry,
    tool: str,
    pocket: int | None = None,
    life_left: float | None = None,
    copy: int | None = None,
    machine: str | None = None,
) -> None:
    """The tool is in the magazine: in `pocket` if given, in place of whatever was thought to be there.

    With `copy` that is said of one copy, and one more than there are adds a sister. Without, they sit side by side.
    """
    row, floor = find_tool(entry.cell, tool), entry.floor(machine)
    held = _as_placed(floor, tool)
    meant = _meant(row, held, copy)
    held += [Copy(_unused_number(row, held, at)) for at in meant if at >= len(held)]
    if pocket and floor.layout.named and (copy or pocket != held[0].pocket):
        for at, target in zip(meant, side_by_side(floor.layout.rack, row, pocket, len(meant)), strict=True):
            held[at] = held[at]._replace(pocket=target)
    pockets = [held[at].pocket for at in meant]
    displaced = _displace(entry, floor, row, pockets)
    refuse_if(to_place(entry.floor(machine).layout, row, [one.pocket for one in held]))
    subject = "A copy of tool" if len(meant) < len(held) else "Tool"
    text = f"{subject} {tool} is in {in_words(pockets) or 'the magazine'}{floor.where}"
    text += f" instead of {', '.join(displaced)}" if displaced else ""
    if life_left is not None and row.life:
        lives = after_wear([row.life] * len(meant), row.life * len(meant) - life_left)
        for at, life in zip(meant, lives, strict=True):
            held[at] = held[at]._replace(life_left=life)
        text += f", with {sum(lives):.0f} {row.life_unit} of life left"
    place(entry, floor, row, held)
    entry.note_and_replan(KIND, text, tool=tool, pocket=pockets[0], machine=floor.machine.number)


def remove_tool(
    entry: Entry, tool: str, copy: int | None = None, pocket: int | None = None, machine: str | None = None
) -> None:
    """The tool is not in the magazine, or with `copy` or `pocket` one of its copies is not."""
    floor = entry.floor(machine)
    row, held, at = find_copy(floor.machine, tool, copy, pocket)
    if not held:
        raise Refused(f"Tool {tool} is not in the magazine{floor.where}.", "not_resident")
    rest = [] if at is None else [*held[:at], *held[at + 1 :]]
    place(entry, floor, row, rest)
    text = f"{copy_name(row, held[at])} is gone" if rest and at is not None else f"Tool {row} is not in the magazine"
    entry.note_and_replan(KIND, text + floor.where, tool=row.code, machine=floor.machine.number)


def _as_placed(floor: Floor, code: str) -> list[Copy]:
    """Without the pockets that cannot be right."""
    held = floor.residents[code].held if code in floor.residents else []
    return [one._replace(pocket=pocket) for one, pocket in zip(held, floor.layout.pockets.get(code, ()), strict=True)]


def _meant(tool: Tool, held: Sequence[Copy], copy: int | None) -> range:
    if copy is None:
        return range(len(held) or tool.copies)
    if copy > max(len(held), min(len(held) + 1, tool.copies)):
        raise Refused(f"Tool {tool} has {len(held)} of its {tool.copies} copies in the magazine.", "unknown_copy")
    return range(copy - 1, copy)


def _unused_number(tool: Tool, held: Sequence[Copy], at: int) -> str:
    taken = [copy.number for copy in held]
    free = [number for number in (tool.code, *tool.sister_numbers) if number not in taken]
    return free[at - len(held)] if at - len(held) < len(free) else tool.code


def _displace(entry: Entry, floor: Floor, tool: Tool, pockets: Pockets) -> list[str]:
    """Takes the copies of other tools out of these pockets."""
    in_the_way = [holder for holder in floor.layout.in_the_way(tool, pockets) if holder[0] != tool.code]
    codes = list(dict.fromkeys(code for code, _ in in_the_way))
    for other in (floor.residents[code] for code in codes):
        staying = [one for at, one in enumerate(other.held) if (other.tool.code, at) not in in_the_way]
        place(entry, floor, other.tool, staying)
    return codes
