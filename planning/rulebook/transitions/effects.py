"""What each piece of work does. These write nothing: they say how things are afterwards, and the caller stores that."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from planning.rulebook.model.plan import TaskKind
from planning.rulebook.model.tool_life import wear_in
from planning.rulebook.model.units import FaceKey
from planning.rulebook.transitions import things
from planning.rulebook.transitions.pockets import Copy, Pockets, ResidentLike, lives_of, side_by_side
from planning.rulebook.transitions.things import AnyLoad, FixtureLike, FloorLike, LoadLike, ToolTaskLike
from planning.rulebook.transitions.trips import Trip

NOT_STOPPED = {"stopped_at": None, "minutes_left": None, "stopped_by": ""}

Changes = Iterator[tuple[Any, dict[str, Any]]]  # Loads, fixtures and resident tools, each with its new values.


@dataclass
class Stock:
    """What one machine has of one tool: copies in its magazine, one that lies ready beside it, or nothing."""

    tool: Any
    held: Sequence[Copy] = ()
    uncut: bool = False  # It has not cut since it went in.
    is_prepared: bool = False


def clamp(load: LoadLike, fixture: FixtureLike, face: FaceKey, at: datetime) -> Changes:
    yield fixture, {"set_ups": {**fixture.set_ups, things.set_up_key(face): load.operation_id}}
    yield load, {"state": things.CLAMPED, "pallet": face.pallet, "face": face.face, "clamped_at": at}


def take_off(load: LoadLike) -> Changes:
    """Uncut, so that it waits again."""
    off = {"pallet": None, "face": "", "turn": 0, "clamped_at": None, "started_at": None, "expected_end": None}
    yield load, {"state": things.WAITING, **off, **NOT_STOPPED}


def start(
    trip: Trip[Any], machine: int | str, at: datetime, magazine: Iterable[ResidentLike], set_aside: bool = False
) -> Changes:
    """Its tools are worn at once, since a plan counts on the life that is left when the running trip is off.

    It is `set_aside` where the machine is known to have gone on to another trip.
    """
    begun = {"started_at": at, "expected_end": None, "machine": machine, "stopped_by": ""}
    for turn, load in enumerate(trip):
        yield load, {"state": things.CLAMPED if set_aside else things.RUNNING, "turn": turn, **begun}
    yield from wear(trip, magazine)


def wear(trip: Trip[Any], magazine: Iterable[ResidentLike], share: float = 1) -> Changes:
    """A `share` below zero gives it back."""
    used = trip.tools
    for resident in (one for one in magazine if one.tool.code in used):
        tool, values = resident.tool, dict[str, Any](uncut=False) if resident.uncut else {}
        if amount := share * sum(wear_in(tool, load.operation) for load in trip if tool.code in load.operation.tools):
            held = resident.held
            lives = lives_of(tool, held)
            lives = after_wear(lives, amount) if amount > 0 else _before_wear(lives, -amount, tool.life or 0)
            values["held"] = [copy._replace(life_left=life) for copy, life in zip(held, lives, strict=True)]
        if values:
            yield resident, values


def after_wear(lives: Sequence[float], wear: float) -> list[float]:
    """A control uses up the copy that it has begun before it takes a sister."""
    left = list(lives)
    for place in sorted(range(len(left)), key=lives.__getitem__):
        taken = max(0.0, min(wear, left[place]))
        left[place], wear = left[place] - taken, wear - taken
    return left


def _before_wear(lives: Sequence[float], wear: float, fresh: float) -> list[float]:
    """The copy that was begun last gets its life back first."""
    return [fresh - still for still in after_wear([fresh - life for life in lives], wear)]


def end(spans: Mapping[AnyLoad, tuple[datetime, datetime]]) -> Changes:
    """Each load of a trip has its own part of the trip's time, so that cuts never overlap on a machine."""
    for turn, (load, (since, until)) in enumerate(spans.items()):
        yield load, {"state": things.MACHINED, "turn": turn, "started_at": since, "ended_at": until}


def break_off(trip: Trip[Any]) -> Changes:
    """Its loads stay on their pallet, to be cut again from the start. Its tools stay worn."""
    unstarted = {"started_at": None, "ended_at": None, "expected_end": None}
    for load in trip:
        yield load, {"state": things.CLAMPED, **unstarted, **NOT_STOPPED}


def unclamp(load: LoadLike, at: datetime, others: Iterable[LoadLike] = ()) -> Changes:
    """Of its order's `others`, in routing order, those that its parts go into next begin their wait."""
    yield load, {"state": things.CANCELLED if load.is_scrap else things.DONE, "stopped_by": ""}
    parts = set(load.parts)
    for later in () if load.is_scrap else others:
        if later.state == things.WAITING and later.position > load.position and not parts.isdisjoint(later.parts):
            parts.difference_update(later.parts)
            if minutes := later.operation.wait_minutes:
                yield later, {"ready_at": (at + timedelta(minutes=minutes)).replace(microsecond=0)}


def pockets_after(floor: FloorLike, task: ToolTaskLike) -> Pockets:
    """Of all copies of the tool that it puts in or moves."""
    now = floor.layout.pockets.get(task.tool)
    if task.from_pocket and now:
        return [task.pocket if pocket == task.from_pocket else pocket for pocket in now]
    tool = floor.tools[task.tool]
    return task.pockets or side_by_side(floor.layout.rack, tool, task.pocket, len(now) if now else tool.copies)


def tool_task(floor: FloorLike, task: ToolTaskLike) -> list[Stock]:
    """The tools that leave, and last its own."""
    leaving = [Stock(floor.tools[code]) for code in task.remove if code in floor.residents]
    tool = floor.tools[task.tool]
    if task.kind == TaskKind.PREPARE_TOOL:
        return [*leaving, Stock(tool, is_prepared=True)]
    if task.kind == TaskKind.CHANGE_TOOL:
        fresh = [Copy(tool.number_of(at), pocket) for at, pocket in enumerate(pockets_after(floor, task))]
        return [*leaving, Stock(tool, fresh, uncut=True)]
    own = floor.residents[task.tool]
    if task.kind == TaskKind.REFURBISH_TOOL:
        held = [copy._replace(life_left=None) for copy in own.held]
    else:
        held = [copy._replace(pocket=at) for copy, at in zip(own.held, pockets_after(floor, task), strict=True)]
    return [*leaving, Stock(tool, held, own.uncut)]
