from dataclasses import replace
from datetime import date
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from planning.forecast.expected import Expected
from planning.forecast.fields import ExpectedFields
from planning.models import Cell, Order
from planning.models.fields import ID_LENGTH
from planning.models.orders import MAX_QUANTITY
from planning.release import daily_list
from planning.release.daily_list import DailyList
from planning.release.draft import choice_of
from planning.release.proposing.proposal import BEST, RELEASES, RULE
from planning.release.releasing import ANY_WORKLOAD, Choice, Part, release
from planning.release.rows import Row
from planning.release.withdrawing import withdraw
from planning.web.api.base import CellApiView
from planning.web.api.fields import RoundedField

MOST_ORDERS = 2000


def order_number(**options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=ID_LENGTH, **options)


class PickSerializer(serializers.Serializer):
    order = serializers.CharField()
    hours = RoundedField()
    due = serializers.DateField(help_text="The cell due day.")
    quantity = serializers.IntegerField(required=False, help_text="Only where it is part of those on the list.")
    of = serializers.IntegerField(required=False, help_text="The parts on the list, beside `quantity`.")


class MachineWorkloadSerializer(serializers.Serializer):
    machine = serializers.CharField()
    limit_hours = RoundedField()
    own_hours = RoundedField(help_text="Of the released hours, those that no other machine can cut.")


class WorkloadSerializer(serializers.Serializer):
    machines = MachineWorkloadSerializer(many=True, required=False, help_text="Only where there are several.")
    limit_hours = RoundedField(help_text="Today's, which includes `raised_hours`.")
    raised_hours = RoundedField(required=False, help_text="Only before a long night, a weekend or a holiday.")
    released_hours = RoundedField(help_text="Machining time of the released loads that are still to be cut.")
    limit_places = serializers.IntegerField()
    released_places = serializers.IntegerField()
    days = serializers.ListField(child=serializers.DateField(), help_text="Working days X, X+1 and X+2.")
    proposed = PickSerializer(many=True)
    passed_over = serializers.ListField(
        child=serializers.CharField(), help_text="Ready orders with no room that are urgent or exceed the limit alone."
    )
    release = serializers.ChoiceField(RELEASES, help_text="How the proposal was chosen.")
    reasons = serializers.DictField(
        child=serializers.CharField(), help_text="By ready order: why it is proposed or not."
    )
    late_for_erp = serializers.ListField(
        child=serializers.CharField(),
        help_text="Orders, proposed or in the cell, whose whole lot is expected after the ERP's date. "
        "One that the forecast does not have yet goes by its cell due day.",
    )


class ProposalQuerySerializer(serializers.Serializer):
    release = serializers.ChoiceField(RELEASES, default="", help_text="Which proposal; by default the cell's own.")


class ReleasedSerializer(WorkloadSerializer):
    released = PickSerializer(many=True)


class DueDaySerializer(serializers.Serializer):
    order = order_number()
    due = serializers.DateField()


class PartSerializer(serializers.Serializer):
    order = order_number()
    quantity = serializers.IntegerField(min_value=1, max_value=MAX_QUANTITY)
    of = serializers.IntegerField(required=False, help_text="The parts on the list. With it, a retry is refused.")


class ChoiceSerializer(serializers.Serializer):
    orders = serializers.ListField(child=order_number(), max_length=MOST_ORDERS, help_text="Order numbers.")
    due = serializers.DateField(required=False, help_text="The cell due day of them all; by default as proposed.")
    due_days = serializers.ListField(
        child=DueDaySerializer(),
        max_length=MOST_ORDERS,
        required=False,
        help_text="Cell due days of single orders, whether among `orders` or in the cell already.",
    )
    parts = serializers.ListField(
        child=PartSerializer(), max_length=MOST_ORDERS, required=False, help_text="Of those not to release whole."
    )

    def validate(self, body: dict[str, Any]) -> dict[str, Any]:
        if strangers := {part["order"] for part in body.get("parts", ())} - set(body["orders"]):
            raise serializers.ValidationError({"parts": f"Order {min(strangers)} is not among the orders."})
        return body


class ReleaseRequestSerializer(ChoiceSerializer):
    past_limit = serializers.BooleanField(default=False, help_text="Confirms going past the limits.")


def choice_from(body: dict[str, Any]) -> Choice:
    parts = {part["order"]: Part(part["quantity"], part.get("of")) for part in body.get("parts", ())}
    usual = Choice(dict.fromkeys(body["orders"], body.get("due")), parts=parts)
    return usual.with_due_days({entry["order"]: entry["due"] for entry in body.get("due_days", ())})


class LineSerializer(ExpectedFields):
    order = serializers.CharField(source="row.number")
    item = serializers.CharField(source="row.item")
    customer = serializers.CharField(source="row.order.customer")
    quantity = serializers.IntegerField(
        source="row.quantity", help_text="An order that is released in part has two lines."
    )
    due = serializers.DateField(source="row.due")
    ready = serializers.BooleanField(source="row.ready")
    reasons = serializers.ListField(source="row.reasons", child=serializers.CharField())
    hours = RoundedField(source="row.hours")
    overdue = serializers.BooleanField(source="row.overdue")
    ratio = RoundedField(source="row.known_ratio", allow_null=True)
    released = serializers.BooleanField(source="row.released")
    cell_due = serializers.DateField(source="row.cell_due", allow_null=True)
    cumulative_ready_hours = RoundedField(source="ready_hours")
    cumulative_not_ready_hours = RoundedField(source="not_ready_hours")
    cumulative_hours = RoundedField(source="total_hours")

    def expected_of(self, instance: daily_list.Line) -> Expected:
        return self.context["daily"].expected[instance.row.number]


