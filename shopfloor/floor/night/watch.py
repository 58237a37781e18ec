"""Whether the night is running, for somebody who is not there. Without a link it goes by what was left clamped."""

from dataclasses import dataclass
from datetime import datetime

from planning.calendar import WorkCalendar
from planning.models import Load
from shopfloor.floor.floor import Floor
from shopfloor.floor.night import coming_night
from shopfloor.floor.night.reckoning import Left, reckon
from shopfloor.floor.night.report import NightTrip
from shopfloor.floor.trips import BookedTrip


@dataclass(frozen=True)
class Watch:
    floor: Floor
    time: datetime
    trips: list[NightTrip]  # Those that the machine should get to.

    @property
    def cutting(self) -> NightTrip | None:
        return next((entry for entry in self.trips if self.time < entry.end), None)

    @property
    def made(self) -> int:
        return sum(entry.end <= self.time for entry in self.trips)

    @property
    def stops_at(self) -> datetime | None:
        return self.trips[-1].end if self.trips else None


def night_watch(floor: Floor, calendar: WorkCalendar, now: datetime) -> list[Watch]:
    """For each machine; nothing by day."""
    night = coming_night(calendar, now)
    if night is None or now < night.start:
        return []
    left: Left = {trip: [night] for trip in BookedTrip.among(floor.on_pallets) if trip.state in Load.TO_CUT}
    runs = [entry for entry in reckon(floor, left, night.end) if entry.reckoned != "not run"]
    return [Watch(own, now, [run for run in runs if run.machine == own.machine.number]) for own in floor.at_each]
