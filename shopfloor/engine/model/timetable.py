"""A problem's calendar in minutes from its start."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from operator import attrgetter, itemgetter

from shopfloor.engine.model.plan import PlannedLoad, Task
from shopfloor.engine.model.problem import Operation, Problem, Shift, Span

DAY = 24 * 60
Stretch = tuple[float, float]


class Timetable:
    def __init__(self, problem: Problem) -> None:
        self.origin = problem.start
        self.shifts = sorted((shift for shift in problem.shifts if shift.end > problem.start), key=self.stretch)
        self.machine_free = max(0.0, self.minute(problem.machine_free_at))
        self.downtime = joined(map(self.stretch, problem.downtime))
        self.attended = self._from_start(shift for shift in self.shifts if shift.operators)
        self.cutting = without(self._from_start(self.shifts), self.downtime)
        self.attended_cutting = without(self.attended, self.downtime)

    def minute(self, time: datetime) -> float:
        return round((time - self.origin).total_seconds() / 60, 5)

    def time(self, minute: float) -> datetime:
        """In the offset of the shift then in force, so that it reads like the clock on the wall."""
        time = self.origin + timedelta(seconds=round(minute * 60))
        begun = bisect_right(self.shifts, time, key=attrgetter("start"))
        if not begun:
            return time
        shift = self.shifts[begun - 1]
        return time.astimezone((shift.end if time >= shift.end else shift.start).tzinfo)

    def spoken(self, minute: float) -> str:
        """Such as `Tue 06:00`; with the date where the weekday alone would be ambiguous."""
        return self.time(minute).strftime("%a %H:%M" if 0 <= minute < 6 * DAY else "%a %d %b %H:%M")

    def stretch(self, span: Span | Shift | PlannedLoad | Task) -> Stretch:
        return self.minute(span.start), self.minute(span.end)

    def open_to(self, operation: Operation) -> list[Stretch]:
        """The stretches in which the machine may cut this operation."""
        return self.cutting if operation.unattended else self.attended_cutting

    def first_night(self) -> Stretch | None:
        """The first unattended stretch, through any downtime in it."""
        unattended = without(self.cutting, self.attended)
        if not unattended:
            return None
        since = unattended[0][0]
        return since, next((start for start, _ in self.attended if start > since), unattended[-1][1])

    def _from_start(self, shifts: Iterable[Shift]) -> list[Stretch]:
        return [(max(0.0, start), end) for start, end in joined(map(self.stretch, shifts))]


def joined(stretches: Iterable[Stretch]) -> list[Stretch]:
    """Joins stretches that touch, since work may run across a hand-over."""
    result: list[Stretch] = []
    for start, end in sorted(stretches):
        if result and start <= result[-1][1]:
            result[-1] = result[-1][0], max(end, result[-1][1])
        else:
            result.append((start, end))
    return result


def without(stretches: Iterable[Stretch], gaps: Sequence[Stretch]) -> list[Stretch]:
    result = []
    for start, end in stretches:
        for gap_start, gap_end in gaps:
            if gap_start < end and gap_end > start:
                result.append((start, gap_start))
                start = gap_end
        result.append((start, end))
    return [(start, end) for start, end in result if end > start]


def covers(stretches: Sequence[Stretch], start: float, end: float) -> bool:
    index = bisect_left(stretches, end, key=itemgetter(1))
    return index < len(stretches) and stretches[index][0] <= start


def overlap(stretches: Iterable[Stretch], start: float, end: float) -> float:
    return sum(max(0.0, min(end, until) - max(start, since)) for since, until in stretches)


def first_fit(stretches: Sequence[Stretch], earliest: float, minutes: float) -> float:
    """The first start from `earliest` on for unbroken work of that length; infinity where there is none."""
    for index in range(bisect_left(stretches, earliest, key=itemgetter(1)), len(stretches)):
        start, end = stretches[index]
        if max(start, earliest) + minutes <= end + 1e-6:
            return max(start, earliest)
    return float("inf")
