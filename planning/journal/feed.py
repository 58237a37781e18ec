"""The numbered events that the ERP polls.

Numbers are given out under the cell's lock, so they commit in order: whoever has seen event N has seen all before it.
"""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from planning.access.rights import Right
from planning.journal.restores import check_cursor
from planning.models import Event
from planning.web.api.base import CellApiView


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
        poll = PollSerializer(data=request.query_params)
        poll.is_valid(raise_exception=True)
        after, limit, kind = (poll.validated_data.get(name) for name in ("after", "limit", "kind"))
        check_cursor(self.cell, after)
        events = self.cell.events.filter(number__gt=after)
        found = list((events.filter(kind=kind) if kind else events)[: limit + 1])
        page = found[:limit]
        feed = {"results": page, "last": page[-1].number if page else after, "more": len(found) > limit}
        return Response(FeedSerializer(feed).data)
