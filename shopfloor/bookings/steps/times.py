"""When trips and their faces were cut, where that was not booked as it happened."""

from datetime import datetime, timedelta

from django.db.models import Max, Q

from planning.models import Load
from shopfloor.bookings.entry import Entry
from shopfloor.engine.checks.consistency import SHORTEST_LOAD
from shopfloor.floor.floor import Floor
from shopfloor.floor.reported import runs_of, stay_of, stopped_after, time_spent
from shopfloor.floor.trips import BookedTrip, Span, trip_that_cut
from shopfloor.models import Booking
from shopfloor.mtconnect.control import Ending

Kind = Booking.Kind


def trips_after(entry: Entry, trip: BookedTrip, machine: int, moment: datetime) -> list[BookedTrip]:
    """The machine's other trips that had not ended by then, in turn."""
    is_open = Q(state__in=(Load.State.CLAMPED, Load.State.RUNNING))
    cuts = entry.cell.loads.filter(is_open | Q(ended_at__gt=moment), machine=machine, started_at__isnull=False)
    loads = list(cuts.exclude(pk__in=[load.pk for load in trip]).order_by("started_at"))
    return list(dict.fromkeys(trip_that_cut(one) if one.ended_at else BookedTrip.of(one, loads) for one in loads))


def likely_start(entry: Entry, trip: BookedTrip, machine: int, planned: datetime) -> datetime:
    """When a trip started that has run unbooked: as planned, unless it was not ready or could not be through by now."""
    length = trip.length_on(machine)
    wanted, free_at = min(planned, entry.now - length), trip.clamped_at or entry.now - length
    stretches = []  # In which the machine had no other trip.
    for other in trips_after(entry, trip, machine, max(free_at, wanted)):
        assert other.started_at
        stretches.append((free_at, other.started_at))
        long_through = other.running_until if other.running_until + length <= entry.now else None
        free_at = max(
            free_at, other.ended_at or long_through or (other.started_at if other.is_set_aside else entry.now)
        )
    ended = entry.cell.loads.filter(machine=machine, ended_at__lte=wanted).aggregate(last=Max("ended_at"))["last"]
    stretches = [(max(since, ended or since), until) for since, until in [*stretches, (free_at, entry.now)]]
    since, until = max(stretches, key=lambda stretch: min(length, stretch[1] - stretch[0]))
    return min(entry.now, max(since, min(wanted, until - length)))


def move_end(entry: Entry, trip: BookedTrip, at: datetime) -> None:
    """Its end was booked for another time than its machine shows."""
    assert trip.started_at
    assert trip.ended_at
    ends = entry.cell.bookings.filter(load__in=trip.loads, kind=Kind.END_LOAD, undone_at=None, at=trip.ended_at)
    entry.update_all(ends, at=at)
    for load, (since, until) in trip.shared_out(trip.started_at, at):
        entry.update_all(entry.cell.orders.filter(pk=load.order_id, finished_at=load.ended_at), finished_at=until)
        entry.update(load, started_at=since, ended_at=until)


def faces_as_seen(floor: Floor, trip: BookedTrip, end: datetime) -> dict[Load, Span]:
    """Where a linked machine has reported each face by itself, each has its own time."""
    if not (trip.lead.face and trip.started_at and floor.link):
        return {}
    return stay_of(floor.link, trip, runs_of(trip)).spans(trip.started_at, end)


def reported_to_go(floor: Floor, trip: BookedTrip, now: datetime) -> timedelta | None:
    """Where its machine reports that it has stopped short."""
    if trip.is_set_aside:
        runs = runs_of(trip)
        return trip.length - time_spent(trip, runs) if runs and runs[-1].ending == Ending.STOPPED else None
    spent = stopped_after(floor, now)
    return None if spent is None else trip.length - spent


def reckoned_to_go(floor: Floor, trip: BookedTrip, now: datetime) -> timedelta:
    """By the clock, which stands while its machine is down."""
    return trip.running_until - (floor.breakdown.end if floor.breakdown else now)


def minutes_left(trip: BookedTrip, of_all: float) -> dict[Load, float]:
    """Of each load, in the order of their cuts. Those that a linked machine has begun were first.

    One that the trip should have got past keeps a moment, since nobody has said yet that it is made.
    """
    left, begun = {}, [run.load_id for run in runs_of(trip)] if len(trip) > 1 else []
    in_turn = sorted(trip, key=lambda load: begun.index(load.pk) if load.pk in begun else len(begun))
    for load in reversed(in_turn):
        own = of_all if load == in_turn[0] else min(of_all, load.length.total_seconds() / 60)
        left[load], of_all = max(own, SHORTEST_LOAD), of_all - own
    return {load: left[load] for load in in_turn}


def faces_not_reached(floor: Floor, trip: BookedTrip, now: datetime) -> BookedTrip:
    """Of a trip that has begun, and is broken off now."""
    if len(trip) == 1:
        return trip.only([])
    to_go = reported_to_go(floor, trip, now)
    to_go = reckoned_to_go(floor, trip, now) if to_go is None else to_go
    _, *later = minutes_left(trip, to_go.total_seconds() / 60).items()
    return trip.only(load for load, left in later if left > load.minutes - SHORTEST_LOAD)
