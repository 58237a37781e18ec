"""When the spindles turned, and for which item, going by the booked times of the loads."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Q

from planning.models import Cell, Load
from shopfloor.office.results.totals import ItemName

# The faces of a trip share its time until its end was booked, which may be after a shutdown.
LATEST_BOOKING = timedelta(weeks=3)


class Cut(NamedTuple):
    machine: int
    item: ItemName
    start: datetime
    end: datetime


@dataclass
class _Trip:
    machine: int
    start: datetime
    end: datetime | None = None
    length: timedelta = timedelta()  # Of its programs.
    faces: list[tuple[ItemName, timedelta]] = field(default_factory=list)

    def add(self, item: ItemName, start: datetime, end: datetime | None, length: timedelta) -> None:
        self.end, self.length = end, self.length + length
        self.faces.append((item, min(length, end - start) if end else length))

    def cuts(self, now: datetime) -> Iterator[Cut]:
        """One whose end was booked late, or that stood through a breakdown, cut no longer than its programs."""
        length = min(self.length, self.end - self.start) if self.end else self.length
        whole, so_far, since = sum((own for _, own in self.faces), timedelta()), timedelta(), self.start
        for item, own in self.faces if whole else ():
            so_far += own
            until = min(self.start + length * (so_far / whole), self.end or now)
            yield Cut(self.machine, item, since, until)
            since = until


def cuts_around(cell: Cell, start: datetime, end: datetime, now: datetime) -> Iterator[Cut]:
    """All that touch that period, and some more."""
    begun = Q(started_at__lt=end) | Q(turn__gt=0, started_at__lt=end + LATEST_BOOKING)
    within = (Q(ended_at__gt=start) & begun) | Q(state=Load.State.RUNNING) | Q(stopped_at__range=(start, end))
    loads = cell.loads.filter(within).order_by("started_at", "turn")
    codes = {machine.number: machine.code for machine in cell.machines}
    times, place = ("started_at", "ended_at", "stopped_at", "minutes_left"), ("machine", "pallet", "turn")
    trips: list[_Trip] = []
    latest: dict[tuple[int, int | None], _Trip] = {}
    for started, ended, stopped, left, machine, pallet, turn, usual, others, *named in loads.values_list(
        *times, *place, "operation__minutes", "operation__machine_minutes", *ItemName.fields("order__item")
    ):
        item = ItemName(*named)
        # The name of a deleted machine is no longer known, so its booked times count as far as any machine's would.
        minutes = others.get(codes[machine], usual) if machine in codes else max([usual, *others.values()])
        if stopped and left:
            yield Cut(machine, item, stopped - timedelta(minutes=minutes - left), stopped)
        if not started or started == ended:  # A face that is scrapped in the cut leaves its time to the others.
            continue
        # Until a trip ends, all its loads have its start. From then on, each begins where the one before ends.
        trip = latest.get((machine, pallet))
        if not (turn and trip and started == (trip.end or trip.start)):
            trips.append(trip := _Trip(machine, started))
            latest[machine, pallet] = trip
        trip.add(item, started, ended, timedelta(minutes=left or minutes))
    for trip in trips:
        yield from trip.cuts(now)
