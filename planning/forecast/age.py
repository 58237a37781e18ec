"""How far the stored forecast can be trusted."""

from datetime import datetime, timedelta
from typing import NamedTuple

from planning.forecast.expected import OrderDates
from planning.models import Cell, ForecastWork, KeptForecast

PATIENCE = timedelta(minutes=2)  # With a renewal that is due.


class Age(NamedTuple):
    made_at: datetime | None
    due_since: datetime | None  # Of a renewal that has not come yet.
    error: str  # Why the last one failed.
    now: datetime

    @property
    def shown(self) -> str:
        """Names the forecast in an address."""
        return str(self.made_at.timestamp() if self.made_at else 0)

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


def age_of(cell: Cell, now: datetime, dates: OrderDates | None = None) -> Age:
    """Of the forecast that these `dates` were read from, or else of the newest."""
    kept = (
        KeptForecast.objects.defer("forecast_file", "marks").filter(cell=cell).first() if dates is None else dates.kept
    )
    work = ForecastWork.objects.filter(cell=cell).only("error", "error_said").first()
    made_at, renew_by, seen = (kept.made_at, kept.renew_by, kept.seen_action) if kept else (None, None, 0)
    unseen = cell.actions.filter(pk__gt=seen).values_list("at", flat=True)
    due = unseen.last() if kept else unseen.first(), renew_by if renew_by and renew_by <= now else None
    return Age(made_at, min(filter(None, due), default=None), work.error if work else "", now)
