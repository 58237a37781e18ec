"""The numbered events that the ERP polls.

Numbers are given out under the cell's lock, so they commit in order: whoever has seen event N has seen all before it.
A poller sends nothing but a number. So after a restore, one that it may hold from the lost time is never given out
again, and a poll that names one is refused.
"""

from datetime import UTC, datetime
from typing import Any

from django.db.models import Min
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planning.access.rights import Right
from planning.changes import locked, newest_event_number
from planning.models import Cell, Event
from planning.rulebook.saying import Refused, say
from planning.web.api.base import CellApiView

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
    raise Refused(say("journal.events_lost", after=after, known=known), "events_lost")


class PollSerializer(serializers.Serializer):
    after = serializers.IntegerField(default=0, min_value=0, max_value=2**53, help_text="The last id you have stored.")
    limit = serializers.IntegerField(default=500, min_value=1, max_value=1000)
    kind = serializers.ChoiceField(Event.Kind.values, required=False, help_text="Only events of this kind.")


class EventSerializer(serializers.ModelSerializer):
    """Further keys depend on the kind."""

    id = serializers.IntegerField(source="number")

    class Meta:
        model = Event
        fields = ["id", "kind", "at", "order"]

    def to_representation(self, instance: Event) -> dict[str, Any]:
        fixed = super().to_representation(instance)
        return fixed | {name: value for name, value in instance.details.items() if name not in fixed}


class FeedSerializer(serializers.Serializer):
    results = EventSerializer(many=True)
    last = serializers.IntegerField(help_text="What to pass as `after` next.")
    more = serializers.BooleanField(help_text="Whether further events are waiting.")


class Feed(CellApiView):
    read_right = Right.POLL

    @extend_schema(operation_id="events_poll", parameters=[PollSerializer], responses=FeedSerializer)
    def get(self, request: Request, code: str) -> Response:
        """Events after a number, oldest first. Ids rise from 1 in each cell, with gaps only after a restore.

        409 `events_lost` means that the site was restored and no longer has the event `after`.
        """
        poll = self.valid_query(PollSerializer)
        after, limit, kind = poll["after"], poll["limit"], poll.get("kind")
        check_cursor(self.cell, after)
        events = self.cell.events.filter(number__gt=after)
        found = list((events.filter(kind=kind) if kind else events)[: limit + 1])
        page = found[:limit]
        feed = {"results": page, "last": page[-1].number if page else after, "more": len(found) > limit}
        return Response(FeedSerializer(feed).data)
