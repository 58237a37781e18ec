"""Disturbances of the machines, and the ways back."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from planning.models import Load
from planning.rulebook.saying import Refused, say
from planning.rulebook.transitions import effects
from planning.rulebook.transitions.obstacles import to_take_off, unless_state
from planning.rulebook.transitions.things import face_of, place_name
from shopfloor.bookings.disturbances.stops import RESUME, stop_trip, stopped_load
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import find_load
from shopfloor.bookings.steps.machine import note_trip, pass_over, wear_tools
from shopfloor.bookings.steps.progress import sentences
from shopfloor.bookings.steps.times import faces_not_reached
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import refuse_if, unless_begun
from shopfloor.floor.trips import BookedTrip, trip_of
from shopfloor.models import Booking, Downtime

Kind = Booking.Kind
SHORTEST_WAIT, LONGEST_WAIT = timedelta(minutes=1), timedelta(days=366)


def check_ahead(entry: Entry, until: datetime) -> None:
    if not SHORTEST_WAIT <= until - entry.now <= LONGEST_WAIT:
        raise Refused(say("bookings.bad_time"), "bad_time")


def machine_down(
    entry: Entry, minutes: int = 60, until: datetime | None = None, reason: str = "", machine: str | None = None
) -> None:
    """Report the machine down, or give a new expected end: `until` a time, or else `minutes` from now.

    Loads that were pinned to it are free to go to another machine.
    """
    floor, end = entry.floor(machine), until or entry.now + timedelta(minutes=minutes)
    check_ahead(entry, end)
    number = floor.machine.number
    down = floor.breakdown or entry.create(Downtime(cell=entry.cell, machine=number, start=entry.now, end=entry.now))
    move_end(entry, floor, down, end)
    entry.update(down, reason=reason or down.reason)
    pinned = entry.cell.loads.filter(state__in=Load.TO_START, machine=number, pin__isnull=False)
    for load in pinned if floor.machines.several else ():
        entry.update(load, pin=None)
    text = say("bookings.down" if floor.label else "bookings.machine_down", machine=floor.label, time=entry.when(end))
    entry.note_and_replan(Kind.MACHINE_DOWN, text, reason=reason, machine=number)


def machine_up(entry: Entry, machine: str | None = None) -> None:
    """Report the machine running again. Where only one is down, it need not be named."""
    down = [own for own in Floor(entry.cell).at_each if own.breakdown]
    floor = down[0] if len(down) == 1 and not machine else entry.floor(machine)
    if floor.breakdown is None:
        raise Refused(say("bookings.not_down", machine=floor.subject), "not_down")
    move_end(entry, floor, floor.breakdown, max(entry.now, floor.breakdown.start))
    entry.update(floor.breakdown, over=True)
    text = say("bookings.up" if floor.label else "bookings.machine_up", machine=floor.label)
    entry.note_and_replan(Kind.MACHINE_UP, text, machine=floor.machine.number)


def move_end(entry: Entry, floor: Floor, down: Downtime, end: datetime) -> None:
    """The trip in the machine keeps the cutting time that it had left."""
    if floor.running and floor.running.running_until > down.start:
        entry.update_all(floor.running, expected_end=floor.running.running_until + (end - down.end))
    entry.update(down, end=end)


def running_late(entry: Entry, load: int, minutes: int, reason: str = "") -> None:
    """The running load's trip needs that many minutes more than was expected."""
    running = find_load(entry.cell, load)
    refuse_if(unless_state(running, Load.State.RUNNING))
    trip = trip_of(running)
    entry.update_all(trip, expected_end=max(entry.now, trip.running_until) + timedelta(minutes=minutes))
    text = say("bookings.runs_late", load=trip.name, time=entry.when(running.running_until))
    entry.note_and_replan(Kind.RUNNING_LATE, text, running, reason=reason)


def interrupt(entry: Entry, load: int, reason: str = "", faces: Mapping[str, str] | None = None) -> None:
    """Break off the running load's trip. All of it stays on its pallet, to be cut again from the start.

    The faces that it had not come to have worn no tool.
    With `faces`, each is decided as in a trip that stopped, and those that are not named are asked about.
    """
    running = find_load(entry.cell, load)
    refuse_if(unless_begun(running))
    trip = trip_of(running)
    floor = Floor(entry.cell, trip.machine)
    if faces:
        _break_off_by_face(entry, floor, trip, faces, reason)
        return
    if untouched := faces_not_reached(floor, trip, entry.now):
        wear_tools(entry, untouched, -1)
    break_off(entry, trip, reason)


def _break_off_by_face(entry: Entry, floor: Floor, trip: BookedTrip, faces: Mapping[str, str], reason: str) -> None:
    text = say("bookings.broke_off", load=trip.name, where=floor.where)
    is_next = RESUME in faces.values() and trip == floor.running and not floor.breakdown
    stop_trip(entry, trip, reason or say("bookings.stopped_in_cut"), is_next)
    entry.note_and_replan(Kind.INTERRUPT, text, trip.lead, reason=reason, machine=floor.machine.number)
    first = next(iter(faces))
    stopped_load(entry, int(first), faces[first], faces)
    entry.note(Kind.TASKS, sentences(text, entry.notes[-1].text), reason=reason)


def break_off(entry: Entry, trip: BookedTrip, reason: str = "") -> None:
    note_trip(entry, Kind.INTERRUPT, "bookings.broke_off", trip, Floor(entry.cell, trip.machine).where, (), entry.now)
    entry.notes[-1].reason, entry.replan = reason, entry.notes[-1].text
    entry.apply(effects.break_off(trip))


def skip(entry: Entry, load: int, reason: str = "") -> None:
    """The running trip does not cut this face. Its load stays clamped for the next, with no wear and no count."""
    skipped = find_load(entry.cell, load)
    refuse_if(unless_begun(skipped))
    if len(trip_of(skipped)) == 1:
        raise Refused(say("bookings.all_skipped", pallet=skipped.pallet), "not_possible")
    leave_out(entry, skipped, reason)


def leave_out(entry: Entry, load: Load, reason: str = "") -> None:
    """Of its pallet's trip, whether or not that has begun."""
    text = say("bookings.skipped", load=load.name, pallet=place_name(face_of(load)))
    entry.note_and_replan(Kind.INTERRUPT, text, load, reason=reason)
    if load.started_at:
        pass_over(entry, load)


def not_made(entry: Entry, load: int, reason: str = "") -> None:
    """A load that is booked as cut turns out not to be. It stays on its pallet, to be cut again from the start."""
    booked = find_load(entry.cell, load)
    why = say("bookings.is_scrap", load=booked.name) if booked.is_scrap else unless_state(booked, Load.State.MACHINED)
    refuse_if(why)
    entry.note_and_replan(Kind.INTERRUPT, say("bookings.not_made", load=booked.name), booked, reason=reason)
    entry.apply(effects.break_off(BookedTrip((booked,))))


def take_off(entry: Entry, load: int, reason: str = "") -> None:
    """Free a face from a load that has not been cut. The load is planned again."""
    clamped = find_load(entry.cell, load)
    refuse_if(to_take_off(Floor(entry.cell), clamped))
    entry.note_and_replan(Kind.TAKE_OFF, say("bookings.taken_off", load=clamped.name), clamped, reason=reason)
    entry.apply(effects.take_off(clamped))
