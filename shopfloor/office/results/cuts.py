"""When the spindles turned, going by the booked times of the loads."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Q

from planning.models import Cell, Load

# The faces of a trip share its time until its end was booked, which may be after a shutdown.
LATEST_BOOKING = timedelta(weeks=3)


@dataclass
class _Trip:
    start: datetime
    end: datetime | None
    minutes: float


def cutting_times(
    cell: Cell, own: Q, start: datetime, end: datetime, now: datetime
) -> Iterator[tuple[datetime, datetime]]:
    """All that touch that period, and some more."""
    begun = Q(started_at__lt=end) | Q(turn__gt=0, started_at__lt=end + LATEST_BOOKING)
    within = (Q(ended_at__gt=start) & begun) | Q(state=Load.State.RUNNING) | Q(stopped_at__range=(start, end))
    loads = cell.loads.filter(within, own).order_by("started_at", "turn")
    codes = {machine.number: machine.code for machine in cell.machines}
    times, place = ("started_at", "ended_at", "stopped_at", "minutes_left"), ("machine", "pallet", "turn")
    trips: list[_Trip] = []
    latest: dict[tuple[int, int | None], _Trip] = {}
    for started, ended, stopped, left, machine, pallet, turn, usual, others in loads.values_list(
        *times, *place, "operation__minutes", "operation__machine_minutes"
    ):
        # The name of a deleted machine is no longer known, so its booked times count as far as any machine's would.
        minutes = others.get(codes[machine], usual) if machine in codes else max([usual, *others.values()])
        if stopped and left:
            yield stopped - timedelta(minutes=minutes - left), stopped
        if not started:
            continue
        # Until a trip ends, all its loads have its start. From then on, each begins where the one before ends.
        if turn and (trip := latest.get((machine, pallet))) and started == (trip.end or trip.start):
            trip.end, trip.minutes = ended, trip.minutes + (left or minutes)
        else:
            latest[machine, pallet] = _Trip(started, ended, left or minutes)
            trips.append(latest[machine, pallet])
    for trip in trips:
        # One whose end was booked late, or that stood through a breakdown, cut no longer than its programs.
        yield trip.start, min(trip.end or now, trip.start + timedelta(minutes=trip.minutes))
