"""What a release button stands for. The page carries it, so that a click releases exactly what was on screen."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from django.core import signing
from django.utils import timezone

from planning.calendar import WorkCalendar
from planning.calendar.due_days import day_name
from planning.models import Cell, Order
from planning.release.proposing.rule import Workload
from planning.release.releasing import Choice, Part, excess
from planning.rulebook.errors import Refused

SALT = "release-offer-of-a-day"


def check_day(cell: Cell, day: str, undone: str) -> None:
    """The `day` is the X of a release page, which may have been left open overnight."""
    today = WorkCalendar.of(cell).day_x(timezone.now())
    if day != today.isoformat():
        raise Refused(f"That page was from an earlier day, so {undone}. This is the list for {day_name(today)}.", "old")


@dataclass(frozen=True)
class Offer:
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
            f"order {order} to {day_name(order.cell_due)}"
            for order in cell.orders.filter(number__in=self.due_before, status=Order.Status.RELEASED)
            if order.cell_due
            and order.cell_due not in (self.due_before[order.number], self.choice.new_due_days[order.number])
        ]
        if moved:
            cause = f"someone else has moved the due day of {', '.join(moved)} meanwhile"
            raise Refused(f"Nothing was changed: {cause}. Look at what is offered now.", "changed_meanwhile")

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
            raise Refused("The page was out of date, so nothing was released. Try again.") from None
        orders, moved, before = ({key: day and date.fromisoformat(day) for key, day in own.items()} for own in days)
        choice = Choice(orders, moved, {number: Part(*part) for number, part in parts.items()})
        return cls(choice, Workload(*workload), Workload(*limit), date.fromisoformat(day_x), before)
