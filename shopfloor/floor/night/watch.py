"""Whether the night is running, for somebody who is not there. Without a link it goes by what was left clamped."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from planning.calendar import WorkCalendar
from planning.models import Load
from shopfloor.floor.floor import Floor
from shopfloor.floor.night import Night, coming_night
from shopfloor.floor.night.reckoning import reckon
from shopfloor.floor.night.report import NightLoad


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
    left: dict[Load, Sequence[Night]] = {load: [night] for load in floor.on_pallets if load.state in Load.TO_CUT}
    runs = [entry for entry in reckon(floor, left, night.end) if entry.reckoned != "not run"]
    return [Watch(own, now, [run for run in runs if run.machine == own.machine.number]) for own in floor.at_each]
