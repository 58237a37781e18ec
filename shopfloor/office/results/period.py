"""The days that are reported on, and the time that belongs to each. A night counts with the day on which it began."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils import timezone

from planning.calendar import DAY, WorkCalendar, WorkShift

OUTSIDE_SHIFTS = "outside shifts"
DEFAULT_LENGTH = timedelta(days=13)
MOST_DAYS = 2 * 366
PLAUSIBLE = [MinValueValidator(date(2000, 1, 1)), MaxValueValidator(date(2999, 12, 31))]


class Gap(WorkShift):
    """Time outside the shifts, within one day."""


def shifts_within(shifts: Sequence[WorkShift], start: datetime, end: datetime) -> Sequence[WorkShift]:
    first = bisect_right(shifts, start, key=lambda shift: shift.end)
    return shifts[first : bisect_right(shifts, end, key=lambda shift: shift.start)]


class Period:
    def __init__(self, calendar: WorkCalendar, first: date, last: date) -> None:
        self.calendar, self.first, self.last = calendar, first, last
        # A day either side takes in the nights that cross the period's ends. An extra shift may last longer.
        self.start, end = calendar.moment(first - DAY), calendar.moment(last + 2 * DAY)
        self.shifts = calendar.shifts(self.start, end)
        self.end = max([end, *(shift.end for shift in self.shifts)])
        self.stretches: list[WorkShift] = []  # The shifts and the gaps between them.
        since = self.start
        for shift in self.shifts:
            self.stretches += [*self._gaps(since, shift.start), shift]
            since = shift.end
        self.stretches += self._gaps(since, self.end)

    def _gaps(self, start: datetime, end: datetime) -> Iterator[Gap]:
        while start < end:
            day = self.calendar.local_date(start)
            until = min(end, self.calendar.moment(day + DAY))
            yield Gap(OUTSIDE_SHIFTS, start, until, 0, day, is_break=True)
            start = until

    @property
    def days(self) -> list[date]:
        return [self.first + offset * DAY for offset in range((self.last - self.first).days + 1)]

    def day_of(self, moment: datetime) -> date:
        within = shifts_within(self.shifts, moment, moment)
        return within[0].day if within else self.calendar.local_date(moment)


class PeriodForm(forms.Form):
    """The days to report on; by default the two weeks up to today."""

    first = forms.DateField(label="From", required=False, validators=PLAUSIBLE)
    last = forms.DateField(label="To", required=False, validators=PLAUSIBLE)

    def clean(self) -> dict[str, Any]:
        last = self.cleaned_data.get("last") or timezone.localdate()
        first = self.cleaned_data.get("first") or last - DEFAULT_LENGTH
        if first > last:
            raise forms.ValidationError("The period ends before it begins.")
        if (last - first).days >= MOST_DAYS:
            raise forms.ValidationError("Choose a period of at most two years.")
        return self.cleaned_data | {"first": first, "last": last}
