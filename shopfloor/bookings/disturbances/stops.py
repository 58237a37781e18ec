"""A load that is stopped in the cut, and what becomes of it."""

from datetime import timedelta

from planning.models import Load
from planning.rulebook.saying import Refused, say
from planning.rulebook.transitions.effects import NOT_STOPPED
from shopfloor.bookings.disturbances.quality import scrap_part
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import find_load
from shopfloor.bookings.steps.machine import LEAST_LEFT, wear_tools
from shopfloor.bookings.steps.pins import leave_sequence, put_first
from shopfloor.floor.floor import Floor
from shopfloor.floor.reported import stopped_after
from shopfloor.models import Booking

Kind = Booking.Kind
DECISIONS = RESUME, CUT_AGAIN, SCRAP = "resume", "cut-again", "scrap"


def stop_load(entry: Entry, load: Load, cause: str, is_next: bool, to_go: timedelta | None = None) -> None:
    """It stays on its pallet. Until somebody decides otherwise, plans take it that it will be resumed.

    It stops now, or else has stopped earlier, with so much `to_go`.
    """
    floor, at = Floor(entry.cell, load.machine), entry.now
    if to_go is None and (spent := stopped_after(floor, at)) is not None:
        to_go = load.length - spent
    if to_go is None:
        to_go = load.running_until - (floor.breakdown.end if floor.breakdown else at)
    else:
        at = min(at, load.running_until - to_go)
    left = min(max(LEAST_LEFT, round(to_go.total_seconds() / 60)), load.length.total_seconds() / 60)
    entry.note(Kind.STOP_LOAD, say("bookings.stopped", load=load.name, where=floor.where), load, at=at)
    wear_tools(entry, load, -1)  # Its next start charges the whole wear again, as plans do.
    stopped = {"stopped_at": at, "minutes_left": left, "stopped_by": cause}
    entry.update(load, state=Load.State.CLAMPED, started_at=None, expected_end=None, **stopped)
    if is_next:
        put_first(entry, load)


def stopped_load(entry: Entry, load: int, decision: str) -> None:
    """Say what becomes of a load that was stopped in the cut: `resume`, `cut-again` or `scrap`, of all its parts."""
    stopped = find_load(entry.cell, load)
    if stopped.state != Load.State.CLAMPED or stopped.minutes_left is None:
        raise Refused(say("bookings.not_stopped", load=stopped.name), "not_stopped")
    if decision != RESUME:
        wear_tools(entry, stopped, 1 - stopped.minutes_left / stopped.minutes_on(stopped.machine))
    if decision == SCRAP:
        scrap_whole(entry, stopped)
    elif decision == CUT_AGAIN:
        leave_sequence(entry, stopped)
        entry.update(stopped, **NOT_STOPPED)
        entry.note_and_replan(Kind.RESOLVED, say("bookings.to_cut_again", load=stopped.name), stopped)
    else:
        entry.update(stopped, stopped_by="")
        entry.note(Kind.RESOLVED, say("bookings.to_resume", load=stopped.name, minutes=stopped.minutes_left), stopped)


def scrap_whole(entry: Entry, load: Load) -> None:
    """It keeps its name, since all its parts are still to be taken off the pallet."""
    cause, parts = load.stopped_by.partition(". ")[0].rstrip("."), load.parts
    for part in parts:
        scrap_part(entry, load.order.number, part, cause, parts if part == parts[-1] else [part])
    entry.update(load, parts=parts, part=parts[0])
