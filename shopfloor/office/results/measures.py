"""Adds up what was booked, per working day. A night counts with the day on which it began."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from datetime import date, datetime, timedelta
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Count, Q
from django.utils import timezone

from planning.calendar import DAY, WorkCalendar, WorkShift
from planning.models import Cell, Order
from planning.models.cell import FIRST_MACHINE
from planning.orders.parts import is_late
from shopfloor.models import Booking
from shopfloor.office.results.cuts import cutting_times

OUTSIDE_SHIFTS = "outside shifts"
DEFAULT_LENGTH = timedelta(days=13)
MOST_DAYS = 2 * 366
PLAUSIBLE = [MinValueValidator(date(2000, 1, 1)), MaxValueValidator(date(2999, 12, 31))]


@dataclass
class Totals:
    day: date  # The first of the days that it covers.
    hours_by_shift: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    night_hours: float = 0
    planned_hours: float = 0
    insertions: int = 0
    orders_on_time: int = 0
    orders_late: int = 0
    orders_short: int = 0  # Of those two, the ones that lost parts as scrap.
    orders_given_up: int = 0  # Beside them.
    late_for_erp: int = 0
    days_late: int = 0  # Working days past the ERP's date, summed over those orders.
    throughput_hours: float = 0  # From release to the last cut, summed over the finished orders.

    @property
    def spindle_hours(self) -> float:
        return sum(self.hours_by_shift.values())

    @property
    def orders_finished(self) -> int:
        return self.orders_on_time + self.orders_late

    @property
    def on_time_for_erp(self) -> int:
        return self.orders_finished - self.late_for_erp

    @property
    def mean_throughput_days(self) -> float:
        return self.throughput_hours / 24 / self.orders_finished if self.orders_finished else 0


SUMMED = [figure.name for figure in fields(Totals) if figure.type in (int, float)]


def added(days: Iterable[Totals]) -> Totals:
    days = list(days)
    sums: dict[str, Any] = {name: sum(getattr(one, name) for one in days) for name in SUMMED}
    total = Totals(days[0].day, **sums)
    for name, hours in (shift for one in days for shift in one.hours_by_shift.items()):
        total.hours_by_shift[name] += hours
    return total


def shifts_within(shifts: Sequence[WorkShift], start: datetime, end: datetime) -> Sequence[WorkShift]:
    first = bisect_right(shifts, start, key=lambda shift: shift.end)
    return shifts[first : bisect_right(shifts, end, key=lambda shift: shift.start)]


class Tally:
    """Of the whole cell, or of the machine with that number. Orders belong to no one machine."""

    def __init__(self, cell: Cell, first: date, last: date, now: datetime, machine: int | None = None) -> None:
        self.cell, self.calendar, self.now = cell, WorkCalendar.of(cell), now
        self.own = Q(machine=machine) if machine else Q()
        # A day either side takes in the nights that cross the period's ends.
        self.start, self.end = self.calendar.moment(first - DAY), self.calendar.moment(last + 2 * DAY)
        self.shifts = self.calendar.shifts(self.start, self.end)
        self.by_day: dict[date, Totals] = {}
        for start, end in cutting_times(cell, self.own, self.start, self.end, now):
            self.count_cut(start, end)
        self.count_targets()
        if not machine:
            self.count_orders()
        self.days = [self.on(first + offset * DAY) for offset in range((last - first).days + 1)]
        bookings = cell.bookings.filter(shift_day__range=(first, last), undone_at=None).order_by()
        # One that names no machine is from when the cell had only its first.
        own = self.own | Q(machine=None) if machine == FIRST_MACHINE else self.own
        changes = bookings.filter(own, kind=Booking.Kind.CHANGE_TOOL)
        for day, insertions in changes.values_list("shift_day").annotate(Count("pk")):
            self.on(day).insertions = insertions

    def on(self, day: date) -> Totals:
        return self.by_day.setdefault(day, Totals(day))

    def day_of(self, moment: datetime) -> date:
        return next(
            (shift.day for shift in shifts_within(self.shifts, moment, moment)), self.calendar.local_date(moment)
        )

    def count_cut(self, start: datetime, end: datetime) -> None:
        outside = (end - start).total_seconds() / 3600
        for shift in shifts_within(self.shifts, start, end):
            if hours := shift.hours_within(start, end):
                self.on(shift.day).hours_by_shift[shift.name] += hours
                self.on(shift.day).night_hours += hours if shift.is_night else 0
                outside -= hours
        if outside > 1e-6:
            self.on(self.calendar.local_date(start)).hours_by_shift[OUTSIDE_SHIFTS] += outside

    def count_targets(self) -> None:
        """The shift under way counts for the share of it that has passed."""
        for target in self.cell.shift_targets.filter(self.own, start__range=(self.start, min(self.end, self.now))):
            shifts = shifts_within(self.shifts, target.start, target.start)
            passed = shifts[0].hours_within(shifts[0].start, self.now) / shifts[0].hours if shifts else 1
            self.on(self.day_of(target.start)).planned_hours += passed * target.minutes / 60

    def count_orders(self) -> None:
        finished = self.cell.orders.filter(status=Order.Status.FINISHED, finished_at__range=(self.start, self.end))
        for order in finished.order_by():
            if not (order.released_at and order.finished_at and order.cell_due):
                continue
            totals = self.on(self.day_of(order.finished_at))
            if order.is_given_up:
                totals.orders_given_up += 1
                continue
            late, days_late = is_late(order, self.calendar), self.calendar.days_late(order.finished_at, order.due)
            totals.late_for_erp += days_late > 0
            totals.days_late += days_late
            totals.orders_late += late
            totals.orders_on_time += not late
            totals.orders_short += order.outcome == Order.Outcome.SHORT
            totals.throughput_hours += (order.finished_at - order.released_at).total_seconds() / 3600


def by_machine(cell: Cell, first: date, last: date, now: datetime) -> dict[str, list[Totals]]:
    """Each machine's days. Empty where the cell has only one."""
    machines = cell.machines
    return {one.code: Tally(cell, first, last, now, one.number).days for one in machines if machines.several}


def deviations(cell: Cell, first: date, last: date) -> list[dict[str, str | int]]:
    """Why the cell left the plan, the most frequent first: disturbances, the operators' choices, and plain drift."""
    bookings = cell.bookings.filter(shift_day__range=(first, last), undone_at=None).order_by()
    counts: Counter[tuple[str, str]] = Counter()
    told = bookings.filter(kind__in=Booking.DISTURBANCES + Booking.OVERRULINGS)
    events: dict[object, tuple[str, str]] = {}
    rows = told.values_list("pk", "within", "pallet", "kind", "reason", "text_said__code")
    for pk, within, pallet, kind, reason, code in rows:
        if code == "bookings.skipped":
            events[pk] = "Face skipped", reason
            continue
        # A trip that is broken off has a note for each of its loads, and its reason with one of them.
        event = (within or pk, pallet) if kind == Booking.Kind.INTERRUPT and pallet else pk
        if reason or event not in events:
            events[event] = Booking.Kind(kind).label.capitalize(), reason
    counts.update(events.values())
    for deviation, reason in bookings.exclude(deviation="").values_list("deviation", "reason"):
        counts[Booking.Deviation(deviation).label, reason] += 1
    return [{"what": what, "reason": reason, "count": count} for (what, reason), count in counts.most_common()]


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
        return {"first": first, "last": last}
