"""Hands orders to the cell."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from django.template.defaultfilters import pluralize
from django.utils import timezone

from planning.calendar.due_days import change_due_day, check_due_day, day_name
from planning.changes import changed, record
from planning.changes.desk import desk_locked
from planning.journal.telling import tell_released
from planning.models import Cell
from planning.release.daily_list import DailyList
from planning.release.loads import hand_to_cell
from planning.release.proposing.rule import Workload, group_name
from planning.release.rows import Row
from planning.rulebook.saying import Refused

ANY_WORKLOAD = Workload(float("inf"), float("inf"))


class Part(NamedTuple):
    quantity: int
    of: int | None = None  # The parts that were on the list. With it, a request that is repeated counts once.


@dataclass(frozen=True)
class Choice:
    """What the planner means to do, by order number."""

    orders: Mapping[str, date | None]  # To release, each with its cell due day or None for the usual one.
    new_due_days: Mapping[str, date] = field(default_factory=dict)  # For orders that are in the cell already.
    parts: Mapping[str, Part] = field(default_factory=dict)  # Of the orders that are not released whole.

    def with_due_days(self, days: Mapping[str, date]) -> "Choice":
        moved = {number: day for number, day in days.items() if number not in self.orders}
        orders = {number: days.get(number, due) for number, due in self.orders.items()}
        return replace(self, orders=orders, new_due_days=moved)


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


def part_of(row: Row, part: Part | None) -> Row:
    if part is None:
        return row
    left = f"Order {row.number} has {row.quantity} part{pluralize(row.quantity)} on the list"
    if part.of not in (None, row.quantity):
        raise Refused(f"{left} by now, not {part.of}, so nothing was released.", "already_released")
    if part.quantity > row.quantity:
        raise Refused(f"{left}, so {part.quantity} cannot be released.", "bad_quantity")
    return row.part(part.quantity)


def checked(daily: DailyList, choice: Choice) -> list[tuple[Row, date]]:
    """The orders to release with their due days, provided that all of the choice is possible."""
    rows = [part_of(releasable_row(daily, number), choice.parts.get(number)) for number in choice.orders]
    for row in rows:
        if row.has_too_many_loads:
            raise Refused(f"Order {row.number} is too large to go in at once. {row.why_in_parts}.", "too_many_loads")
    picks = [(row, choice.orders[row.number] or daily.due_for(row)) for row in rows]
    for number in choice.new_due_days:
        if number not in daily.in_cell:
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
            order = row.order
            hand_to_cell(order, due, daily.now, row.quantity)
            share = f"{row.quantity} of {order.quantity} parts, " if row.quantity < order.quantity else ""
            remark = f". Confirmed {past_limit}" if past_limit else ""
            record(cell, who, "release", f"Released {share}{row.hours:.1f} h, due {day_name(due)}{remark}", row.number)
            tell_released(order)
        if picks:
            changed(cell, replan="Orders released")
        for number, day in choice.new_due_days.items():
            change_due_day(cell, who, daily.in_cell[number].order, day)
    return picks
