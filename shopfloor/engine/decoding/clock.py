"""The calendar in whole seconds, rounded inwards so that nothing is timed outside it."""

import math
from collections.abc import Callable, Iterable
from datetime import datetime

import numpy as np

from planning.rulebook.model.problem import Shift
from planning.rulebook.model.timetable import Stretch, Timetable, joined
from shopfloor.engine.kernel.cell import FIRST_SETTER, MOST_OPERATORS, NEVER, SPAN, Records

NOISE = 0.0003  # Seconds that a timetable's rounded minutes can be off.


def duration(minutes: float) -> int:
    return max(1, round(minutes * 60)) if minutes else 0


def second_from(minute: float) -> int:
    return max(0, math.ceil(minute * 60 - NOISE))


def second_of(timetable: Timetable, time: datetime | None) -> int:
    return second_from(timetable.minute(time)) if time else 0


def spans(stretches: Iterable[Stretch]) -> Records:
    return _with_sentinel(_rounded(stretches, operator=0))


def duties(timetable: Timetable) -> Records:
    return _duties(timetable, lambda shift: shift.operators, 0)


def setter_duties(timetable: Timetable) -> Records:
    return _duties(timetable, lambda shift: shift.tool_setters, FIRST_SETTER)


def _duties(timetable: Timetable, crew_of: Callable[[Shift], int], numbered_after: int) -> Records:
    """Person n works in every shift with a crew of n or more."""
    crew = min(MOST_OPERATORS, max(map(crew_of, timetable.shifts), default=0))
    found = []
    for person in range(1, crew + 1):
        manned = (timetable.stretch(shift) for shift in timetable.shifts if crew_of(shift) >= person)
        found += _rounded(joined(manned), numbered_after + person)
    return _with_sentinel(found)


def _rounded(stretches: Iterable[Stretch], operator: int) -> list[tuple[int, int, int]]:
    rounded = ((second_from(start), math.floor(end * 60 + NOISE), operator) for start, end in stretches)
    return [span for span in rounded if span[0] <= span[1]]


def _with_sentinel(found: list[tuple[int, int, int]]) -> Records:
    return np.array([*sorted(found), (NEVER, NEVER, 0)], dtype=SPAN)
