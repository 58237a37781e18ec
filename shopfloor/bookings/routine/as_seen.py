"""Starts and ends at the times that a linked machine has reported."""

from collections.abc import Collection
from datetime import datetime

from shopfloor.bookings.disturbances.breakdowns import leave_out
from shopfloor.bookings.entry import Entry
from shopfloor.bookings.lookup import find_load
from shopfloor.bookings.routine.deviation import follow
from shopfloor.bookings.steps import machine
from shopfloor.floor.trips import trip_of
from shopfloor.models import Booking, PlanTask

Kind = Booking.Kind


def start_as_seen(
    entry: Entry, load: int, number: int, at: datetime, is_over: bool, without: Collection[int] = ()
) -> None:
    """A machine's run was that load's trip."""
    step, trip = entry.steps(kind=Kind.START_LOAD, load=load).first(), trip_of(find_load(entry.cell, load))
    trip = trip.only(one for one in trip if one.pk not in without)
    if len(trip) > 1:
        step = entry.steps(kind=Kind.START_LOAD, load__in=trip.loads).first()
    machine.begin(entry, trip, number, at, is_over)
    follow(entry, step, "")


def end_as_seen(entry: Entry, load: int, faces: Collection[int], at: datetime) -> None:
    """Those of that load's trip are made, and it goes on with any others. Only its last face is held to the plan."""
    trip = trip_of(find_load(entry.cell, load))
    made, rest = trip.only(one for one in trip if one.pk in faces), [one for one in trip if one.pk not in faces]
    step = entry.steps(kind=Kind.END_LOAD, load__in=made.loads).last()
    machine.end(entry, made, at, is_sure=True)
    if rest:
        entry.update_all(rest, expected_end=at + trip.only(rest).length)
        return
    if step:
        # The control may take the faces in another order than the plan.
        step = PlanTask.objects.filter(run=step.run_id, trip=step.trip, kind=step.kind).order_by("end").last()
    follow(entry, step, "")


def pass_over_as_seen(entry: Entry, load: int) -> None:
    """What is left of that load's trip was not begun. It stays clamped for the next, with no wear and no count."""
    for one in trip_of(find_load(entry.cell, load)):
        leave_out(entry, one)
