"""The operator says what is really in the magazine."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import timedelta

from planning.models import Tool
from planning.rulebook.saying import Refused, paragraph, say
from planning.rulebook.transitions.effects import after_wear
from planning.rulebook.transitions.obstacles import to_place
from planning.rulebook.transitions.pockets import Copy, Layout, Pockets, in_words, lives_of, side_by_side
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import copy_name, find_copy, find_sister
from shopfloor.bookings.steps.tool_tasks import place
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import refuse_if
from shopfloor.models import Booking, DisplacedCopy

REMEMBERED_FOR = timedelta(weeks=1)
KIND = Booking.Kind.CORRECT_MAGAZINE


def remember(entry: Entry, machine: int, tool: Tool, copies: Iterable[Copy]) -> None:
    """Remembers the copies that a correction has pushed out of the books, since they may turn up in another pocket."""
    where = {"cell": entry.cell, "machine": machine, "tool": tool, "at": entry.booked_at}
    for copy in copies:
        entry.create(DisplacedCopy(number=copy.number, life_left=copy.life_left, **where))


def recall(entry: Entry, machine: int, tool: Tool) -> list[DisplacedCopy]:
    """The latest first. Once the tool has been put in anew, those from before are forgotten."""
    rows = list(entry.cell.displaced_copies.filter(machine=machine, tool=tool))
    if not rows:
        return []
    put_in = entry.cell.bookings.filter(kind=Booking.Kind.CHANGE_TOOL, tool=tool.code, machine=machine, undone_at=None)
    since = max([entry.booked_at - REMEMBERED_FOR, *put_in.values_list("booked_at", flat=True)[:1]])
    entry.delete(*(row for row in rows if row.at < since))
    return [row for row in rows if row.at >= since]


def bring_back(entry: Entry, number: str, recalled: list[DisplacedCopy]) -> Copy:
    """The copy with that number as it was, which then leaves the list. A fresh one where there is none."""
    row = next((row for row in recalled if row.number == number), None)
    if row is None:
        return Copy(number)
    recalled.remove(row)
    entry.delete(row)
    return Copy(number, life_left=row.life_left)


def _in_its_unit(tool: Tool, life: float) -> str:
    return say("bookings.uses" if tool.life_uses else "bookings.minutes", count=round(life))


class LifeChanged(Refused):
    def __init__(self, tool: Tool, life: int) -> None:
        text = say("bookings.life_changed", tool=tool, life=_in_its_unit(tool, life))
        super().__init__(text, "changed_meanwhile")
        self.tool, self.life = tool, life


def put_tool(
    entry: Entry,
    tool: str,
    pocket: int | None = None,
    life_left: float | None = None,
    copy: int | None = None,
    machine: str | None = None,
    life_shown: float | None = None,
) -> None:
    """The tool is in the magazine: in `pocket` if given, in place of whatever was thought to be there.

    With `copy` or a sister's number that is said of one copy, and one more than there are adds a sister. Without, it is
    said of the one whose pocket is unknown, or else they sit side by side.

    What a tool from another pocket displaces stays in the magazine, with its pocket unknown. What a further tool
    displaces leaves it, and keeps its life in case it is found after all.
    """
    floor = entry.floor(machine)
    row, named = find_sister(entry.cell, tool)
    held = _as_placed(floor, row.code)
    recalled = recall(entry, floor.machine.number, row)
    seeks_pocket = bool(pocket) and life_left is None and all(one.pocket != pocket for one in held)
    meant = _meant(row, held, named or copy, len(recalled), seeks_pocket)
    is_move = meant.stop <= len(held)
    if life_shown is not None:
        _check_life(row, held[meant.start : meant.stop], life_shown, life_left)
    numbers = [named] if isinstance(named, str) else _unused_numbers(row, held, [one.number for one in recalled])
    held += [bring_back(entry, number, recalled) for number in numbers[: max(0, meant.stop - len(held))]]
    if pocket and floor.layout.named and pocket not in (held[at].pocket for at in meant):
        for at, target in zip(meant, side_by_side(floor.layout.rack, row, pocket, len(meant)), strict=True):
            held[at] = held[at]._replace(pocket=target)
    pockets = [held[at].pocket for at in meant]
    displaced = []
    for code, places in _in_the_way(floor, row, pockets).items():
        if code != row.code:
            displaced += _displace(entry, floor, code, places, stay=is_move)
        elif sisters := [at for at in places if at not in meant]:
            held = _without_pockets(held, sisters)
    _check_room(entry.floor(machine).layout, row, held)
    code = "bookings.copy_is_in" if len(meant) < len(held) else "bookings.tool_is_in"
    text = say(code, tool=row, into=in_words(pockets) or say("transitions.the_magazine"), where=floor.where)
    text = say("bookings.instead_of", told=text, tools=displaced) if displaced else text
    if life_left is not None and row.life:
        lives = after_wear([row.life] * len(meant), row.life * len(meant) - life_left)
        for at, life in zip(meant, lives, strict=True):
            held[at] = held[at]._replace(life_left=life)
    if row.life and (life_left is not None or not is_move) and any(held[at].life_left is not None for at in meant):
        life = sum(lives_of(row, held[meant.start : meant.stop]))
        text = say("bookings.with_life", told=text, life=_in_its_unit(row, life))
    place(entry, floor, row, held)
    if is_move and displaced:
        text = say("bookings.say_which_pocket", told=text, count=displaced)
    entry.note_and_replan(KIND, text, tool=row.code, pocket=pockets[0], machine=floor.machine.number)


def remove_tool(
    entry: Entry, tool: str, copy: int | None = None, pocket: int | None = None, machine: str | None = None
) -> None:
    """The tool is not in the magazine, or with `copy` or `pocket` one of its copies is not."""
    floor = entry.floor(machine)
    row, held, at = find_copy(floor.machine, tool, copy, pocket)
    if not held:
        raise Refused(say("transitions.tool_not_in", tool=tool, where=floor.where), "not_resident")
    rest = [] if at is None else [*held[:at], *held[at + 1 :]]
    place(entry, floor, row, rest)
    gone = copy_name(row, held[at]) if rest and at is not None else ""
    text = say("bookings.copy_gone" if gone else "bookings.tool_gone", copy=gone, tool=row, where=floor.where)
    entry.note_and_replan(KIND, text, tool=row.code, machine=floor.machine.number)


def _check_life(tool: Tool, copies: Sequence[Copy], shown: float, typed: float | None) -> None:
    if not copies:
        raise Refused(say("bookings.copy_left", tool=tool), "not_in_magazine")
    if tool.life and (life := int(sum(lives_of(tool, copies)))) not in (shown, typed):
        raise LifeChanged(tool, life)


def _as_placed(floor: Floor, code: str) -> list[Copy]:
    """Without the pockets that cannot be right."""
    held = floor.residents[code].held if code in floor.residents else []
    return [one._replace(pocket=pocket) for one, pocket in zip(held, floor.layout.pockets.get(code, ()), strict=True)]


def _meant(tool: Tool, held: Sequence[Copy], copy: int | str | None, displaced: int, seeks_pocket: bool) -> range:
    """The places of the copies that are spoken of. Those past the ones `held` are to be added."""
    if isinstance(copy, str):
        copy = [*(one.number for one in held), copy].index(copy) + 1
    lost = [at for at, one in enumerate(held) if one.pocket is None]
    lost += [len(held)] if displaced and len(held) < tool.copies else []
    if copy is None and seeks_pocket and lost and any(one.pocket for one in held):
        copy = lost[0] + 1
    if copy is None:
        return range(len(held) or min(displaced, tool.copies) or tool.copies)
    if copy > max(len(held), min(len(held) + 1, tool.copies)):
        raise Refused(say("bookings.unknown_copy", tool=tool, count=len(held), copies=tool.copies), "unknown_copy")
    return range(copy - 1, copy)


def _unused_numbers(tool: Tool, held: Sequence[Copy], displaced: Collection[str]) -> list[str]:
    """Those of displaced copies first."""
    taken = [copy.number for copy in held]
    free = [number for number in (tool.code, *tool.sister_numbers) if number not in taken]
    return sorted(free, key=lambda number: number not in displaced) + [tool.code] * tool.copies


def _in_the_way(floor: Floor, tool: Tool, pockets: Pockets) -> dict[str, list[int]]:
    """The places of the copies, by their tool."""
    places = defaultdict(list)
    for code, at in floor.layout.in_the_way(tool, pockets):
        places[code].append(at)
    return places


def _without_pockets(held: Sequence[Copy], places: Collection[int]) -> list[Copy]:
    return [one._replace(pocket=None) if at in places else one for at, one in enumerate(held)]


def _displace(entry: Entry, floor: Floor, code: str, places: Collection[int], stay: bool) -> list[str]:
    """Says which numbers those copies have."""
    other, held = floor.residents[code].tool, _as_placed(floor, code)
    rest = _without_pockets(held, places) if stay else [one for at, one in enumerate(held) if at not in places]
    place(entry, floor, other, rest)
    if not stay:
        remember(entry, floor.machine.number, other, (held[at] for at in places))
    return list(dict.fromkeys(held[at].number for at in places))


def _check_room(layout: Layout, tool: Tool, held: Sequence[Copy]) -> None:
    obstacle, rest = to_place(layout, tool, [one.pocket for one in held]), layout.without([tool.code])
    if rest.unplaced and rest.free_slots < tool.slots * len(held):
        obstacle = paragraph(obstacle, say("bookings.room_kept", tools=rest.unplaced_names))
    refuse_if(obstacle)
