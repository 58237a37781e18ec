"""What a release button stands for. The page carries it, so that a click releases exactly what was on screen."""

from dataclasses import dataclass, field
from datetime import date

from django.core import signing

from planning.errors import Refused
from planning.release.releasing import Choice, Part, excess
from planning.release.rule import Workload

SALT = "release-offer-in-parts"


@dataclass(frozen=True)
class Offer:
    choice: Choice
    workload: Workload  # Once it is carried out.
    limit: Workload
    before: Workload = field(default_factory=Workload)

    @property
    def past_limit(self) -> str:
        return excess(self.workload, self.limit, self.before) if self.choice.orders else ""

    @property
    def sealed(self) -> str:
        days = [
            {number: day and day.isoformat() for number, day in part.items()}
            for part in (self.choice.orders, self.choice.new_due_days)
        ]
        totals = [(workload.hours, workload.places) for workload in (self.workload, self.limit)]
        return signing.dumps([*days, self.choice.parts, *totals], salt=SALT, compress=True)

    @classmethod
    def unsealed(cls, text: str) -> "Offer":
        try:
            *days, parts, workload, limit = signing.loads(text, salt=SALT)
        except signing.BadSignature:
            raise Refused("The page was out of date, so nothing was released. Try again.") from None
        orders, moved = ({number: day and date.fromisoformat(day) for number, day in own.items()} for own in days)
        choice = Choice(orders, moved, {number: Part(*part) for number, part in parts.items()})
        return cls(choice, Workload(*workload), Workload(*limit))
