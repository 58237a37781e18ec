"""A face that is partly filled: the parts that stay behind go on in another load, in this and each later operation."""

from collections.abc import Collection, Sequence

from planning.models import Load
from planning.rulebook.saying import Refused, say
from planning.rulebook.transitions.things import predecessors
from shopfloor.bookings.entry import Entry
from shopfloor.floor.floor import Floor


def keep_only(entry: Entry, load: Load, quantity: int) -> None:
    """Of a waiting load. It keeps the parts that are through their earlier operations, as far as there are any."""
    if not 0 < quantity <= len(load.parts):
        raise Refused(say("bookings.too_many_parts", load=load.name, count=len(load.parts)), "too_many")
    loads = [load if one == load else one for one in Floor(entry.cell).open_loads(load.order_id)]
    held = {part for earlier in predecessors(load, loads) for part in earlier.parts}
    behind = set(sorted(load.parts, key=held.__contains__)[quantity:])
    going = set(load.parts) - behind
    for one in [one for one in loads if one.state == Load.State.WAITING and one.position >= load.position]:
        if behind.intersection(one.parts) and going.intersection(one.parts):
            _leave_behind(entry, one, behind, loads)


def _leave_behind(entry: Entry, load: Load, behind: Collection[int], loads: list[Load]) -> None:
    kept, rest = ([part for part in load.parts if (part in behind) == stays] for stays in (False, True))
    entry.update(load, parts=kept, part=kept[0])
    same = {name: getattr(load, name) for name in ("order", "operation", "ready_at")}
    further = Load(cell=entry.cell, part=rest[0], parts=rest, **same)
    if other := next((one for one in reversed(loads) if one != load and _has_room(one, further, loads)), None):
        entry.update(other, parts=[*other.parts, *rest])
    else:
        loads.append(entry.create(further))


def _has_room(load: Load, further: Load, loads: Sequence[Load]) -> bool:
    """And would wait no longer for taking those parts along."""
    if load.operation_id != further.operation_id or load.state != Load.State.WAITING:
        return False
    is_no_later = further.ready_at is None or (load.ready_at is not None and further.ready_at <= load.ready_at)
    fits = len(load.parts) + len(further.parts) <= load.operation.parts_per_load
    return fits and is_no_later and set(predecessors(further, loads)) <= set(predecessors(load, loads))
