"""Where the calendar departs from the week: holidays and extra shifts."""

from datetime import date, datetime, timedelta

from django.core.exceptions import ValidationError

from planning.changes import locked
from planning.masterdata.edits import discard, plans_affected, reload, store
from planning.models import Cell, ExtraShift, Holiday
from planning.rulebook.errors import Refused

LONGEST_SHUTDOWN_DAYS = 62


def add_extra_shift(
    cell: Cell, who: str, start: datetime, end: datetime, operators: int = 1, name: str = "overtime", **crew: object
) -> ExtraShift:
    """Raises ValidationError for a shift that cannot be, and Refused for one that overlaps another extra shift."""
    shift = ExtraShift(cell=cell)
    values = {"start": start, "end": end, "operators": operators, "name": name or "overtime", **crew}
    with locked(cell):
        store(cell, who, shift, values, "extra shift")
        if other := cell.extra_shifts.filter(start__lt=end, end__gt=start).exclude(pk=shift.pk).first():
            raise Refused(f"This overlaps the extra shift {other}.", "shifts_overlap")
        plans_affected(cell, "Extra shift added")
    return shift


def delete_extra_shift(cell: Cell, who: str, shift: ExtraShift) -> None:
    with locked(cell):
        reload(shift)
        discard(cell, who, shift, "extra shift")
        plans_affected(cell, "Extra shift cancelled")


def add_holidays(cell: Cell, who: str, day: date, last_day: date | None = None, name: str = "") -> list[Holiday]:
    """One day, or every day up to `last_day` that is not a holiday yet."""
    count = ((last_day or day) - day).days + 1
    if not 1 <= count <= LONGEST_SHUTDOWN_DAYS:
        raise ValidationError({"last_day": f"Choose a day in the {LONGEST_SHUTDOWN_DAYS} days from the first on."})
    with locked(cell):
        days = {day + timedelta(days=offset) for offset in range(count)}
        days -= set(cell.holidays.values_list("day", flat=True))
        if not days:
            raise Refused("That is a holiday already.", "holiday_exists")
        holidays = [Holiday(cell=cell, day=free) for free in sorted(days)]
        for holiday in holidays:
            store(cell, who, holiday, {"name": name}, "holiday")
        plans_affected(cell, "Holiday added")
    return holidays


def delete_holiday(cell: Cell, who: str, holiday: Holiday) -> None:
    with locked(cell):
        reload(holiday)
        discard(cell, who, holiday, "holiday")
        plans_affected(cell, "Holiday cancelled")
