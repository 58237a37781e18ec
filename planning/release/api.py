from dataclasses import replace
from datetime import date
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from planning.models import Cell, Order
from planning.release import daily_list, serializers
from planning.release.daily_list import DailyList
from planning.release.draft import choice_of
from planning.release.proposing.proposal import BEST, RULE
from planning.release.releasing import ANY_WORKLOAD, Choice, release
from planning.release.rows import Row
from planning.release.withdrawing import withdraw
from planning.web.api.base import CellApiView


def order_named(cell: Cell, number: str) -> Order:
    # PostgreSQL cannot even look for a NUL.
    if "\0" not in number and (order := cell.orders.filter(number=number).first()):
        return order
    raise NotFound(f"{cell} has no order {number}.")


def pick_of(row: Row, due: date, of: int) -> dict[str, Any]:
    share = {"quantity": row.quantity, "of": of} if row.quantity < of else {}
    return {"order": row.number, "hours": row.hours, "due": due, **share}


def workload_of(daily: DailyList) -> dict[str, Any]:
    machines = [
        {"machine": code, "limit_hours": hours, "own_hours": daily.released.hours_of(group)}
        for group, hours in daily.limit.confined.items()
        for code in group
    ]
    proposal = daily.work_out_proposal()
    picks = [(daily.by_number[number], pick) for number, pick in proposal.picks.items()]
    days = {number: row.cell_due for number, row in daily.in_cell.items()} | {
        row.number: pick.due for row, pick in picks
    }
    return {
        **({"machines": machines} if machines else {}),
        "limit_hours": daily.limit.hours,
        "released_hours": daily.released.hours,
        "limit_places": daily.limit.places,
        "released_places": daily.released.places,
        "days": daily.days,
        "proposed": [pick_of(row.part(pick.quantity), pick.due, row.quantity) for row, pick in picks],
        "passed_over": [row.number for row in daily.passed_over_by(proposal.picks)],
        "release": RULE if daily.by_rule else BEST,
        "reasons": proposal.reasons,
        "late_for_erp": [number for number, day in days.items() if day and day > daily.by_number[number].due],
    }


def as_proposed(daily: DailyList, body: dict[str, Any]) -> Choice:
    """A program that knows nothing of parts sends back the proposal's order numbers, and means the proposal."""
    choice, proposed = serializers.choice_from(body), choice_of(daily, daily.proposed)
    if "parts" in body or body.get("past_limit") or not choice.orders.keys() <= proposed.orders.keys():
        return choice
    if daily.released.plus(*(daily.by_number[number] for number in choice.orders)).within(daily.limit):
        return choice
    return replace(
        choice, orders={key: due or proposed.orders[key] for key, due in choice.orders.items()}, parts=proposed.parts
    )


class Release(CellApiView):
    @extend_schema(parameters=[serializers.ProposalQuerySerializer], responses=serializers.WorkloadSerializer)
    def get(self, request: Request, code: str) -> Response:
        """The workload, its limits and today's proposal. An optimised one may take a few seconds."""
        query = serializers.ProposalQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        daily = DailyList(self.cell, timezone.now(), query.validated_data["release"])
        return Response(serializers.WorkloadSerializer(workload_of(daily)).data)

    @extend_schema(request=serializers.ReleaseRequestSerializer, responses=serializers.ReleasedSerializer)
    def post(self, request: Request, code: str) -> Response:
        """Release all of these orders or none, and replan. Answers 409 where a limit would be passed unasked."""
        body = self.valid_body(serializers.ReleaseRequestSerializer)
        choice = as_proposed(DailyList(self.cell, timezone.now()), body)
        picks = release(self.cell, self.who, choice, ANY_WORKLOAD if body["past_limit"] else None)
        released = [pick_of(row, due, row.quantity + row.order.unreleased) for row, due in picks]
        after = workload_of(DailyList(self.cell, timezone.now()))
        return Response(serializers.ReleasedSerializer({"released": released, **after}).data)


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
        daily, show = (
            DailyList(self.cell, timezone.now(), query.validated_data["release"]),
            query.validated_data["show"],
        )
        picks = daily.work_out_proposal().picks if show in ("ticked", "passed-over") else {}
        keep = daily_list.filters(picks, daily.passed_over_by(picks))[show]
        lines = [line for line in daily_list.searched(daily.lines(), query.validated_data["search"]) if keep(line.row)]
        return self.get_paginated_response(serializers.LineSerializer(self.paginate_queryset(lines), many=True).data)
