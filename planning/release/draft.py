"""The ticks on the release screen. They live in the session, so they outlast any search, filter or other page."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from django.contrib.sessions.backends.base import SessionBase
from django.core import signing
from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.models import Cell, Order
from planning.release.daily_list import DailyList
from planning.release.proposing import rule
from planning.release.proposing.proposal import Proposal
from planning.release.proposing.rule import Workload
from planning.release.releasing import Choice, Part, excess, part_of
from planning.release.rows import Row
from planning.rulebook.saying import Refused, say

SALT = "release-offer-of-a-day"


def check_day(cell: Cell, day: str, undone: str) -> None:
    """The `day` is the X of a release page, which may have been left open overnight."""
    today = WorkCalendar.of(cell).day_x(timezone.now())
    if day != today.isoformat():
        raise Refused(say("release.earlier_day", undone=undone, today=today), "old")


@dataclass(frozen=True)
class Offer:
    """What a release button stands for. The page carries it, so that a click releases exactly what was on screen."""

    choice: Choice  # With a `Part` for every order, so that none is released with more parts than were shown.
    workload: Workload  # Once it is carried out.
    limit: Workload
    day: date
    due_before: Mapping[str, date | None]  # Of the orders that get a new due day.
    before: Workload = field(default_factory=Workload)

    @property
    def past_limit(self) -> str:
        return excess(self.workload, self.limit, self.before) if self.choice.orders else ""

    def with_counts(self, counts: Mapping[str, int]) -> "Offer":
        parts = {number: Part(counts.get(number, part.quantity), part.of) for number, part in self.choice.parts.items()}
        return replace(self, choice=replace(self.choice, parts=parts))

    def check_due_days(self, cell: Cell) -> None:
        """A due day that someone else has set since is not overwritten unseen."""
        moved = [
            say("release.order_to_day", order=order, day=order.cell_due)
            for order in cell.orders.filter(number__in=self.due_before, status=Order.Status.RELEASED)
            if order.cell_due
            and order.cell_due not in (self.due_before[order.number], self.choice.new_due_days[order.number])
        ]
        if moved:
            raise Refused(say("release.moved_meanwhile", moved=moved), "changed_meanwhile")

    @property
    def sealed(self) -> str:
        days = [
            {number: day and day.isoformat() for number, day in part.items()}
            for part in (self.choice.orders, self.choice.new_due_days, self.due_before)
        ]
        totals = [(workload.hours, workload.places) for workload in (self.workload, self.limit)]
        return signing.dumps([*days, self.choice.parts, *totals, self.day.isoformat()], salt=SALT, compress=True)

    @classmethod
    def unsealed(cls, text: str) -> "Offer":
        try:
            *days, parts, workload, limit, day_x = signing.loads(text, salt=SALT)
        except signing.BadSignature:
            raise Refused(say("release.out_of_date")) from None
        orders, moved, before = ({key: day and date.fromisoformat(day) for key, day in own.items()} for own in days)
        choice = Choice(orders, moved, {number: Part(*part) for number, part in parts.items()})
        return cls(choice, Workload(*workload), Workload(*limit), date.fromisoformat(day_x), before)


def session_key(cell: Cell) -> str:
    return f"ticks-{cell.pk}"


def discard_ticks(session: SessionBase, cell: Cell) -> None:
    session.pop(session_key(cell), None)


def choice_of(daily: DailyList, proposal: Proposal) -> Choice:
    shares = {number: Part(pick.quantity, daily.by_number[number].quantity) for number, pick in proposal.picks.items()}
    days = {number: pick.due for number, pick in proposal.picks.items()}
    return Choice(days, parts={number: part for number, part in shares.items() if part.quantity != part.of})


@dataclass(frozen=True)
class Tick:
    row: Row  # With the parts that are ticked.
    due: date
    of: int
    reason: str  # Where it is as proposed.


class ReleaseDraft:
    """The proposal, until the planner changes a tick. Each day X starts afresh.

    A request from within the screen goes by the ticks `as_shown`, since the proposal may have moved on behind it.
    """

    def __init__(self, session: SessionBase, daily: DailyList, as_shown: bool = False) -> None:
        self.session, self.daily = session, daily
        kept = session.get(session_key(daily.cell), {})
        is_of_today = kept.get("day") == daily.days[0].isoformat()
        self.own = is_of_today and kept.get("own", True)
        self.orders: dict[str, date] = {}
        self.parts: dict[str, Part] = {}
        if self.own or (as_shown and is_of_today):
            self._take(kept["orders"], {number: Part(*part) for number, part in kept.get("parts", {}).items()})
        else:
            self._take_proposal(daily.proposed)

    @property
    def choice(self) -> Choice:
        return Choice(self.orders, parts=self.parts)

    @property
    def is_the_proposal(self) -> bool:
        return self.choice == choice_of(self.daily, self.daily.proposed)

    @property
    def ticks(self) -> list[Tick]:
        proposal, ticks = self.daily.proposed, []
        for row in (row for row in self.daily.rows if row.number in self.orders and not row.released):
            part, pick = part_of(row, self.parts.get(row.number)), proposal.picks.get(row.number)
            reason = self.daily.reason_for(row.number) if pick and pick.quantity == part.quantity else ""
            ticks.append(Tick(part, self.orders[row.number], row.quantity, reason))
        return ticks

    @property
    def workload(self) -> rule.Workload:
        return self.daily.released.plus(*(tick.row for tick in self.ticks))

    @property
    def limit(self) -> rule.Workload:
        return self.daily.limit_for(tick.row for tick in self.ticks)

    @property
    def passed_over(self) -> list[Row]:
        return self.daily.passed_over_by(self.orders)

    def offer(self, choice: Choice) -> Offer:
        daily = self.daily
        listed = {number: daily.by_number[number].quantity for number in choice.orders}
        parts = {number: Part(count, count) for number, count in listed.items()} | dict(choice.parts)
        due_before = {number: daily.in_cell[number].order.cell_due for number in choice.new_due_days}
        return Offer(replace(choice, parts=parts), self.workload, self.limit, daily.days[0], due_before, daily.released)

    def tick(self, row: Row, due: date | None = None, quantity: int | None = None) -> None:
        if quantity or (row.has_too_many_loads and row.number not in self.parts):
            wanted = part_of(row, Part(quantity or row.quantity)).quantity
            self.parts[row.number] = Part(min(wanted, row.room or wanted), row.quantity)
        self.keep({**self.orders, row.number: due or self.orders.get(row.number, self.daily.due_for(row))})

    def untick(self, number: str) -> None:
        self.keep({other: due for other, due in self.orders.items() if other != number})

    def tick_rush(self, row: Row) -> None:
        """The proposal makes room for a rush order; ticks that the planner set stay as they are."""
        if not self.own and self.daily.by_rule:
            others = [other for other in self.daily.rows if other is not row]
            beside = rule.propose(others, self.daily.limit, beside=rule.Workload().plus(row))
            self.orders = {other.number: self.daily.due_for(other) for other in beside}
        elif not self.own:
            self._take_proposal(self.daily.work_out_proposal())
        self.tick(row, quantity=row.quantity)

    def tick_proposal(self, proposal: Proposal) -> None:
        self._take_proposal(proposal)
        self.keep(self.orders)

    def keep(self, orders: dict[str, date]) -> None:
        self.own, self.orders = True, orders
        self.parts = {key: part for key, part in self.parts.items() if key in orders and part.quantity != part.of}
        self.note_shown()

    def note_shown(self) -> None:
        shown = {
            "day": self.daily.days[0].isoformat(),
            "own": self.own,
            "orders": {number: due.isoformat() for number, due in self.orders.items()},
            "parts": {number: list(part) for number, part in self.parts.items()},
        }
        if self.session.get(key := session_key(self.daily.cell)) != shown:
            self.session[key] = shown

    def _take_proposal(self, proposal: Proposal) -> None:
        self.orders = {number: pick.due for number, pick in proposal.picks.items()}
        self.parts = dict(choice_of(self.daily, proposal).parts)

    def _take(self, days: dict[str, str], parts: dict[str, Part]) -> None:
        """A tick on some parts is spent once they are released, and does not pass to the rest."""
        for number, due in days.items():
            row, part = self.daily.by_number.get(number), parts.get(number)
            if row and row.releasable and (part is None or part.of == row.quantity):
                self.orders[number] = date.fromisoformat(due)
        self.parts = {number: part for number, part in parts.items() if number in self.orders}
