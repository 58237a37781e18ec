"""What a release button stands for. The page carries it, so that a click releases exactly what was on screen."""

from dataclasses import astuple, dataclass
from datetime import date

from django.core import signing

from planning.errors import Refused
from planning.release.releasing import Choice, excess
from planning.release.rule import Workload

SALT = "release-offer"


@dataclass(frozen=True)
class Offer:
    choice: Choice
    workload: Workload  # Once it is carried out.
    limit: Workload

    @property
    def past_limit(self) -> str:
        return excess(self.workload, self.limit) if self.choice.orders else ""

    @property
    def sealed(self) -> str:
        days = [
            {number: day and day.isoformat() for number, day in part.items()}
            for part in (self.choice.orders, self.choice.new_due_days)
        ]
        return signing.dumps([*days, astuple(self.workload), astuple(self.limit)], salt=SALT, compress=True)

    @classmethod
    def unsealed(cls, text: str) -> "Offer":
        try:
            *days, workload, limit = signing.loads(text, salt=SALT)
        except signing.BadSignature:
            raise Refused("The page was out of date, so nothing was released. Try again.") from None
        parts = ({number: day and date.fromisoformat(day) for number, day in part.items()} for part in days)
        return cls(Choice(*parts), Workload(*workload), Workload(*limit))
