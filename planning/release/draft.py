"""The ticks on the release screen. They live in the session, so they outlast any search, filter or other page."""

from dataclasses import dataclass
from datetime import date

from django.contrib.sessions.backends.base import SessionBase

from planning.models import Cell
from planning.release import rule
from planning.release.daily_list import DailyList, Row
from planning.release.offer import Offer
from planning.release.releasing import Choice


def session_key(cell: Cell) -> str:
    return f"ticks-{cell.pk}"


def discard_ticks(session: SessionBase, cell: Cell) -> None:
    session.pop(session_key(cell), None)


@dataclass(frozen=True)
class Tick:
    row: Row
    due: date


class Draft:
    """The proposal, until the planner changes a tick. Each day X starts afresh."""

    def __init__(self, session: SessionBase, daily: DailyList) -> None:
        self.session, self.daily = session, daily
        kept = session.get(session_key(daily.cell), {})
        self.own = kept.get("day") == daily.days[0].isoformat()
        wanted = {number: date.fromisoformat(due) for number, due in kept["orders"].items()} if self.own else None
        self.orders: dict[str, date] = {
            number: due
            for number, due in (daily.proposal if wanted is None else wanted).items()
            if number in daily.by_number and daily.by_number[number].releasable
        }

    @property
    def ticks(self) -> list[Tick]:
        return [Tick(row, self.orders[row.number]) for row in self.daily.rows if row.number in self.orders]

    @property
    def workload(self) -> rule.Workload:
        return self.daily.released.plus(*(self.daily.by_number[number] for number in self.orders))

    @property
    def passed_over(self) -> list[Row]:
        return self.daily.passed_over_by(self.orders)

    def offer(self, choice: Choice) -> Offer:
        return Offer(choice, self.workload, self.daily.limit, self.daily.released)

    def tick(self, row: Row, due: date | None = None) -> None:
        self.keep({**self.orders, row.number: due or self.orders.get(row.number, self.daily.due_for(row))})

    def untick(self, number: str) -> None:
        self.keep({other: due for other, due in self.orders.items() if other != number})

    def tick_rush(self, row: Row) -> None:
        """The proposal makes room for a rush order; ticks that the planner set stay as they are."""
        if not self.own:
            others = [other for other in self.daily.rows if other is not row]
            beside = rule.propose(others, self.daily.limit, beside=rule.Workload().plus(row))
            self.orders = {other.number: self.daily.due_for(other) for other in beside}
        self.tick(row)

    def keep(self, orders: dict[str, date]) -> None:
        self.own, self.orders = True, orders
        self.session[session_key(self.daily.cell)] = {
            "day": self.daily.days[0].isoformat(),
            "orders": {number: due.isoformat() for number, due in orders.items()},
        }
