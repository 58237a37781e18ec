"""The unattended stretches of the calendar."""

from datetime import datetime, timedelta
from typing import NamedTuple

from planning.calendar import WorkCalendar

LOOK_AHEAD = timedelta(days=8)
LOOK_BACK = timedelta(days=31)  # A night may wait out the works holiday to be confirmed.
EARLY_BIRD = timedelta(minutes=30)


class Night(NamedTuple):
    start: datetime
    end: datetime


def nights(calendar: WorkCalendar, start: datetime, end: datetime) -> list[Night]:
    """Unattended shifts that touch are one night, however long. A break is none."""
    found: list[Night] = []
    for shift in calendar.shifts(start, end):
        if not shift.is_night:
            continue
        joined = found and found[-1].end == shift.start
        found.append(Night(found.pop().start if joined else shift.start, shift.end))
    return found


def coming_night(calendar: WorkCalendar, now: datetime) -> Night | None:
    """The one under way, or else the next."""
    return next(iter(nights(calendar, now, now + LOOK_AHEAD)), None)


def last_night(calendar: WorkCalendar, now: datetime) -> Night | None:
    """The latest that is over, or as good as."""
    recent = nights(calendar, now - LOOK_BACK, now + LOOK_AHEAD)
    return next((night for night in reversed(recent) if max(night.start, night.end - EARLY_BIRD) <= now), None)
