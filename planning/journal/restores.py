"""Keeps a poller from mistaking new events for those that it read before the site was restored.

A poller sends nothing but a number. So a number that it may hold from the lost time is never given out again, and a
poll that names one is refused.
"""

from datetime import UTC, datetime

from django.db.models import Min
from django.utils import timezone

from planning.changes import locked, newest_event_number
from planning.models import Cell
from planning.rulebook.saying import Refused, say

# Nobody knows how far the lost site had counted, nor an earlier restore of the same backup. The clock is ahead of
# both, as no cell makes an event a second for long; counted from this day, it fits a 32-bit integer until 2094.
CLOCK_START = datetime(2026, 1, 1, tzinfo=UTC)
LEAST_SKIPPED = 1_000_000  # In case the new machine's clock is wrong.


def skip_lost_numbers() -> None:
    """For a site that has just been restored, and does not run yet."""
    by_the_clock = int((timezone.now() - CLOCK_START).total_seconds())
    for cell in Cell.objects.only("pk"):
        newest = newest_event_number(cell)
        cell.lost_events.create(first=newest + 1, last=max(by_the_clock, newest + LEAST_SKIPPED), known_until=newest)


def check_cursor(cell: Cell, after: int) -> None:
    if after == 0 or cell.events.filter(number=after).exists():
        return
    with locked(cell):
        known = cell.lost_events.holding(after).aggregate(known=Min("known_until"))["known"]
        if known is None:
            # The database was put back by other means, such as a snapshot. The refusal must outlast the catching up.
            known = newest_event_number(cell)
            if after <= known:
                return
            cell.lost_events.create(first=after, last=after, known_until=known)
    raise Refused(
        say("journal.events_lost", after=after, known=known),
        "events_lost",
    )
