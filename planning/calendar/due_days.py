"""The day on which the cell must have an order done."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.changes import changed, locked, record
from planning.models import Cell, Order
from planning.rulebook.saying import Refused

FURTHEST = timedelta(days=366)


def day_name(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


def due_day_choices(days: Sequence[date]) -> list[tuple[str, str]]:
    """For a drop-down list, from working days that begin with X."""
    return [(day.isoformat(), f"X{f'+{index}' if index else ''}, {day_name(day)}") for index, day in enumerate(days)]


def check_due_day(calendar: WorkCalendar, now: datetime, day: date) -> None:
    day_x = calendar.day_x(now)
    if day < day_x:
        raise Refused(f"{day_name(day)} has passed. A cell due day is {day_name(day_x)} or later.", "bad_due_day")
    if day > day_x + FURTHEST:
        raise Refused(f"A cell due day lies within a year from {day_name(day_x)}; {day} does not.", "bad_due_day")
    if not calendar.is_working_day(day):
        raise Refused(f"{day_name(day)} is not a working day.", "bad_due_day")


def change_due_day(cell: Cell, who: str, order: Order, day: date) -> str:
    """Says in words what it did."""
    with locked(cell):
        order.refresh_from_db()
        if order.status != Order.Status.RELEASED or order.cell_due is None:
            raise Refused(f"Order {order} is not in the cell, so it has no cell due day.", "not_released")
        if day == order.cell_due:
            return f"Left the cell due day on {day_name(day)}"
        check_due_day(WorkCalendar.of(cell), timezone.now(), day)
        text = f"Moved the cell due day from {day_name(order.cell_due)} to {day_name(day)}"
        record(cell, who, "due_day", text, order.number)
        order.cell_due = day
        order.save(update_fields=["cell_due"])
        changed(cell, replan="Due days changed")
    return text
