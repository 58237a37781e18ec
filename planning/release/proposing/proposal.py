"""What is proposed for release, for which day, and why. It needs no database, so the simulation shares it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property, lru_cache
from typing import NamedTuple

from planning.release.proposing import rule
from planning.release.proposing.rule import ListEntry
from planning.release.proposing.stretch import LongStretch
from planning.rulebook.night import AnyShift, Nights
from planning.rulebook.saying import say

# The shares of attended time, and of what a night can hold at most, that can be counted on.
BY_DAY, BY_NIGHT = 0.85, 0.55
RELEASES = BEST, RULE = "best", "rule"
DAYS_PAST_THE_USUAL = 10  # That a proposal may offer.
LEEWAY = 1  # Hours by which it may pass the limit, rather than part an urgent lot.


class Day(NamedTuple):
    """A working day."""

    date: date
    end: datetime  # When its orders are due.
    hours: float  # What one machine cuts from now until then.


def working_days(
    ends: Iterable[tuple[date, datetime]], shifts: Iterable[AnyShift], nights: Nights, now: datetime
) -> list[Day]:
    cutting = [
        (max(shift.start, now), until, BY_DAY if shift.operators else BY_NIGHT)
        for shift, until in nights.cutting(shifts, now)
    ]

    def hours(end: datetime) -> float:
        return sum(max(0, (min(until, end) - since).total_seconds()) * share for since, until, share in cutting) / 3600

    return [Day(day, end, hours(end)) for day, end in ends]


def weekdays_until(day: date) -> int:
    weeks, days = divmod(day.toordinal(), 7)  # Day 1 was a Monday.
    return 5 * weeks + min(days, 5)


class Promises:
    """Which cell due day can be promised, by the hours that fall due on each day. Days go by their number after X."""

    def __init__(self, days: Sequence[Day], lead_days: int, machines: int, entries: Iterable[ListEntry]) -> None:
        self.days, self.lead_days, self.machines = days, lead_days, machines
        self.dates = [day.date for day in days]
        self.due = [0.0] * len(days)
        for entry in entries:
            if entry.cell_due:
                self.add(entry, max(0, self.last_day_for(entry.cell_due)))

    def add(self, entry: ListEntry, day: int) -> None:
        if day < len(self.due):
            self.due[day] += entry.hours

    def last_day_for(self, due: date) -> int:
        """Negative for a date before X. Beyond the days that are known, Monday to Friday count."""
        if due < self.dates[0]:
            return min(-1, weekdays_until(due) - weekdays_until(self.dates[0]))
        return bisect_right(self.dates, due) - 1 + max(0, weekdays_until(due) - weekdays_until(self.dates[-1]))

    def usual(self, entry: ListEntry) -> int:
        """By the case study's rule. A rush order keeps the earlier day that it was entered for."""
        return self.wanted(entry) if entry.rush else self.lead_days

    def wanted(self, entry: ListEntry) -> int:
        """The earlier of the usual day and the ERP's date."""
        return max(0, min(self.lead_days, self.last_day_for(entry.due)))

    def soonest(self, entry: ListEntry) -> int:
        """The first day by which it can be cut, with nothing that is due then or later made late."""
        soonest, due = 0, 0.0
        for number, day in enumerate(self.days):
            due += self.due[number]
            # An order's loads mostly follow each other, however many machines there are.
            if entry.hours > min(day.hours, day.hours * self.machines - due):
                soonest = number + 1
        return min(soonest, len(self.days) - 1)

    def day_for(self, entry: ListEntry) -> int:
        return self.wanted(entry) if self.is_fixed(entry) else max(self.wanted(entry), self.soonest(entry))

    def is_fixed(self, entry: ListEntry) -> bool:
        """A rush order keeps its day, whatever that does to others. One for a later date is like any order."""
        return entry.rush and self.last_day_for(entry.due) <= self.lead_days

    def first_day_after(self, finish: datetime) -> int:
        return min(bisect_left(self.days, finish, key=lambda day: day.end), len(self.days) - 1)


@dataclass(frozen=True)
class ReleaseMorning:
    listed: Sequence[rule.ListEntry]  # In the order of the daily list.
    limit: rule.Workload
    days: Sequence[Day]  # From X on.
    lead_days: int
    machines: int = 1
    stretch: LongStretch | None = None

    @cached_property
    def raised_limit(self) -> rule.Workload:
        """For the optimised proposal. The case study's rule keeps the cell's own `limit`."""
        return self.stretch.raised(self.limit, self.machines) if self.stretch else self.limit

    @property
    def raised_hours(self) -> int:
        return self.stretch.cuts * self.machines if self.stretch else 0

    @cached_property
    def in_cell(self) -> rule.Workload:
        return rule.released_workload(self.listed)

    @cached_property
    def waiting(self) -> list[rule.ListEntry]:
        return [entry for entry in self.listed if entry.releasable]

    def promises(self) -> Promises:
        return Promises(self.days, self.lead_days, self.machines, self.listed)


def with_leeway(limit: rule.Workload) -> rule.Workload:
    each = {machine: hours + LEEWAY for machine, hours in limit.confined.items()}
    return rule.Workload(limit.hours + LEEWAY, limit.places, each)


class Pick(NamedTuple):
    quantity: int
    due: date  # In the cell.


@dataclass(frozen=True)
class Proposal:
    picks: Mapping[str, Pick] = field(default_factory=dict)  # By order number.
    reasons: Mapping[str, str] = field(default_factory=dict)  # For each ready order, whether picked or passed over.


def by_the_rule(morning: ReleaseMorning) -> Proposal:
    """Whole orders, due on the usual day."""
    promises, proposed = morning.promises(), rule.propose(morning.listed, morning.limit)
    picks = {entry.number: Pick(entry.quantity, promises.dates[promises.usual(entry)]) for entry in proposed}
    workload, reasons = morning.in_cell, {}
    for entry in morning.waiting:
        if entry.number in picks:
            workload, reasons[entry.number] = workload.plus(entry), say("release.next_and_fits")
        else:
            reasons[entry.number] = no_room(entry, workload, morning.limit)
    return Proposal(picks, reasons)


@lru_cache(maxsize=1024)  # Most of a long list is passed over for this.
def _needs_hours(hours: float, left: float) -> str:
    return say("release.needs_hours", hours=hours, left=left)


def no_room(entry: rule.ListEntry, workload: rule.Workload, limit: rule.Workload) -> str:
    if (left := max(0, limit.hours - workload.hours)) + rule.ROUNDING_HOURS < entry.hours:
        return _needs_hours(entry.hours, left)
    if workload.places + entry.places > limit.places:
        return say("release.no_floor_place")
    return say("release.machines_full")
