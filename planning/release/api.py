from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response

from planning.api.base import CellApiView
from planning.models import Cell
from planning.orders.api import order_named
from planning.release import selection, serializers
from planning.release.daily_list import DailyList
from planning.release.releasing import ANY_WORKLOAD, release
from planning.release.withdrawing import withdraw


def workload_of(cell: Cell) -> dict[str, Any]:
    daily = DailyList(cell, timezone.now())
    machines = [
        {"machine": code, "limit_hours": hours, "own_hours": daily.released.hours_of(group)}
        for group, hours in daily.limit.confined.items()
        for code in group
    ]
    return {
        **({"machines": machines} if machines else {}),
        "limit_hours": daily.limit.hours,
        "released_hours": daily.released.hours,
        "limit_places": daily.limit.places,
        "released_places": daily.released.places,
        "days": daily.days,
        "proposed": [
            {"order": number, "hours": daily.by_number[number].hours, "due": due}
            for number, due in daily.proposal.items()
        ],
        "passed_over": [row.number for row in daily.passed_over_by(daily.proposal)],
    }


class Release(CellApiView):
    @extend_schema(responses=serializers.WorkloadSerializer)
    def get(self, request: Request, code: str) -> Response:
        """The workload, its limits and today's proposal."""
        return Response(serializers.WorkloadSerializer(workload_of(self.cell)).data)

    @extend_schema(request=serializers.ReleaseRequestSerializer, responses=serializers.ReleasedSerializer)
    def post(self, request: Request, code: str) -> Response:
        """Release all of these orders or none, and replan. Answers 409 where a limit would be passed unasked."""
        body = self.valid_body(serializers.ReleaseRequestSerializer)
        picks = release(
            self.cell, self.who, serializers.choice_from(body), ANY_WORKLOAD if body["past_limit"] else None
        )
        released = [{"order": row.number, "hours": row.hours, "due": due} for row, due in picks]
        return Response(serializers.ReleasedSerializer({"released": released, **workload_of(self.cell)}).data)


class Withdrawal(CellApiView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, code: str, number: str) -> Response:
        """Withdraw a released order on which no work has started."""
        withdraw(self.cell, self.who, order_named(self.cell, number))
        return Response(status=status.HTTP_204_NO_CONTENT)


class DailyLines(CellApiView):
    filter_backends = ()

    @extend_schema(parameters=[serializers.SelectionSerializer], responses=serializers.LineSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """The daily list in critical-ratio order. Cumulative hours count the whole list, whatever is filtered."""
        query = serializers.SelectionSerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        daily = DailyList(self.cell, timezone.now())
        keep = selection.filters(daily.proposal, daily.passed_over_by(daily.proposal))[query.validated_data["show"]]
        lines = [line for line in selection.searched(daily.lines(), query.validated_data["search"]) if keep(line.row)]
        return self.get_paginated_response(serializers.LineSerializer(self.paginate_queryset(lines), many=True).data)
