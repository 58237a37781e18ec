"""A trip that is stopped in the cut, and what becomes of each of its loads."""

from collections.abc import Mapping
from datetime import timedelta

from django.db.models import Max

from planning.models import Load
from planning.rulebook.saying import Refused, say
from planning.rulebook.transitions.effects import NOT_STOPPED
from shopfloor.bookings.disturbances.quality import scrap_part
from shopfloor.bookings.disturbances.shares import STOPPED_UNSEEN, share_out
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import find_load
from shopfloor.bookings.steps.machine import LEAST_LEFT, finish_cuts, hand_on_runs, note_trip, wear_tools
from shopfloor.bookings.steps.pins import leave_sequence, put_first
from shopfloor.bookings.steps.progress import sentences
from shopfloor.bookings.steps.times import minutes_left, reckoned_to_go, reported_to_go
from shopfloor.floor.floor import Floor
from shopfloor.floor.trips import BookedTrip, trip_of
from shopfloor.models import Booking

Kind = Booking.Kind
DECISIONS = RESUME, CUT_AGAIN, SCRAP, MADE, NOT_BEGUN = "resume", "cut-again", "scrap", "made", "not-begun"


def stop_trip(
    entry: Entry, trip: BookedTrip, cause: str, is_next: bool, to_go: timedelta | None = None, is_guess: bool = False
) -> None:
    """Its loads stay on their pallet. Until somebody decides otherwise, plans take it that it will be resumed.

    It stops now, or else has stopped earlier, with so much `to_go`. No face counts as made by the clock alone,
    since a program may take each tool round all faces.
    """
    floor, at = Floor(entry.cell, trip.machine), entry.now
    if to_go is None:
        to_go = reported_to_go(floor, trip, at)
    if to_go is None:
        to_go = reckoned_to_go(floor, trip, at)
    else:
        at = min(at, trip.running_until - to_go)
    left = min(max(LEAST_LEFT, round(to_go.total_seconds() / 60)), trip.length.total_seconds() / 60)
    code = STOPPED_UNSEEN if is_guess and len(trip) > 1 else "bookings.stopped"
    note_trip(entry, Kind.STOP_LOAD, code, trip, floor.where, (), at)
    wear_tools(entry, trip, -1)  # Its next start charges the whole wear again, as plans do.
    since, minutes = trip.started_at or at, minutes_left(trip, left)
    for place, load in enumerate(minutes, 1):
        since = at if place == len(trip) else min(at, since + load.length)
        stopped = {"stopped_at": since, "minutes_left": minutes[load], "stopped_by": cause}
        entry.update(load, state=Load.State.CLAMPED, started_at=None, expected_end=None, **stopped)
    if is_next:
        put_first(entry, trip)


def stopped_load(entry: Entry, load: int, decision: str, others: Mapping[str, str] | None = None) -> None:
    """Say what becomes of a load that was stopped in the cut: `resume`, `cut-again` or `scrap`, of all its parts.

    A face that the trip had got past is `made`, and one that it had not come to is `not-begun`.
    The pallet's `others` can be decided in the same booking.
    """
    decisions = {find_load(entry.cell, int(pk)): said for pk, said in {**(others or {}), str(load): decision}.items()}
    pallet, told = next(one.pallet for one in decisions if one.pk == load), []
    for stopped in decisions:
        if stopped.state != Load.State.CLAMPED or stopped.minutes_left is None:
            raise Refused(say("bookings.not_stopped", load=stopped.name), "not_stopped")
        if stopped.pallet != pallet:
            raise Refused(say("bookings.on_another_pallet", load=stopped.name, pallet=pallet), "not_stopped")
    made, not_begun = ([one for one in decisions if decisions[one] == said] for said in (MADE, NOT_BEGUN))
    share_out(entry, made, not_begun, [one for one in decisions if one not in (*made, *not_begun)])
    # One that is not begun has no part in the time of those that are made.
    for stopped in sorted(decisions, key=lambda one: (one not in not_begun, one.stopped_at or entry.now, one.turn)):
        _decide(entry, stopped, decisions[stopped])
        told.append(entry.notes[-1].text)
    if len(told) > 1:
        entry.note(Kind.TASKS, sentences(*told))


def _decide(entry: Entry, stopped: Load, decision: str) -> None:
    alone, left = BookedTrip((stopped,)), stopped.minutes_left or 0
    if decision in (SCRAP, CUT_AGAIN):
        wear_tools(entry, alone, max(0, 1 - left / stopped.minutes_on(stopped.machine)))
    if decision == SCRAP:
        scrap_whole(entry, stopped)
    elif decision == MADE:
        wear_tools(entry, alone)
        _was_made(entry, stopped)
    elif decision == RESUME:
        entry.update(stopped, stopped_by="")
        entry.note(Kind.RESOLVED, say("bookings.to_resume", load=stopped.name, minutes=left), stopped)
    else:
        if decision == CUT_AGAIN:
            leave_sequence(entry, stopped)
        entry.update(stopped, **NOT_STOPPED)
        code = "bookings.to_cut_again" if decision == CUT_AGAIN else "bookings.not_begun"
        entry.note_and_replan(Kind.RESOLVED, say(code, load=stopped.name), stopped)


def _was_made(entry: Entry, load: Load) -> None:
    """In the time up to its stop that no other load has."""
    until = load.stopped_at or entry.now
    own = entry.cell.loads.filter(machine=load.machine)
    ended = own.filter(ended_at__lte=until).aggregate(last=Max("ended_at"))["last"]
    undecided = own.filter(state=Load.State.CLAMPED, stopped_at__lt=until).aggregate(last=Max("stopped_at"))["last"]
    start = load.bookings.filter(kind=Kind.START_LOAD, undone_at=None).values_list("at", flat=True).first()
    since = max(filter(None, (until - timedelta(minutes=load.minutes_on(load.machine)), ended, undecided, start)))
    leave_sequence(entry, load)
    hand_on_runs(entry, [load], [other for other in trip_of(load) if other != load])
    entry.update(load, **NOT_STOPPED)
    finish_cuts(entry, {load: (min(since, until), until)}, Floor(entry.cell, load.machine).where)
    entry.replan = entry.notes[-1].text


def scrap_whole(entry: Entry, load: Load) -> None:
    """It keeps its name, since all its parts are still to be taken off the pallet."""
    cause, parts = load.stopped_by.partition(". ")[0].rstrip("."), load.parts
    for part in parts:
        scrap_part(entry, load.order.number, part, cause, parts if part == parts[-1] else [part])
    entry.update(load, parts=parts, part=parts[0])
