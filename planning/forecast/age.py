"""How far the stored forecast can be trusted."""

from datetime import datetime, timedelta
from typing import NamedTuple

from planning.models import Cell, ForecastWork, KeptForecast

OLDEST = timedelta(minutes=30)  # Then it is renewed though nothing has happened, since time has passed.
PATIENCE = timedelta(minutes=2)  # With a renewal that is due.


class Age(NamedTuple):
    made_at: datetime | None
    due_since: datetime | None  # Of a renewal that has not come yet.
    error: str  # Why the last one failed.
    now: datetime

    @property
    def minutes(self) -> int:
        return max(0, int((self.now - (self.made_at or self.now)).total_seconds() // 60))

    @property
    def is_stale(self) -> bool:
        """No worker seems to be seeing to it."""
        return self.due_since is not None and self.now - self.due_since > PATIENCE

    @property
    def is_renewing(self) -> bool:
        return (self.made_at is None or self.due_since is not None) and not self.is_stale and not self.error


def newest_action(cell: Cell) -> int:
    return cell.actions.values_list("pk", flat=True).first() or 0


def age_of(cell: Cell, now: datetime) -> Age:
    kept = KeptForecast.objects.filter(cell=cell).values_list("made_at", "seen_action").first()
    work = ForecastWork.objects.filter(cell=cell).only("error", "error_said").first()
    made_at, seen = kept or (None, 0)
    unseen = cell.actions.filter(pk__gt=seen).values_list("at", flat=True)
    due = [unseen.last() if kept else unseen.first()]
    due += [made_at + OLDEST] if made_at and made_at + OLDEST <= now else []
    return Age(made_at, min(filter(None, due), default=None), work.error if work else "", now)
