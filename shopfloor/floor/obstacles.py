"""Why a step is impossible just now: the rule book's answer, and what a linked machine has to say to that."""

from collections.abc import Collection

from django.utils import timezone

from planning.models import Load
from planning.rulebook.saying import Refused, say
from planning.rulebook.transitions import obstacles
from shopfloor.floor.articles import against_cutting, too_soon_to_clamp
from shopfloor.floor.floor import Floor
from shopfloor.floor.reported import stopped_after
from shopfloor.floor.trips import BookedTrip
from shopfloor.models import PlanTask
from shopfloor.mtconnect.control import Cause

Kind = PlanTask.Kind
STILL_CUTTING = "transitions.still_cutting"
BOOKED_AS_CUTTING = (STILL_CUTTING, "transitions.must_stop", "transitions.cutting_with")


def refuse_if(obstacle: str) -> None:
    if obstacle:
        raise Refused(obstacle, "not_possible")


def to_start(floor: Floor, trip: BookedTrip | Load) -> str:
    return _as_reported(floor, obstacles.to_start(floor, trip))


def to_end(floor: Floor, load: Load) -> str:
    return obstacles.unless_state(load, Load.State.RUNNING) or standing_in_the_cut(floor.at(load.machine))


def unless_begun(load: Load) -> str:
    return "" if load.is_set_aside else obstacles.unless_state(load, Load.State.RUNNING)


def to_take_out(floor: Floor, codes: Collection[str]) -> str:
    return _as_reported(floor, obstacles.to_take_out(floor, codes))


def obstacle(floor: Floor, step: PlanTask) -> str:
    """Why nobody is to be sent to it. What only waits for a first article can be booked all the same."""
    floor = floor.at(step.machine)
    match step.kind:
        case Kind.CLAMP:
            why = obstacles.to_clamp(floor, step.load, step.pallet if step.face else None, step.face)
            return why or too_soon_to_clamp(floor, step.load)
        case Kind.START_LOAD:
            return to_start(floor, step.load) or against_cutting(floor, floor.trip_of(step.load))
        case Kind.END_LOAD:
            return to_end(floor, step.load)
        case Kind.UNCLAMP:
            return obstacles.to_unclamp(floor, step.load)
    return _as_reported(floor, obstacles.to_do_tool_task(floor, step))


def _as_reported(floor: Floor, why: str) -> str:
    """Nobody is told that a machine is cutting while it reports that it stands."""
    if (code := getattr(why, "key", "")) not in BOOKED_AS_CUTTING or floor.running is None:
        return why
    if code == STILL_CUTTING and floor.link and floor.link.is_live and floor.link.cause == Cause.ALARM:
        why = say("floor.booked_as_running", load=floor.running.name, where=floor.where)
    return standing_in_the_cut(floor) or why


def standing_in_the_cut(floor: Floor) -> str:
    if floor.running is None or (spent := stopped_after(floor, timezone.now())) is None:
        return ""
    if not spent:
        return say("floor.not_begun", machine=floor.subject, load=floor.running.name)
    code = "floor.on_hold" if floor.link and floor.link.cause == Cause.HELD else "floor.has_stopped"
    return say(code, machine=floor.subject, load=floor.running.name, cut=spent, length=floor.running.length)
