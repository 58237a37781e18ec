"""The shifts that come back every week, and where the calendar departs from them: holidays and extra shifts."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime, time, timedelta
from itertools import combinations
from typing import NamedTuple

from django.core.exceptions import ValidationError

from planning.changes import locked, record
from planning.masterdata.edits import KIND, Values, discard, plans_affected, reload, store
from planning.models import Cell, ExtraShift, Holiday, ShiftPattern
from planning.models.shifts import DAY_MINUTES, Weekday, minute_of_day, minutes_between
from planning.rulebook.saying import Refused, say, term

LONGEST_SHUTDOWN_DAYS = 62
WEEK_MINUTES = 7 * DAY_MINUTES
THREE_SHIFTS = (("first", time(6), time(14), 1), ("second", time(14), time(22), 1), ("night", time(22), time(6), 0))
DAY_AND_NIGHT = (("day", time(7), time(16), 1), ("night", time(16), time(7), 0))
ALL_ATTENDED = tuple((name, start, end, 1) for name, start, end, _ in THREE_SHIFTS)


def add_extra_shift(
    cell: Cell, who: str, start: datetime, end: datetime, operators: int = 1, name: str = "overtime", **crew: object
) -> ExtraShift:
    """Raises ValidationError for a shift that cannot be, and Refused for one that overlaps another extra shift."""
    shift = ExtraShift(cell=cell)
    values = {"start": start, "end": end, "operators": operators, "name": name or "overtime", **crew}
    with locked(cell):
        store(cell, who, shift, values, "extra shift")
        if other := cell.extra_shifts.filter(start__lt=end, end__gt=start).exclude(pk=shift.pk).first():
            raise Refused(say("setup.overlaps_extra_shift", other=other), "shifts_overlap")
        plans_affected(cell, say("setup.extra_shift_added"))
    return shift


def delete_extra_shift(cell: Cell, who: str, shift: ExtraShift) -> None:
    with locked(cell):
        reload(shift)
        discard(cell, who, shift, "extra shift")
        plans_affected(cell, say("setup.extra_shift_cancelled"))


def runs_on_days_off(patterns: Collection[ShiftPattern]) -> bool:
    """The week has a day with shifts, and with no operator in any."""
    return bool({shift.weekday for shift in patterns} - {shift.weekday for shift in patterns if shift.operators})


def add_holidays(
    cell: Cell, who: str, day: date, last_day: date | None = None, name: str = "", unattended: bool | None = None
) -> list[Holiday]:
    """One day, or every day up to `last_day` that is not a holiday yet. As a rule it is run like the weekend."""
    count = ((last_day or day) - day).days + 1
    if not 1 <= count <= LONGEST_SHUTDOWN_DAYS:
        raise ValidationError({"last_day": f"Choose a day in the {LONGEST_SHUTDOWN_DAYS} days from the first on."})
    with locked(cell):
        days = {day + timedelta(days=offset) for offset in range(count)}
        days -= set(cell.holidays.values_list("day", flat=True))
        if not days:
            raise Refused(say("setup.holiday_exists"), "holiday_exists")
        runs_on = runs_on_days_off(cell.shift_patterns.all()) if unattended is None else unattended
        holidays = [Holiday(cell=cell, day=free, unattended=runs_on) for free in sorted(days)]
        for holiday in holidays:
            store(cell, who, holiday, {"name": name}, "holiday")
        plans_affected(cell, say("setup.holiday_added"))
    return holidays


def delete_holiday(cell: Cell, who: str, holiday: Holiday) -> None:
    with locked(cell):
        reload(holiday)
        discard(cell, who, holiday, "holiday")
        plans_affected(cell, say("setup.holiday_cancelled"))


class UsualWeek(NamedTuple):
    title: str
    days: int  # From Monday.
    shifts: Sequence[tuple[str, time, time, int]]
    runs_through: bool = False  # The machine cuts on the other days too, with nobody there.


FIRST_CHOICE, DAY_AND_WEEKEND = "two-shifts-and-night", "day-night-and-weekend"
USUAL_WEEKS = {
    FIRST_CHOICE: UsualWeek("Mon–Fri 06–22, unattended nights", 5, THREE_SHIFTS),
    "two-shifts-night-and-weekend": UsualWeek("Mon–Fri 06–22, unattended nights and weekends", 5, THREE_SHIFTS, True),
    "day-and-night": UsualWeek("Mon–Fri 07–16, unattended nights", 5, DAY_AND_NIGHT),
    DAY_AND_WEEKEND: UsualWeek("Mon–Fri 07–16, unattended nights and weekends", 5, DAY_AND_NIGHT, True),
    "day": UsualWeek("Mon–Fri 07–16, no nights", 5, DAY_AND_NIGHT[:1]),
    "two-shifts": UsualWeek("Mon–Fri 06–22, no nights", 5, THREE_SHIFTS[:2]),
    "three-shifts": UsualWeek("Mon–Fri, three attended shifts", 5, ALL_ATTENDED),
    "every-day": UsualWeek("Every day 06–22, unattended nights", 7, THREE_SHIFTS),
}
WEEK_CHOICES = [(code, week.title) for code, week in USUAL_WEEKS.items()]


def length(shift: ShiftPattern) -> int:
    return minutes_between(shift.start, shift.end)


def starts_during(shift: ShiftPattern, other: ShiftPattern) -> bool:
    """The week is a ring: Sunday's night reaches into Monday."""
    later = (shift.weekday - other.weekday) * DAY_MINUTES + minute_of_day(shift.start) - minute_of_day(other.start)
    return later % WEEK_MINUTES < length(other)


