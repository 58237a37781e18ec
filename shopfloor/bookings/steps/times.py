"""When trips and their faces were cut, where that was not booked as it happened."""

from datetime import datetime

from django.db.models import Max, Q

from planning.models import Load
from shopfloor.bookings.entry import Entry
from shopfloor.floor.floor import Floor
from shopfloor.floor.reported import runs_of, stay_of
from shopfloor.floor.trips import BookedTrip, Span, trip_that_cut
from shopfloor.models import Booking

Kind = Booking.Kind
LEAST_OF_A_FACE = 1.0  # Minutes, of a face that a stopped trip should have got past.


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


def minutes_left(trip: BookedTrip, of_all: float) -> dict[Load, float]:
    """Of each load, where they are cut in turn. Those that a linked machine has begun were first."""
    left, begun = {}, [run.load_id for run in runs_of(trip)] if len(trip) > 1 else []
    trip = BookedTrip(tuple(sorted(trip, key=lambda load: begun.index(load.pk) if load.pk in begun else len(begun))))
    for load in reversed(trip.loads):
        own = of_all if load == trip.lead else min(of_all, load.length.total_seconds() / 60)
        left[load], of_all = own if own > 0 else LEAST_OF_A_FACE, of_all - own
    return left
