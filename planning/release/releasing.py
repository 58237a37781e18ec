"""Hands orders to the cell."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from django.utils import timezone

from planning.calendar.due_days import change_due_day, check_due_day
from planning.changes import changed, locked_against_imports, record
from planning.journal.telling import tell_released
from planning.models import Cell
from planning.release.daily_list import DailyList
from planning.release.loads import hand_to_cell
from planning.release.proposing.rule import Workload
from planning.release.rows import Row
from planning.rulebook.saying import Refused, say, term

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
        if order is None:
            raise Refused(say("release.unknown_order", order=number), "not_open")
        raise Refused(say("release.not_open", order=number, status=term(order.get_status_display())), "not_open")
    if row.released:
        raise Refused(say("release.in_the_cell_already", order=number), "already_released")
    if not row.ready:
        raise Refused(say("release.not_ready", order=number, reasons=row.reasons), "not_ready")
    return row


def part_of(row: Row, part: Part | None) -> Row:
    if part is None:
        return row
    left = say("release.on_the_list", order=row.number, count=row.quantity)
    if part.of not in (None, row.quantity):
        raise Refused(say("release.other_count", left=left, shown=part.of), "already_released")
    if part.quantity > row.quantity:
        raise Refused(say("release.fewer_left", left=left, quantity=part.quantity), "bad_quantity")
    return row.part(part.quantity)


def checked(daily: DailyList, choice: Choice) -> list[tuple[Row, date]]:
    """The orders to release with their due days, provided that all of the choice is possible."""
    rows = [part_of(releasable_row(daily, number), choice.parts.get(number)) for number in choice.orders]
    for row in rows:
        if row.has_too_many_loads:
            raise Refused(say("release.too_large", order=row.number, why=row.why_in_parts), "too_many_loads")
    picks = [(row, choice.orders[row.number] or daily.due_for(row)) for row in rows]
    for number in choice.new_due_days:
        if number not in daily.in_cell:
            raise Refused(say("calendar.not_in_the_cell", order=number), "not_released")
    for day in {*(due for _, due in picks), *choice.new_due_days.values()}:
        check_due_day(daily.calendar, daily.now, day)
    return picks


def excess(workload: Workload, limit: Workload, before: Workload) -> str:
    """In which respects the workload passes the limit, in words. Machines count where it has grown for them."""
    passed = []
    if not Workload(hours=workload.hours).within(limit):
        passed.append(say("release.past_hours", hours=workload.hours, most=limit.hours))
    if not Workload(places=workload.places).within(limit):
        passed.append(say("release.past_places", places=workload.places, most=limit.places))
    for group in workload.overloaded(limit):
        hours, most = workload.hours_of(group), limit.hours_of(group)
        if hours > before.hours_of(group):
            passed.append(say("release.past_machines", hours=hours, machines=sorted(group), most=most))
    return say("release.and_also", parts=passed) if passed else ""


def release(cell: Cell, who: str, choice: Choice, confirmed: Workload | None = None) -> list[tuple[Row, date]]:
    """All or nothing. Past the limit, it goes only as far as the workload that the planner `confirmed`."""
    with locked_against_imports(cell):
        daily = DailyList(cell, timezone.now())
        picks = checked(daily, choice)
        workload = daily.released.plus(*(row for row, _ in picks))
        past_limit = excess(workload, daily.limit_for(row for row, _ in picks), daily.released)
        if picks and past_limit and not (confirmed and workload.within(confirmed)):
            raise Refused(say("release.past_limit", past_limit=past_limit), "past_limit")
        for row, due in picks:
            order = row.order
            hand_to_cell(order, due, daily.now, row.quantity)
            code = "release.released_part" if row.quantity < order.quantity else "release.released"
            text = say(code, quantity=row.quantity, of=order.quantity, hours=row.hours, due=due)
            text = say("release.confirmed", told=text, past_limit=past_limit) if past_limit else text
            record(cell, who, "release", text, row.number)
            tell_released(order)
        if picks:
            changed(cell, replan=say("release.orders_released"))
        for number, day in choice.new_due_days.items():
            change_due_day(cell, who, daily.in_cell[number].order, day)
    return picks
