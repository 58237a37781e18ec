"""How many hours the machines can cut."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise

from planning.calendar import WorkCalendar, WorkShift
from planning.models import Cell
from planning.release.daily_list import LOOK_BACK, DailyList
from planning.rulebook.night import Nights


def machine_stops(cell: Cell) -> list[tuple[datetime, datetime, int]]:
    """When each machine is expected to be down."""
    return list(cell.downtimes.filter(over=False).values_list("start", "end", "machine"))


@dataclass(frozen=True)
class MachineTime:
    calendar: WorkCalendar
    nights: Nights
    stops: Mapping[str, list[tuple[datetime, datetime]]]  # For each machine.

    @classmethod
    def of(cls, daily: DailyList) -> "MachineTime":
        down, machines = machine_stops(daily.cell), daily.cell.machines
        stops = {one.code: [(start, end) for start, end, at in down if at == one.number] for one in machines}
        return cls(daily.calendar, daily.nights, stops)

    def only(self, codes: Collection[str]) -> "MachineTime":
        """They may get all the pallets of a night."""
        nights = Nights(self.nights.pool, len(codes), self.nights.work, self.nights.usual_minutes)
        return replace(self, nights=nights, stops={code: self.stops[code] for code in codes})

    def hours_between(self, moments: Sequence[datetime]) -> list[float]:
        """From each of the moments to the next. The first is now."""
        shifts = self.calendar.shifts(moments[0] - LOOK_BACK, moments[-1])
        cutting = [replace(shift, end=until) for shift, until in self.nights.cutting(shifts, moments[0])]
        return [
            sum(self._hours(shift, start, end) for shift in cutting if start < shift.end and shift.start < end)
            for start, end in pairwise(moments)
        ]

    def _hours(self, shift: WorkShift, start: datetime, end: datetime) -> float:
        hours = 0.0
        for stops in self.stops.values():
            stopped = sum(shift.hours_within(max(start, since), min(end, until)) for since, until in stops)
            hours += max(0, shift.hours_within(start, end) - stopped)
        return hours

    @property
    def night_hours(self) -> float:
        return self.nights.minutes() / 60
