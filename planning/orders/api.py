from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from planning.models import Order
from planning.orders.decisions import decide
from planning.orders.filters import OrderFilter
from planning.orders.rerouting import take_routing
from planning.orders.rush import enter_rush_order
from planning.orders.serializers import (
    OrderDecisionSerializer,
    OrderDetailSerializer,
    OrderSerializer,
    RushOrderSerializer,
    StopOrderSerializer,
)
from planning.release.api import order_named
from planning.release.withdrawing import stop
from planning.web.api.base import CellApiView
from planning.web.api.fields import refuse_changes

# Fields that can have values to which they cannot be set.
NARROWER = ("status", "cell_due", "flag", "quantity")


class Orders(ListModelMixin, CellApiView):
    queryset = Order.objects.select_related("item")
    serializer_class = OrderSerializer
    filterset_class = OrderFilter

    def get(self, request: Request, code: str) -> Response:
        """The cell's orders in every state, by order number."""
        return self.list(request)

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
        """Hold it, mark material or program, change its quantity, due day or priority, or have it made elsewhere."""
        order = order_named(self.cell, number)
        sent, shown = request.data, OrderDetailSerializer(order).data
        refuse_changes(sent, shown, OrderDecisionSerializer())
        if isinstance(sent, dict):
            sent = {name: value for name, value in sent.items() if name not in NARROWER or value != shown[name]}
        body = OrderDecisionSerializer(data=sent)
        body.is_valid(raise_exception=True)
        decide(self.cell, self.who, order, body.validated_data)
        return Response(OrderDetailSerializer(order).data)


class NewRouting(CellApiView):
    @extend_schema(request=None, responses=OrderDetailSerializer)
    def post(self, request: Request, code: str, number: str) -> Response:
        """Give a released order its item's routing of today, for the loads that are still waiting."""
        order = order_named(self.cell, number)
        take_routing(self.cell, self.who, order)
        return Response(OrderDetailSerializer(order).data)


class StoppedOrders(CellApiView):
    @extend_schema(request=StopOrderSerializer, responses=OrderDetailSerializer)
    def post(self, request: Request, code: str) -> Response:
        """End a started order with the parts that are complete. The rest is not made."""
        order = order_named(self.cell, self.valid_body(StopOrderSerializer)["order"])
        stop(self.cell, self.who, order)
        return Response(OrderDetailSerializer(order).data)
