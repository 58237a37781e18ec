from collections import defaultdict
from datetime import date, datetime, timedelta
from itertools import accumulate

from planning.calendar import DAY, WorkCalendar

# Beyond this, working time is estimated from the average: an ERP may well send 31 December 9999.
EXACT_DAYS = 26 * 7


class WorkingTime:
    """The attended hours from now until the end of any day."""

    def __init__(self, calendar: WorkCalendar, now: datetime) -> None:
        self.first_day = calendar.local_date(now) - DAY
        while calendar.due_moment(self.first_day) <= now:
            self.first_day += DAY
        end = now + timedelta(days=EXACT_DAYS + 2)
        by_day: dict[date, float] = defaultdict(float)
        for shift in calendar.shifts(now, end):
            if shift.operators:
                by_day[shift.day] += shift.hours_within(now, end)
        self.cumulative = list(accumulate(by_day[self.first_day + offset * DAY] for offset in range(EXACT_DAYS)))

    def hours_until(self, day: date) -> float | None:
        """None where that day is over."""
        offset = (day - self.first_day).days
        if offset < 0:
            return None
        return self.cumulative[offset] if offset < EXACT_DAYS else self.cumulative[-1] * (offset + 1) / EXACT_DAYS
