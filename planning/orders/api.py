from typing import Any, cast

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from planning.calendar import WorkCalendar
from planning.forecast.expected import Expected, OrderDates
from planning.forecast.fields import ExpectedFields
from planning.models import Order
from planning.models.fields import ID_LENGTH, TEXT_LENGTH
from planning.models.orders import MAX_QUANTITY
from planning.orders.decisions import DESTINATIONS, RUSH_PRIORITY, decide, enter_rush_order, validate_order_number
from planning.orders.forms import OrderFilter
from planning.orders.parts import is_late, is_late_for_erp, progress_of
from planning.orders.proposed_articles import answer_proposal, proposed_articles
from planning.orders.rerouting import take_routing
from planning.reader.limits import MAX_WAIT_MINUTES
from planning.release.api import order_named, order_number
from planning.release.withdrawing import stop
from planning.web.api.base import CellApiView, valid
from planning.web.api.fields import MomentField, RoundedField, SaidCodeField, refuse_changes

# Fields that can have values to which they cannot be set.
NARROWER = ("status", "cell_due", "flag", "quantity")
# A new forecast changes these between a program's reading an order and its sending that back.
FORECAST = ("late_for_erp", *ExpectedFields().fields)


def inspections_field(**options: Any) -> serializers.DictField:
    return serializers.DictField(
        child=serializers.FloatField(min_value=0, max_value=MAX_WAIT_MINUTES, allow_null=True),
        help_text="By operation, in place of the routing's setting: the minutes of a first article, or null for none. "
        "Operations that a change leaves out stay as they are.",
        **options,
    )


class OrderSerializer(ExpectedFields, serializers.ModelSerializer):
    order = serializers.CharField(source="number", read_only=True)
    item = serializers.CharField(source="item.code", read_only=True)
    outcome = serializers.ChoiceField(
        Order.Outcome.values,
        read_only=True,
        allow_null=True,
        help_text="Of a finished order. One that is `scrapped` or `stopped` is not on time, whatever `late` says.",
    )
    inspections = inspections_field(read_only=True)
    flag_said = SaidCodeField(source="flag")
    late = serializers.SerializerMethodField(help_text="It ended after its cell due day, or is past it now.")
    late_for_erp = serializers.SerializerMethodField(
        help_text="It ended after the ERP's date, is past it now, or is `expected` after it."
    )

    class Meta:
        model = Order
        exclude = ["id", "cell", "number"]

    def get_late(self, order: Order) -> bool:
        return is_late(order, self._calendar(order))

    def get_late_for_erp(self, order: Order) -> bool:
        return is_late_for_erp(order, self._calendar(order)) or self.expected_of(order).is_late

    def expected_of(self, instance: Order) -> Expected:
        shared = cast(dict[str, Any], self.context)
        if "dates" not in shared:
            shared["dates"] = OrderDates(instance.cell, calendar=self._calendar(instance))
        return shared["dates"].of(instance) or Expected()

    def _calendar(self, order: Order) -> WorkCalendar:
        shared = cast(dict[str, Any], self.context)
        if "calendar" not in shared:
            shared["calendar"] = WorkCalendar.of(order.cell)
        return shared["calendar"]


class OperationProgressSerializer(serializers.Serializer):
    operation = serializers.CharField(source="operation.code")
    waiting = serializers.IntegerField(help_text="Parts.")
    on_pallet = serializers.IntegerField()
    done = serializers.IntegerField()
    hours_left = RoundedField()
    inspect_minutes = serializers.FloatField(required=False, help_text="Of its first article, where it has one.")

    def to_representation(self, instance: Any) -> dict[str, Any]:
        minutes = self.context["order"].inspect_minutes_of(instance.operation)
        return super().to_representation(instance) | ({} if minutes is None else {"inspect_minutes": minutes})


class OrderDetailSerializer(OrderSerializer):
    operations = serializers.SerializerMethodField()

    @extend_schema_field(OperationProgressSerializer(many=True))
    def get_operations(self, order: Order) -> object:
        return OperationProgressSerializer(progress_of(order), many=True, context={"order": order}).data


class OrderDecisionSerializer(serializers.Serializer):
    held = serializers.BooleanField(required=False)
    material_ready = serializers.BooleanField(required=False, allow_null=True, help_text="Null follows the ERP.")
    ready_at = MomentField(required=False, allow_null=True, help_text="When the material comes.")
    program_ready = serializers.BooleanField(required=False)
    inspections = inspections_field(required=False)
    cell_due = serializers.DateField(required=False, help_text="Of a released order.")
    priority = serializers.IntegerField(required=False, min_value=1, max_value=10)
    quantity = serializers.IntegerField(
        required=False, min_value=1, max_value=MAX_QUANTITY, help_text="Of a released order, or one entered by hand."
    )
    note = serializers.CharField(required=False, allow_blank=True, max_length=TEXT_LENGTH)
    customer = serializers.CharField(required=False, allow_blank=True, max_length=TEXT_LENGTH)
    status = serializers.ChoiceField(
        list(DESTINATIONS), required=False, help_text="Of an unreleased order. Only one entered by hand can be closed."
    )
    flag = serializers.CharField(
        required=False, allow_blank=True, max_length=0, help_text="Send it empty to take note of the ERP's change."
    )


