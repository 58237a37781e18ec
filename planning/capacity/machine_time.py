"""How many hours the machines can cut."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Avg
from django.utils.module_loading import import_string

from planning.calendar import WorkCalendar, WorkShift
from planning.models import Cell, Operation

# Far enough to find the operator who clamped the pallets of a weekend.
LOOK_BACK = timedelta(days=3)


@dataclass(frozen=True)
class MachineTime:
    calendar: WorkCalendar
    alone: timedelta  # How long a full pallet pool keeps the machines cutting with nobody there.
    stops: Mapping[str, list[tuple[datetime, datetime]]]  # For each machine.

    @classmethod
    def of(cls, cell: Cell, calendar: WorkCalendar) -> "MachineTime":
        usual_load = Operation.objects.filter(item__cell=cell, unattended=True).aggregate(mean=Avg("minutes"))["mean"]
        pallets = min(cell.pallet_places, sum(fixture.in_service for fixture in cell.fixtures.all()))
        # Each is a start, an end, and unless it stops them all, the number of a machine.
        down = list(import_string(settings.MACHINE_STOPS)(cell))
        stops = {
            machine.code: [(start, end) for start, end, *number in down if number in ([], [machine.number])]
            for machine in cell.machines
        }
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
