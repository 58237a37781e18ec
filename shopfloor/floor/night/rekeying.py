"""What to do at the controller so that one list becomes another, in the fewest lines."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from planning.models.cell import Machines
from planning.rulebook.saying import say
from shopfloor.floor.night.keyed import Line, by_trip

Action = Literal["remove", "add", "move", "change"]


@dataclass(frozen=True)
class Rekey:
    action: Action
    machine: int
    pallet: int
    text: str
    faces: tuple[str, ...] = ()  # Where the rest of the pallet stays.
    after: int | None = None  # The pallet that one that is added or moved is to follow. None is first.


def rekeying(keyed: Iterable[Line], wanted: Iterable[Line], machines: Machines) -> list[Rekey]:
    """To be done in this order. A pallet is on a list once, since nobody is there to load it again."""
    old, new = ({trip[0].pallet: trip for trip in by_trip(lines)} for lines in (keyed, wanted))
    steps = [
        Rekey("remove", trip[0].machine, pallet, say("floor.rekey_remove", **_named(trip, machines)))
        for pallet, trip in old.items()
        if pallet not in new
    ]
    for machine in machines:
        was, now = ([at for at, trip in own.items() if trip[0].machine == machine.number] for own in (old, new))
        staying = _longest_in_order(now, was)
        for after, pallet in zip([None, *now], now, strict=False):
            trip = new[pallet]
            place = say("floor.rekey_after", pallet=after) if after else say("floor.rekey_first")
            values = {**_named(trip, machines), "place": place}
            if pallet not in old:
                text = say("floor.rekey_add", faces=map(_contents, trip), **values)
                steps.append(Rekey("add", machine.number, pallet, text, after=after))
                continue
            if pallet not in staying:
                code = "floor.rekey_move" if pallet in was else "floor.rekey_move_over"
                text = say(code, old=machines.label(old[pallet][0].machine), new=machine.code, **values)
                steps.append(Rekey("move", machine.number, pallet, text, after=after))
            steps += _faces(old[pallet], trip, machines)
    return steps


def _named(trip: Sequence[Line], machines: Machines) -> dict[str, object]:
    return {"pallet": trip[0].pallet, "where": machines.where(trip[0].machine)}


def _contents(line: Line) -> str:
    parts = say("floor.rekey_parts", count=line.quantity, item=line.item, order=line.order)
    parts = say("floor.rekey_program", program=line.program, parts=parts) if line.program else parts
    return say("floor.rekey_face", face=line.face, parts=parts) if line.face else parts


def _faces(old: Sequence[Line], new: Sequence[Line], machines: Machines) -> Iterator[Rekey]:
    was, now = ({line.face: _contents(line) for line in trip} for trip in (old, new))
    gone, other = [face for face in was if face not in now], [face for face in now if now[face] != was.get(face)]
    if gone or other:
        is_added = not gone and was.keys().isdisjoint(other)
        action: Action = "add" if is_added else "change" if other else "remove"
        faces = [*(say("floor.rekey_no_face", face=face) for face in gone), *(now[face] for face in other)]
        code = {"add": "floor.rekey_add_faces", "change": "floor.rekey_change", "remove": "floor.rekey_remove_faces"}
        text = say(code[action], faces=faces if other else gone, count=len(faces), **_named(new, machines))
        yield Rekey(action, new[0].machine, new[0].pallet, text, tuple(filter(None, (*gone, *other))))


def _longest_in_order(now: Sequence[int], was: Sequence[int]) -> list[int]:
    """Most of the pallets that follow each other in both."""
    places = {pallet: place for place, pallet in enumerate(was)}
    runs: list[list[int]] = [[]]
    for pallet in (pallet for pallet in now if pallet in places):
        runs.append([*max((run for run in runs if not run or places[run[-1]] < places[pallet]), key=len), pallet])
    return max(runs, key=len)
