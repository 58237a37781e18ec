"""Hands orders to the cell."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from django.utils import timezone

from planning.changes import changed, publish, record
from planning.desk import desk_locked
from planning.errors import Refused
from planning.models import Cell, Event
from planning.release.daily_list import DailyList, Row
from planning.release.due_days import change_due_day, check_due_day, day_name
from planning.release.loads import hand_to_cell
from planning.release.rule import Workload, group_name

ANY_WORKLOAD = Workload(float("inf"), float("inf"))


@dataclass(frozen=True)
class Choice:
    """What the planner means to do, by order number."""

    orders: Mapping[str, date | None]  # To release, each with its cell due day or None for the usual one.
    new_due_days: Mapping[str, date] = field(default_factory=dict)  # For orders that are in the cell already.

    def with_due_days(self, days: Mapping[str, date]) -> "Choice":
        moved = {number: day for number, day in days.items() if number not in self.orders}
        return Choice({number: days.get(number, due) for number, due in self.orders.items()}, moved)


def releasable_row(daily: DailyList, number: str) -> Row:
    row = daily.by_number.get(number)
    if row is None:
        order = daily.cell.orders.filter(number=number).first()
        state = f"is {order.get_status_display().lower()}" if order else "does not exist"
        raise Refused(f"Order {number} {state}, so nothing was released.", "not_open")
    if row.released:
        raise Refused(f"Order {number} is in the cell already, so nothing was released.", "already_released")
    if not row.ready:
        raise Refused(f"Order {number} is not ready. {'. '.join(row.reasons)}.", "not_ready")
    return row


def checked(daily: DailyList, choice: Choice) -> list[tuple[Row, date]]:
    """The orders to release with their due days, provided that all of the choice is possible."""
    rows = [releasable_row(daily, number) for number in choice.orders]
    picks = [(row, choice.orders[row.number] or daily.due_for(row)) for row in rows]
    for number in choice.new_due_days:
        if number not in daily.by_number or not daily.by_number[number].released:
            raise Refused(f"Order {number} is not in the cell, so it has no cell due day.", "not_released")
    for day in {*(due for _, due in picks), *choice.new_due_days.values()}:
        check_due_day(daily.calendar, daily.now, day)
    return picks


def excess(workload: Workload, limit: Workload, before: Workload) -> str:
    """In which respects the workload passes the limit, in words. Machines count where it has grown for them."""
    passed = []
    if not Workload(hours=workload.hours).within(limit):
        passed.append(f"{workload.hours:.1f} h of work against a limit of {limit.hours:g} h")
    if not Workload(places=workload.places).within(limit):
        passed.append(f"{workload.places:g} orders on {limit.places:g} floor places")
    for group in workload.overloaded(limit):
        hours, most = workload.hours_of(group), limit.hours_of(group)
        if hours > before.hours_of(group):
            passed.append(f"{hours:.1f} h that only {group_name(group)} can cut against a limit of {most:g} h")
    return ", and ".join(passed)


def release(cell: Cell, who: str, choice: Choice, confirmed: Workload | None = None) -> list[tuple[Row, date]]:
    """All or nothing. Past the limit, it goes only as far as the workload that the planner `confirmed`."""
    with desk_locked(cell):
        daily = DailyList(cell, timezone.now())
        picks = checked(daily, choice)
        workload = daily.released.plus(*(row for row, _ in picks))
        past_limit = excess(workload, daily.limit, daily.released)
        if picks and past_limit and not (confirmed and workload.within(confirmed)):
            raise Refused(f"That would make {past_limit}. Confirm to release past the limit.", "past_limit")
        for row, due in picks:
            hand_to_cell(row.order, due, daily.now)
            remark = f". Confirmed {past_limit}" if past_limit else ""
            record(cell, who, "release", f"Released {row.hours:.1f} h, due {day_name(due)}{remark}", row.number)
            publish(cell, Event.Kind.RELEASED, row.order, quantity=row.order.quantity, cell_due=due.isoformat())
        if picks:
            changed(cell, replan="Orders released")
        for number, day in choice.new_due_days.items():
            change_due_day(cell, who, daily.by_number[number].order, day)
    return picks
