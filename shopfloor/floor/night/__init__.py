"""The unattended stretches of the calendar."""

from datetime import datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from planning.calendar import WorkCalendar

LOOK_AHEAD = timedelta(days=8)
LOOK_BACK = timedelta(days=31)  # A night may wait out the works holiday to be confirmed.
EARLY_BIRD = timedelta(minutes=30)
LINGERING = timedelta(minutes=30)  # Operators finish what they are doing before they leave.


class Night(NamedTuple):
    start: datetime
    end: datetime

    @property
    def morning(self) -> datetime:
        """From then on it is as good as over."""
        return max(self.start, self.end - EARLY_BIRD)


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


def coming_stretch(calendar: WorkCalendar, now: datetime) -> Night | None:
    """The coming night from its very start, with any that follow before somebody is back to load a pallet."""
    if (night := coming_night(calendar, now)) is None:
        return None
    shifts = calendar.shifts(night.start - LOOK_BACK, night.start + LOOK_BACK)
    alone = (list(own) for is_attended, own in groupby(shifts, lambda shift: not shift.is_night) if not is_attended)
    return next((Night(own[0].start, own[-1].end) for own in alone if own[-1].end > night.start), night)


def nights_begun(calendar: WorkCalendar, since: datetime, now: datetime) -> list[Night]:
    """Those that had not ended by `since`, oldest first."""
    recent = nights(calendar, max(since - LOOK_AHEAD, now - LOOK_BACK), now + LOOK_AHEAD)
    return [night for night in recent if since < night.end and night.start <= now]