class RushOrderSerializer(serializers.Serializer):
    order = serializers.CharField(
        source="number",
        required=False,
        max_length=ID_LENGTH,
        validators=[validate_order_number],
        help_text="Else RUSH-1, …",
    )
    item = serializers.CharField(max_length=ID_LENGTH)
    quantity = serializers.IntegerField(min_value=1, max_value=MAX_QUANTITY)
    due = serializers.DateField()
    priority = serializers.IntegerField(min_value=1, max_value=10, default=RUSH_PRIORITY)
    note = serializers.CharField(required=False, allow_blank=True, max_length=TEXT_LENGTH)
    customer = serializers.CharField(required=False, allow_blank=True, max_length=TEXT_LENGTH)


class StopOrderSerializer(serializers.Serializer):
    order = order_number()


class ProposedArticleSerializer(serializers.Serializer):
    order = serializers.CharField(source="order.number")
    item = serializers.CharField(source="order.item.code")
    operation = serializers.CharField(source="step.code")
    program = serializers.CharField(source="step.program")
    since = serializers.DateTimeField(source="change.at")
    minutes = serializers.FloatField(help_text="Of the first article, if it is accepted.")


class ProposedArticleAnswerSerializer(serializers.Serializer):
    order = order_number()
    operation = serializers.CharField(max_length=ID_LENGTH)
    accepted = serializers.BooleanField()


class Orders(CellApiView, ListAPIView):
    """The cell's orders in every state, by order number."""

    queryset = Order.objects.select_related("item")
    serializer_class = OrderSerializer
    filterset_class = OrderFilter

    @extend_schema(request=RushOrderSerializer, responses={201: OrderDetailSerializer})
    def post(self, request: Request, code: str) -> Response:
        """Enter a rush order by hand. It is not released yet."""
        order = enter_rush_order(self.cell, self.who, **self.valid_body(RushOrderSerializer))
        return Response(OrderDetailSerializer(order).data, status.HTTP_201_CREATED)


class OneOrder(CellApiView):
    @extend_schema(responses=OrderDetailSerializer)
    def get(self, request: Request, code: str, number: str) -> Response:
        """An order with its progress per operation."""
        return Response(OrderDetailSerializer(order_named(self.cell, number)).data)

    @extend_schema(request=OrderDecisionSerializer, responses=OrderDetailSerializer)
    def patch(self, request: Request, code: str, number: str) -> Response:
        """Hold it, mark material or program, change its quantity, due day, priority or first articles, or move it."""
        order = order_named(self.cell, number)
        sent, shown = request.data, OrderDetailSerializer(order).data
        refuse_changes(sent, {name: shown[name] for name in shown if name not in FORECAST}, OrderDecisionSerializer())
        if isinstance(sent, dict):
            sent = {name: value for name, value in sent.items() if name not in NARROWER or value != shown[name]}
        decide(self.cell, self.who, order, valid(OrderDecisionSerializer(data=sent)))
        return Response(OrderDetailSerializer(order).data)


class NewRouting(CellApiView):
    @extend_schema(request=None, responses=OrderDetailSerializer)
    def post(self, request: Request, code: str, number: str) -> Response:
        """Give a released order its item's routing of today, for the loads that are still waiting."""
        order = order_named(self.cell, number)
        take_routing(self.cell, self.who, order)
        return Response(OrderDetailSerializer(order).data)


class ProposedArticles(CellApiView):
    pagination_class = None
    filter_backends = []

    @extend_schema(responses=ProposedArticleSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """The first articles that new or changed NC programs propose."""
        return Response(ProposedArticleSerializer(proposed_articles(self.cell), many=True).data)

    @extend_schema(request=ProposedArticleAnswerSerializer, responses=OrderDetailSerializer)
    def post(self, request: Request, code: str) -> Response:
        """Accept or dismiss one."""
        answer = self.valid_body(ProposedArticleAnswerSerializer)
        order = order_named(self.cell, answer["order"])
        answer_proposal(self.cell, self.who, order, answer["operation"], answer["accepted"])
        return Response(OrderDetailSerializer(order).data)


class StoppedOrders(CellApiView):
    @extend_schema(request=StopOrderSerializer, responses=OrderDetailSerializer)
    def post(self, request: Request, code: str) -> Response:
        """End a started order with the parts that are complete. The rest is not made."""
        order = order_named(self.cell, self.valid_body(StopOrderSerializer)["order"])
        stop(self.cell, self.who, order)
        return Response(OrderDetailSerializer(order).data)
