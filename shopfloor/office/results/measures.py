"""Adds up what was booked, day by day."""

from collections import Counter, defaultdict
from datetime import date, datetime

from django.db.models import Count

from planning.calendar import WorkCalendar
from planning.models import Cell, Order
from planning.models.cell import FIRST_MACHINE
from planning.orders.parts import is_late
from shopfloor.models import Booking
from shopfloor.office.results.cuts import cuts_around
from shopfloor.office.results.given_dates import date_results
from shopfloor.office.results.period import Gap, Period, shifts_within
from shopfloor.office.results.quality import good_parts, scrap_and_failures
from shopfloor.office.results.service import breakdowns, in_service
from shopfloor.office.results.totals import Hours, Totals


class Tally:
    def __init__(self, cell: Cell, first: date, last: date, now: datetime) -> None:
        self.cell, self.now, self.period = cell, now, Period(WorkCalendar.of(cell), first, last)
        self.by_day: dict[date, Totals] = {}
        self.hours: dict[tuple[date, int], Hours] = defaultdict(Hours)  # By machine.
        self.scrap, self.failed_articles = scrap_and_failures(cell, self.period)
        self.given_dates = date_results(cell, self.period, now)
        self.count_hours()
        self.count_targets()
        self.count_insertions()
        self.count_parts()
        self.count_orders()
        self.count_given_dates()
        for (day, _), hours in self.hours.items():
            self.on(day).add(hours)
        self.days, machines = [self.on(day) for day in self.period.days], cell.machines
        for one in self.days if machines.several else ():
            one.by_machine |= {machine.code: self.hours[one.day, machine.number] for machine in machines}

    def on(self, day: date) -> Totals:
        if day not in self.by_day:
            self.by_day[day] = Totals(day, day)
        return self.by_day[day]

    def count_hours(self) -> None:
        """A machine could run in its shifts, and also whenever it did run outside them."""
        period, service = self.period, in_service(self.cell, self.now)
        cut: dict[datetime, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for machine, item, start, end in cuts_around(self.cell, period.start, period.end, self.now):
            for stretch in shifts_within(period.stretches, start, end):
                if (hours := stretch.hours_within(start, end)) > 1e-6:
                    cut[stretch.start][machine] += hours
                    self.on(stretch.day).by_item[item].spindle_hours += hours
        for stretch in period.stretches:
            in_shift = {} if isinstance(stretch, Gap) else {at: stretch.hours_within(*service[at]) for at in service}
            for machine in sorted(in_shift.keys() | cut[stretch.start].keys()):
                own, hours = self.hours[stretch.day, machine], cut[stretch.start][machine]
                own.available_hours += max(hours, in_shift.get(machine, 0))
                if hours:
                    own.hours_by_shift[stretch.name] += hours
                    own.night_hours += hours if stretch.is_night else 0
        for machine, start, end in breakdowns(self.cell, period, self.now):
            start = max(start, service[machine][0])
            for shift in shifts_within(period.shifts, start, end):
                self.hours[shift.day, machine].down_hours += shift.hours_within(start, end)

    def count_targets(self) -> None:
        """The shift under way counts for the share of it that has passed."""
        period = self.period
        for target in self.cell.shift_targets.filter(start__range=(period.start, min(period.end, self.now))):
            shifts = shifts_within(period.shifts, target.start, target.start)
            passed = shifts[0].hours_within(shifts[0].start, self.now) / shifts[0].hours if shifts else 1
            self.hours[period.day_of(target.start), target.machine].planned_hours += passed * target.minutes / 60

    def count_insertions(self) -> None:
        bookings = self.cell.bookings.filter(shift_day__range=(self.period.first, self.period.last), undone_at=None)
        changes = bookings.filter(kind=Booking.Kind.CHANGE_TOOL).order_by()
        for day, machine, insertions in changes.values_list("shift_day", "machine").annotate(Count("pk")):
            # One that names no machine is from when the cell had only its first.
            self.hours[day, machine or FIRST_MACHINE].insertions += insertions

    def count_parts(self) -> None:
        for (item, end), parts in Counter(good_parts(self.cell, self.period)).items():
            self.on(self.period.day_of(end)).by_item[item].good_parts += parts
        for part in self.scrap:
            self.on(part.day).by_item[part.item].scrapped_parts += 1
        for article in self.failed_articles:
            self.on(article.day).articles_failed += 1

    def count_orders(self) -> None:
        calendar, span = self.period.calendar, (self.period.start, self.period.end)
        for order in self.cell.orders.filter(status=Order.Status.FINISHED, finished_at__range=span).order_by():
            if not (order.released_at and order.finished_at and order.cell_due):
                continue
            totals = self.on(self.period.day_of(order.finished_at))
            if order.is_given_up:
                totals.orders_given_up += 1
                continue
            late, days_late = is_late(order, calendar), calendar.days_late(order.finished_at, order.due)
            totals.late_for_erp += days_late > 0
            totals.days_late += days_late
            totals.orders_late += late
            totals.orders_on_time += not late
            totals.orders_short += order.outcome == Order.Outcome.SHORT
            totals.throughput_hours += (order.finished_at - order.released_at).total_seconds() / 3600

    def count_given_dates(self) -> None:
        for one in self.given_dates:
            if one.counts_on:
                self.on(one.counts_on).days_to_spare.append(one.days_to_spare)
            else:
                self.on(one.expected).dates_overdue += 1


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