def settle_week(cell: Cell) -> None:
    for one, other in combinations(cell.shift_patterns.all(), 2):
        if starts_during(one, other) or starts_during(other, one):
            raise Refused(say("setup.shifts_overlap", one=one, other=other), "shifts_overlap")
    plans_affected(cell, say("setup.shifts_changed"))


def save_shift(cell: Cell, who: str, shift: ShiftPattern, values: Values) -> None:
    with locked(cell):
        reload(shift)
        if store(cell, who, shift, values, "shift"):
            settle_week(cell)


def delete_shift(cell: Cell, who: str, shift: ShiftPattern) -> None:
    with locked(cell):
        reload(shift)
        discard(cell, who, shift, "shift")
        settle_week(cell)


def fill_days(cell: Cell, weekdays: Iterable[int], shifts: Collection[tuple[str, time, time, int]]) -> None:
    ShiftPattern.objects.bulk_create(
        ShiftPattern(cell=cell, weekday=weekday, name=name, start=start, end=end, operators=operators)
        for weekday in weekdays
        for name, start, end, operators in shifts
    )


def fill_week(cell: Cell, code: str, worked: Collection[int] = ()) -> None:
    """With one of the usual weeks, on its own days or on those `worked`."""
    week = USUAL_WEEKS[code]
    days, start = set(worked or range(week.days)), week.shifts[0][1]
    fill_days(cell, days, week.shifts)
    if week.runs_through:
        fill_days(cell, set(range(7)) - days, [("weekend", start, start, 0)])


def copy_day(cell: Cell, who: str, source: int, targets: Iterable[int]) -> None:
    """Give the target days the shifts of the source day, in place of their own."""
    others = sorted(set(targets) - {source})
    if not others:
        raise Refused(say("setup.no_days"), "no_days")
    with locked(cell):
        shifts = cell.shift_patterns.filter(weekday=source).values()
        cell.shift_patterns.filter(weekday__in=others).delete()
        copies = (ShiftPattern(**shift | {"id": None, "weekday": day}) for day in others for shift in shifts)
        ShiftPattern.objects.bulk_create(copies)
        days = [term(Weekday(day).label) for day in others]
        record(cell, who, KIND, say("setup.shifts_copied", day=term(Weekday(source).label), days=days))
        settle_week(cell)


def add_usual_week(cell: Cell, who: str, code: str = FIRST_CHOICE) -> None:
    if (week := USUAL_WEEKS.get(code)) is None:
        raise Refused(say("setup.unknown_week", usual_weeks=list(USUAL_WEEKS)), "unknown_week")
    with locked(cell):
        if cell.shift_patterns.exists():
            raise Refused(say("setup.week_has_shifts"), "shifts_overlap")
        fill_week(cell, code)
        record(cell, who, KIND, say("setup.week_added", week=term(week.title)))
        settle_week(cell)
