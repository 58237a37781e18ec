"""A problem's calendar in minutes from its start."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cached_property
from itertools import pairwise
from math import inf
from operator import attrgetter, itemgetter
from typing import TypeVar

from planning.rulebook.model.machine import Machine
from planning.rulebook.model.plan import PlannedLoad, Task
from planning.rulebook.model.problem import Operation, Problem, Shift, Span
from planning.rulebook.saying import say

DAY = 24 * 60
SHORTEST_NIGHT = 120  # Minutes. Where the operators are away for less, it is a break.
SLIP_PAST_THE_MORNING = 30  # Minutes. A load that passes it by less has not dropped out of the night.
Stretch = tuple[float, float]
Moment = TypeVar("Moment", float, datetime)


class Timetable:
    """Of one machine, or of the cell: that is free when its first machine is, and down when the problem stops all."""

    def __init__(self, problem: Problem, machine: Machine | None = None) -> None:
        self.origin = problem.start
        self._as_given = self._all_shifts = sorted(problem.shifts, key=attrgetter("start", "end"))
        for absence in problem.absences:
            self._all_shifts = [piece for shift in self._all_shifts for piece in _short_of_one(shift, absence)]
        self.shifts = [shift for shift in self._all_shifts if shift.end > problem.start]
        free_at = machine.free_at if machine else min(one.free_at for one in problem.all_machines)
        self.machine_free = max(0.0, self.minute(free_at))
        self.downtime = joined(map(self.stretch, (machine or problem).downtime))
        self.attended = self._from_start(shift for shift in self.shifts if shift.operators)
        self.cutting = without(self._from_start(self.shifts), self.downtime)
        self.attended_cutting = without(self.attended, self.downtime)
        self.staffed = self._from_start(shift for shift in self.shifts if shift.operators or shift.tool_setters)
        arrival = self.attended[0][0] if self.attended else 0
        self.first_day = arrival, arrival + DAY

    @cached_property
    def breaks(self) -> list[Stretch]:
        attended = joined(self.stretch(shift) for shift in self._all_shifts if shift.operators)
        # A calendar may begin in the middle of a break.
        opening = [(self.minute(shift.start),) * 2 for shift in self._all_shifts[:1] if shift.start <= self.origin]
        gaps = ((leaving, back) for (_, leaving), (back, _) in pairwise([*opening, *attended]))
        return [(leaving, back) for leaving, back in gaps if 0 < back - leaving < SHORTEST_NIGHT]

    @cached_property
    def working_days(self) -> list[Stretch]:
        """From when the operators come until they leave for the night, through their breaks."""
        between = (gap for gap in self.breaks if gap[0] > 0)
        return joined([*self.attended, *between])

    @cached_property
    def whole_shifts(self) -> list[Shift]:
        """The shifts as people know them: not cut up by their breaks, nor by the tool setters' hours."""
        whole = self._as_given[:1]
        for before, shift in pairwise(self._as_given):
            if before.end == shift.start and self._goes_on(whole[-1], before, shift):
                setters = max(whole[-1].tool_setters, shift.tool_setters)
                whole[-1] = replace(whole[-1], end=shift.end, tool_setters=setters)
            else:
                whole.append(shift)
        return [shift for shift in whole if shift.end > self.origin]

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
        return say("model.time_this_week" if 0 <= minute < 6 * DAY else "model.time_with_date", time=self.time(minute))

    def stretch(self, span: Span | Shift | PlannedLoad | Task) -> Stretch:
        return self.minute(span.start), self.minute(span.end)

    def open_to(self, operation: Operation) -> list[Stretch]:
        """The stretches in which the machine may cut this operation."""
        return self.cutting if operation.unattended else self.attended_cutting

    def running_on_first_day(self) -> float:
        """The minutes that a load which is running at the start cuts in it."""
        return overlap(without([(0.0, self.machine_free)], self.downtime), *self.first_day)

    def first_night(self) -> Stretch | None:
        """The first unattended stretch that is no break, through any downtime in it."""
        unattended = without(self.cutting, joined([*self.attended, *self.breaks]))
        if not unattended:
            return None
        since = unattended[0][0]
        return since, next((start for start, _ in self.attended if start > since), unattended[-1][1])

    def first_evening(self) -> Stretch:
        """From when the operators first leave for the night until they are back."""
        days = [*self.working_days, (inf, inf), (inf, inf)]
        return days[0][1], days[1][0]

    @property
    def next_morning(self) -> float:
        """The end of the coming night, or of the calendar."""
        return min(self.first_evening()[1], self.minute(self.shifts[-1].end) if self.shifts else 0)

    def _goes_on(self, whole: Shift, before: Shift, shift: Shift) -> bool:
        if covers(self.breaks, *self.stretch(shift)) and whole.operators:
            return True
        cut_up = before.operators != whole.operators or before.tool_setters != shift.tool_setters
        return cut_up and (shift.name, shift.operators) == (whole.name, whole.operators)

    def _from_start(self, shifts: Iterable[Shift]) -> list[Stretch]:
        unbroken = joined((shift.start, shift.end) for shift in shifts)
        return [(max(0.0, self.minute(start)), self.minute(end)) for start, end in unbroken]


def _short_of_one(shift: Shift, absence: Span) -> list[Shift]:
    since, until = max(shift.start, absence.start), min(shift.end, absence.end)
    if since >= until or not shift.operators:
        return [shift]
    away = replace(shift, start=since, end=until, operators=shift.operators - 1)
    return [
        piece for piece in (replace(shift, end=since), away, replace(shift, start=until)) if piece.start < piece.end
    ]


def joined(stretches: Iterable[tuple[Moment, Moment]]) -> list[tuple[Moment, Moment]]:
    """Joins stretches that touch, since work may run across a hand-over."""
    result: list[tuple[Moment, Moment]] = []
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
    return inf


def reached(stretches: Sequence[Stretch], earliest: float, minutes: float) -> float:
    """When that many minutes of the stretches have passed, from `earliest` on; infinity if they never do."""
    for start, end in stretches:
        start = max(start, earliest)
        if start + minutes <= end:
            return start + minutes
        minutes -= max(0.0, end - start)
    return inf
