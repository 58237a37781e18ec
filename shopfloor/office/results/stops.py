"""Real spindle time and stops by cause, as linked machines have reported them."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime

from planning.calendar import DAY, WorkCalendar
from planning.models import Cell
from shopfloor.mtconnect.control import Cause
from shopfloor.office.results.period import shifts_within

UNATTENDED = "idle_unattended"
LABELS: dict[str, str] = {
    Cause.CUTTING: "Cutting",
    Cause.IDLE: "Waiting, with an operator there",
    UNATTENDED: "Waiting, unattended",
    Cause.HELD: "Held in a program",
    Cause.MANUAL: "Worked by hand",
    Cause.ALARM: "Alarm",
    Cause.UNKNOWN: "Gap in the link",
}


@dataclass
class ReportedTime:
    machine: int
    cause: str
    alarm: str
    hours: float = 0
    count: int = 0

    @property
    def label(self) -> str:
        return LABELS[self.cause]

    @property
    def minutes(self) -> float:
        return 60 * self.hours


def reported_time(cell: Cell, first: date, last: date, now: datetime) -> list[ReportedTime]:
    """Stops count only within the shifts of those days. A night counts with the day on which it began."""
    calendar = WorkCalendar.of(cell)
    start, end = calendar.moment(first), calendar.moment(last + 2 * DAY)
    spells = cell.machine_spells.filter(end__gt=start, start__lt=end)
    rows = list(spells.values_list("machine", "cause", "alarm", "start", "end"))
    silent = (link for link in cell.links.all() if link.heard_at and not link.answers)
    rows += [(link.machine, Cause.UNKNOWN, "", link.heard_at or now, now) for link in silent]
    shifts = calendar.pieces(start, end) if rows else []
    shares: dict[tuple[int, str, str], ReportedTime] = {}
    for machine, cause, alarm, since, until in rows:
        hours: dict[str, float] = defaultdict(float)
        outside = (until - since).total_seconds() / 3600
        for shift in shifts_within(shifts, since, until):
            outside -= (within := shift.hours_within(since, until))
            if first <= shift.day <= last:
                hours[UNATTENDED if cause == Cause.IDLE and not shift.operators else cause] += within
        if cause == Cause.CUTTING and first <= calendar.local_date(since) <= last:
            hours[cause] += outside
        for name in (name for name in hours if hours[name] > 1e-6):
            share = shares.setdefault((machine, name, alarm), ReportedTime(machine, name, alarm))
            share.hours, share.count = share.hours + hours[name], share.count + 1
    return sorted(shares.values(), key=lambda one: (one.machine, one.cause != Cause.CUTTING, -one.hours))
