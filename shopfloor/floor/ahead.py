"""The trips that the plan in force still has to start."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Max

from planning.models import Cell, Load
from planning.rulebook.saying import say
from shopfloor.floor.trips import BookedTrip
from shopfloor.models import Booking, PlanTask

Kind = PlanTask.Kind


@dataclass(frozen=True)
class TripAhead:
    steps: list[PlanTask]  # The start of each of its loads.

    @property
    def step(self) -> PlanTask:
        return self.steps[0]

    @property
    def load(self) -> Load:
        """Its first, which names it in a request."""
        return self.step.load

    @property
    def loads(self) -> BookedTrip:
        """Some may still be waiting for their face."""
        return BookedTrip(tuple(step.load for step in self.steps))

    @property
    def start(self) -> datetime:
        return self.step.start

    @property
    def machine(self) -> int:
        return self.step.machine

    @property
    def length(self) -> timedelta:
        return self.loads.length_on(self.machine)

    @property
    def minutes(self) -> float:
        return sum(step.load_minutes for step in self.steps)

    @property
    def tombstone(self) -> int | None:
        """Its pallet, if that has faces."""
        return self.step.pallet if self.step.face else None

    @property
    def is_shared(self) -> bool | None:
        """As a request's `whole_trip`, which is left out where there are no faces."""
        return True if self.tombstone else None

    @property
    def name(self) -> str:
        if len(self.steps) == 1:
            return self.load.name
        orders = list(dict.fromkeys(load.order.number for load in self.loads))
        return say("transitions.trip", orders=orders, pallet=self.tombstone, count=len(self.steps))


def trips_ahead(steps: Iterable[PlanTask]) -> list[TripAhead]:
    """Of the starts among these steps, in their order."""
    trips = defaultdict(list)
    for step in steps:
        if step.kind == Kind.START_LOAD and step.load.state in Load.TO_START:
            trips[(step.run_id, step.trip, step.pallet) if step.face else step.pk].append(step)
    return [TripAhead(own) for own in trips.values()]


def as_they_stand(steps: list[PlanTask]) -> list[PlanTask]:
    """Until the next plan, a load may be on another face than its steps name, or be cut long before its turn.

    The steps are changed to show that, and are never saved.
    """
    has_a_start = set()
    for step in (step for step in steps if not step.tool):
        load = step.load
        if load.state in Load.ON_PALLET and (load.face or step.face):
            step.pallet, step.face = load.pallet, load.face
        if step.kind == Kind.START_LOAD:
            has_a_start.add(step.machine)
        elif step.kind == Kind.END_LOAD and load.state == Load.State.RUNNING and step.machine in has_a_start:
            step.start = step.end = load.running_until
    return steps


def going_as_they_are(cell: Cell) -> set[int]:
    """The pallets that wait for a trip for which somebody has left a face empty. Clamping more takes that back."""
    clamped = cell.loads.filter(state=Load.State.CLAMPED).exclude(face="").values_list("pallet", "clamped_at")
    waiting = [(pallet, at) for pallet, at in clamped if pallet and at]
    if not waiting:
        return set()
    since = min(at for _, at in waiting).date() - timedelta(days=4)  # The day narrows it to an index.
    words = cell.bookings.filter(shift_day__gte=since, undone_at=None).order_by().values_list("pallet")
    left, started = (
        dict(words.filter(kind=kind).annotate(Max("booked_at"))) for kind in (Booking.Kind.LEAVE_EMPTY, Kind.START_LOAD)
    )
    closed = {
        pallet for pallet, _ in waiting if pallet in left and (pallet not in started or started[pallet] < left[pallet])
    }
    return closed - {pallet for pallet, at in waiting if pallet in closed and at > left[pallet]}


def without_faces_left_empty(cell: Cell, steps: Iterable[PlanTask]) -> list[PlanTask]:
    """Until such a pallet starts, a plan may still count on filling it."""
    own = list(steps)
    closed = going_as_they_are(cell) if any(step.face for step in own) else set()
    next_trips = {trip.tombstone: trip for trip in reversed(trips_ahead(own)) if trip.tombstone in closed}
    left = {load.pk for trip in next_trips.values() for load in trip.loads if load.state == Load.State.WAITING}
    return [step for step in own if step.tool or step.load_id not in left]
