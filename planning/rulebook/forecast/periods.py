"""The calendar in pieces: each night whole, and the operators' time a few hours at a time."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil
from operator import itemgetter

from planning.rulebook.forecast.book import Book
from planning.rulebook.model.timetable import Stretch, Timetable, overlap

LONGEST = 240  # Minutes of one piece.


@dataclass(frozen=True)
class Period:
    start: float  # Minutes from the book's start.
    end: float
    day: int  # The working day that it counts for, by its number after X.
    is_night: bool
    machine_minutes: tuple[float, ...]  # In which each may cut.
    operators: float  # At work, on average.
    # How far its working day has got at its start and end, from 0 to 1. Only attended time counts.
    since: float = 0
    until: float = 0

    @property
    def minutes(self) -> float:
        return self.end - self.start

    def position(self, share: float) -> float:
        """In working days from the morning of X, when that share of it has passed."""
        return self.day + self.since + share * (self.until - self.since)


def periods_of(book: Book) -> list[Period]:
    timetable = Timetable(book.cell)
    ends = [timetable.minute(day.end) for day in book.days]
    cutting = [Timetable(book.cell, machine).cutting for machine in book.cell.all_machines]
    crews = [(*timetable.stretch(shift), shift.operators) for shift in timetable.shifts if shift.operators]
    pieces = list(_pieces(timetable.working_days, ends))
    attended, passed, periods = Counter[int](), Counter[int](), []
    for start, end, is_night in pieces:
        attended[bisect_right(ends, start)] += 0 if is_night else ceil(end - start)
    for start, end, is_night in pieces:
        day = bisect_right(ends, start)
        whole, since = attended[day] or 1, passed[day]
        passed[day] += 0 if is_night else ceil(end - start)
        machines = tuple(overlap(_near(own, start, end), start, end) for own in cutting)
        near = crews[bisect_right(crews, start, key=itemgetter(1)) : bisect_right(crews, end, key=itemgetter(0))]
        operators = sum(count * overlap([(one, other)], start, end) for one, other, count in near) / (end - start)
        periods.append(Period(start, end, day, is_night, machines, operators, since / whole, passed[day] / whole))
    return periods


def _pieces(working: Sequence[Stretch], ends: Sequence[float]) -> Iterator[tuple[float, float, bool]]:
    marks = sorted({0.0, *ends, *(mark for stretch in working for mark in stretch)})
    for start, end in pairwise(mark for mark in marks if 0 <= mark <= ends[-1]):
        if not overlap(_near(working, start, end), start, end):
            yield start, end, True
            continue
        count = ceil((end - start) / LONGEST)
        for one, other in pairwise(start + (end - start) * place / count for place in range(count + 1)):
            yield one, other, False


def _near(stretches: Sequence[Stretch], start: float, end: float) -> Sequence[Stretch]:
    first = bisect_right(stretches, start, key=itemgetter(1))
    return stretches[first : bisect_right(stretches, end, key=itemgetter(0))]