class SelectionSerializer(ProposalQuerySerializer):
    search = serializers.CharField(default="", allow_blank=True)
    customer = serializers.CharField(default="", allow_blank=True, help_text="The whole name, in any case.")
    show = serializers.ChoiceField(list(daily_list.LABELS), default="all", help_text="`ticked` is the proposal.")


def order_named(cell: Cell, number: str) -> Order:
    # PostgreSQL cannot even look for a NUL.
    if "\0" not in number and (order := cell.orders.filter(number=number).first()):
        return order
    raise NotFound(f"{cell} has no order {number}.")


def pick_of(row: Row, due: date, of: int) -> dict[str, Any]:
    share = {"quantity": row.quantity, "of": of} if row.quantity < of else {}
    return {"order": row.number, "hours": row.hours, "due": due, **share}


def _is_late(daily: DailyList, number: str, cell_due: date) -> bool:
    expected = daily.expected[number]
    return expected.is_late or (expected.is_pending and cell_due > daily.by_number[number].due)


def workload_of(daily: DailyList) -> dict[str, Any]:
    machines = [
        {"machine": code, "limit_hours": hours, "own_hours": daily.released.hours_of(group)}
        for group, hours in daily.limit.confined.items()
        for code in group
    ]
    proposal = daily.work_out_proposal()
    picks = [(daily.by_number[number], pick) for number, pick in proposal.picks.items()]
    days = {number: row.cell_due for number, row in daily.in_cell.items()}
    days |= {row.number: pick.due for row, pick in picks}
    return {
        **({"machines": machines} if machines else {}),
        **({"raised_hours": daily.morning.raised_hours} if daily.morning.stretch else {}),
        "limit_hours": daily.limit.hours,
        "released_hours": daily.released.hours,
        "limit_places": daily.limit.places,
        "released_places": daily.released.places,
        "days": daily.days,
        "proposed": [pick_of(row.part(pick.quantity), pick.due, row.quantity) for row, pick in picks],
        "passed_over": [row.number for row in daily.passed_over_by(proposal.picks)],
        "release": RULE if daily.by_rule else BEST,
        "reasons": {number: daily.reason_for(number) for number in proposal.reasons},
        "late_for_erp": [number for number, day in days.items() if day and _is_late(daily, number, day)],
    }


def as_proposed(daily: DailyList, body: dict[str, Any]) -> Choice:
    """A program that knows nothing of parts sends back the proposal's order numbers, and means the proposal."""
    choice, proposed = choice_from(body), choice_of(daily, daily.proposed)
    if "parts" in body or body.get("past_limit") or not choice.orders.keys() <= proposed.orders.keys():
        return choice
    if daily.released.plus(*(daily.by_number[number] for number in choice.orders)).within(daily.limit):
        return choice
    return replace(
        choice, orders={key: due or proposed.orders[key] for key, due in choice.orders.items()}, parts=proposed.parts
    )


class Release(CellApiView):
    @extend_schema(parameters=[ProposalQuerySerializer], responses=WorkloadSerializer)
    def get(self, request: Request, code: str) -> Response:
        """The workload, its limits and today's proposal. An optimised one may take a few seconds."""
        daily = DailyList(self.cell, timezone.now(), self.valid_query(ProposalQuerySerializer)["release"])
        return Response(WorkloadSerializer(workload_of(daily)).data)

    @extend_schema(request=ReleaseRequestSerializer, responses=ReleasedSerializer)
    def post(self, request: Request, code: str) -> Response:
        """Release all of these orders or none, and replan. Answers 409 where a limit would be passed unasked."""
        body = self.valid_body(ReleaseRequestSerializer)
        choice = as_proposed(DailyList(self.cell, timezone.now()), body)
        picks = release(self.cell, self.who, choice, ANY_WORKLOAD if body["past_limit"] else None)
        released = [pick_of(row, due, row.quantity + row.order.unreleased) for row, due in picks]
        after = workload_of(DailyList(self.cell, timezone.now()))
        return Response(ReleasedSerializer({"released": released, **after}).data)


class Withdrawal(CellApiView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, code: str, number: str) -> Response:
        """Withdraw a released order on which no work has started."""
        withdraw(self.cell, self.who, order_named(self.cell, number))
        return Response(status=status.HTTP_204_NO_CONTENT)


class DailyLines(CellApiView):
    filter_backends = ()

    @extend_schema(parameters=[SelectionSerializer], responses=LineSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """The daily list in critical-ratio order. Cumulative hours count the whole list, whatever is filtered."""
        query = self.valid_query(SelectionSerializer)
        daily, show = DailyList(self.cell, timezone.now(), query["release"]), query["show"]
        picks = daily.work_out_proposal().picks if show in ("ticked", "passed-over") else {}
        keep = daily_list.filters(daily, picks, daily.passed_over_by(picks))[show]
        found = daily_list.searched(daily.lines(), query["search"], query["customer"])
        lines = self.paginate_queryset([line for line in found if keep(line.row)])
        return self.get_paginated_response(LineSerializer(lines, many=True, context={"daily": daily}).data)
