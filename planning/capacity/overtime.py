"""Finds the weekend shifts or overtime that would close a gap, by trying them on the forecast."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from functools import cache

from planning.calendar import DAY, WorkCalendar, WorkShift
from planning.masterdata.plain import engine_shifts, local
from planning.rulebook.forecast.book import Book, DueDay
from planning.rulebook.model.problem import Order

HOUR = timedelta(hours=1)
LONGEST_OVERTIME = 4 * HOUR
SHORTEST_DAY_OFF, LONGEST_DAY_OFF = 4 * HOUR, 8 * HOUR
OVERTIME = "overtime"
MOST_DROPPED = 6  # Shifts that are tried for whether the others do without them.
Shifts = tuple[WorkShift, ...]


def with_shifts(book: Book, calendar: WorkCalendar, shifts: Sequence[WorkShift]) -> Book:
    """As it would be read once they are added. Overtime also puts off the moment at which its day's orders are due."""
    if not shifts:
        return book
    longer, cell = calendar.with_shifts(shifts), book.cell
    days = {shift.day for shift in shifts}
    moved = {calendar.due_moment(day): local(longer.due_moment(day), calendar.zone) for day in days}

    def due_then(order: Order) -> Order:
        erp_due = order.erp_due and moved.get(order.erp_due, order.erp_due)
        return replace(order, due=moved.get(order.due, order.due), erp_due=erp_due)

    pieces = engine_shifts(longer, cell.start, cell.shifts[-1].end)
    return replace(
        book,
        cell=replace(cell, shifts=pieces, orders=tuple(map(due_then, cell.orders))),
        waiting=tuple(map(due_then, book.waiting)),
        days=tuple(DueDay(day.date, moved.get(day.end, day.end)) for day in book.days),
    )


def opening_on(calendar: WorkCalendar, day: date, now: datetime) -> WorkShift:
    """The longest shift that could be added on that day, with an hour's notice. It may have no length."""
    if calendar.is_working_day(day):
        start = max(shift.end for shift in calendar.weekly_shifts(day) if shift.operators)
        name, end = OVERTIME, start + LONGEST_OVERTIME
    else:
        start = calendar.moment(day, next(pattern.start for pattern in calendar.patterns if pattern.operators))
        name, end = "holiday work" if day in calendar.holidays else "weekend", start + LONGEST_DAY_OFF
    start = max(start, now.astimezone(UTC).replace(minute=0, second=0, microsecond=0) + 2 * HOUR)
    for shift in calendar.shifts(start, end):
        if shift.operators or shift in calendar.extra_shifts:
            start, end = (max(start, shift.end), end) if shift.start <= start else (start, min(end, shift.start))
    return WorkShift(name, start, end, 1, calendar.local_date(start))


def openings(calendar: WorkCalendar, now: datetime, last_day: date) -> Iterator[Shifts]:
    """Ever more shifts: the first day of each weekend, the other days off, and then overtime.

    That comes last, since it only replaces hours that the night might have cut anyway.
    """
    today = calendar.local_date(now)
    kinds: list[list[date]] = [[], [], []]
    for day in (today + ahead * DAY for ahead in range((last_day - today).days + 1)):
        is_first = calendar.is_working_day(day - DAY) and day not in calendar.holidays
        kinds[2 if calendar.is_working_day(day) else 0 if is_first else 1].append(day)
    found: Shifts = ()
    for days in kinds:
        before = found
        for day in days:
            opening = opening_on(calendar.with_shifts(found), day, now)
            found += (opening,) if opening.end - opening.start >= HOUR else ()
        if found != before:
            yield found


def find_remedy(calendar: WorkCalendar, now: datetime, last_day: date, gap_with: Callable[[Shifts], float]) -> Shifts:
    """Few shifts up to that day that bring the gap to 0, or else as near as any do. What it answers has been tried."""
    gap = cache(gap_with)
    best: Shifts = ()
    for shifts in openings(calendar, now, last_day):
        if gap(best) and gap(shifts) < gap(best):
            best = shifts
    least = gap(best)

    def first_to_do(trials: Sequence[Shifts]) -> Shifts:
        """The last one does. More hours seldom cut less, so it is found by halving."""
        return trials[bisect_left(trials, True, hi=len(trials) - 1, key=lambda trial: gap(trial) <= least)]

    if best:
        best = first_to_do([best[:count] for count in range(1, len(best) + 1)])
        for shift in best[-2::-1][:MOST_DROPPED]:
            best = first_to_do([tuple(other for other in best if other != shift), best])
        best = first_to_do([(*best[:-1], shorter) for shorter in _lengths(best[-1])])
    return tuple(sorted(best, key=lambda shift: shift.start))


def _lengths(shift: WorkShift) -> Iterator[WorkShift]:
    end = shift.start + (HOUR if shift.name == OVERTIME else SHORTEST_DAY_OFF)
    while end < shift.end:
        yield replace(shift, end=end)
        end += HOUR
    yield shift
