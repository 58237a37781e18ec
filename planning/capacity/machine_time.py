"""How many hours the machines can cut."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from django.db.models import Avg

from planning.calendar import WorkCalendar, WorkShift
from planning.models import Cell, Operation

# Far enough to find the operator who clamped the pallets of a weekend.
LOOK_BACK = timedelta(days=3)


def machine_stops(cell: Cell) -> list[tuple[datetime, datetime, int]]:
    """When each machine is expected to be down."""
    return list(cell.downtimes.filter(over=False).values_list("start", "end", "machine"))


@dataclass(frozen=True)
class MachineTime:
    calendar: WorkCalendar
    alone: timedelta  # How long a full pallet pool keeps the machines cutting with nobody there.
    stops: Mapping[str, list[tuple[datetime, datetime]]]  # For each machine.

    @classmethod
    def of(cls, cell: Cell, calendar: WorkCalendar) -> "MachineTime":
        usual_load = Operation.objects.filter(item__cell=cell, unattended=True).aggregate(mean=Avg("minutes"))["mean"]
        pallets = min(cell.pallet_places, sum(fixture.in_service for fixture in cell.fixtures.all()))
        down = machine_stops(cell)
        stops = {one.code: [(start, end) for start, end, at in down if at == one.number] for one in cell.machines}
        return cls(calendar, timedelta(minutes=pallets * (usual_load or 0) / len(stops)), stops)

    def only(self, codes: Collection[str]) -> "MachineTime":
        return replace(self, stops={code: self.stops[code] for code in codes})

    def cutting(self, start: datetime, end: datetime) -> Iterator[WorkShift]:
        clamped = timedelta()
        for shift in self.calendar.shifts(start - LOOK_BACK, end):
            if shift.operators:
                clamped = self.alone
                yield shift
            else:
                length = min(clamped, shift.end - shift.start)
                clamped -= length
                yield replace(shift, end=shift.start + length)

    def hours(self, start: datetime, end: datetime) -> float:
        hours = 0.0
        for shift in (shift for shift in self.cutting(start, end) if shift.end > start):
            for stops in self.stops.values():
                stopped = sum(shift.hours_within(max(start, since), min(end, until)) for since, until in stops)
                hours += max(0, shift.hours_within(start, end) - stopped)
        return hours

    @property
    def alone_hours(self) -> float:
        return self.alone.total_seconds() / 3600
