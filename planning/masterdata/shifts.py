"""Changes to a cell's calendar."""

from datetime import datetime

from planning.changes import changed, locked, record
from planning.errors import Refused
from planning.models import Cell, ExtraShift


def add_extra_shift(
    cell: Cell, who: str, start: datetime, end: datetime, operators: int = 1, name: str = "overtime"
) -> ExtraShift:
    """Raises ValidationError for a shift that cannot be, and Refused for one that overlaps another extra shift."""
    shift = ExtraShift(cell=cell, start=start, end=end, operators=operators, name=name or "overtime")
    with locked(cell):
        shift.full_clean()
        if other := cell.extra_shifts.filter(start__lt=end, end__gt=start).first():
            raise Refused(f"This overlaps the extra shift {other}.", "shifts_overlap")
        shift.save()
        record(cell, who, "calendar", f"Added the extra shift {shift}")
        changed(cell, replan="Extra shift added")
    return shift
