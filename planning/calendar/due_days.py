"""The day on which the cell must have an order done."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.changes import changed, locked, record
from planning.models import Cell, Order
from planning.rulebook.saying import Refused, day_name, say

FURTHEST = timedelta(days=366)


def due_day_choices(days: Sequence[date]) -> list[tuple[str, str]]:
    """For a drop-down list, from working days that begin with X."""
    return [(day.isoformat(), f"X{f'+{index}' if index else ''}, {day_name(day)}") for index, day in enumerate(days)]


def check_due_day(calendar: WorkCalendar, now: datetime, day: date) -> None:
    day_x = calendar.day_x(now)
    if day < day_x:
        raise Refused(say("calendar.day_passed", day=day, day_x=day_x), "bad_due_day")
    if day > day_x + FURTHEST:
        raise Refused(say("calendar.too_far", day_x=day_x, day=day), "bad_due_day")
    if not calendar.is_working_day(day):
        raise Refused(say("calendar.no_working_day", day=day), "bad_due_day")


def change_due_day(cell: Cell, who: str, order: Order, day: date) -> str:
    """Says in words what it did."""
    with locked(cell):
        order.refresh_from_db()
        if order.status != Order.Status.RELEASED or order.cell_due is None:
            raise Refused(say("calendar.not_in_the_cell", order=order), "not_released")
        if day == order.cell_due:
            return say("calendar.due_day_left", day=day)
        check_due_day(WorkCalendar.of(cell), timezone.now(), day)
        text = say("calendar.due_day_moved", cell_due=order.cell_due, day=day)
        record(cell, who, "due_day", text, order.number)
        order.cell_due = day
        order.save(update_fields=["cell_due"])
        changed(cell, replan=say("calendar.due_days_changed"))
    return text
