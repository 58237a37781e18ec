"""Whether the night is running, for somebody who is not there. Without a link it goes by what was left clamped."""

from dataclasses import dataclass
from datetime import datetime

from planning.calendar import WorkCalendar
from shopfloor.floor.floor import Floor
from shopfloor.floor.night import coming_night
from shopfloor.floor.night_report import NightLoad
from shopfloor.floor.reckoning import evening_run, reckon


@dataclass(frozen=True)
class Watch:
    floor: Floor
    time: datetime
    loads: list[NightLoad]  # Those that the machine should get to.

    @property
    def cutting(self) -> NightLoad | None:
        return next((entry for entry in self.loads if self.time < entry.end), None)

    @property
    def made(self) -> int:
        return sum(entry.end <= self.time for entry in self.loads)

    @property
    def stops_at(self) -> datetime | None:
        return self.loads[-1].end if self.loads else None


def night_watch(floor: Floor, calendar: WorkCalendar, now: datetime) -> list[Watch]:
    """For each machine; nothing by day."""
    night = coming_night(calendar, now)
    if night is None or now < night.start:
        return []
    morning = reckon(floor, night, night.end, evening_run(floor, night))
    runs = [entry for entry in morning.loads if entry.expected != "not run"] if morning else []
    return [Watch(own, now, [run for run in runs if run.machine == own.machine.number]) for own in floor.at_each]
