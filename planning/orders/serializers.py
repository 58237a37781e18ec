from typing import Any, cast

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from planning.calendar import WorkCalendar
from planning.models import Order
from planning.models.fields import ID_LENGTH, TEXT_LENGTH
from planning.models.orders import MAX_QUANTITY
from planning.orders.decisions import DESTINATIONS
from planning.orders.progress import is_late, is_late_for_erp, progress_of
from planning.orders.rush import RUSH_PRIORITY, validate_order_number
from planning.release.serializers import order_number
from planning.web.api.fields import MomentField, RoundedField


class OrderSerializer(serializers.ModelSerializer):
    order = serializers.CharField(source="number", read_only=True)
    item = serializers.CharField(source="item.code", read_only=True)
    outcome = serializers.ChoiceField(
        Order.Outcome.values,
        read_only=True,
        allow_null=True,
        help_text="Of a finished order. One that is `scrapped` or `stopped` is not on time, whatever `late` says.",
    )
    late = serializers.SerializerMethodField(help_text="It ended after its cell due day, or is past it now.")
    late_for_erp = serializers.SerializerMethodField(help_text="Likewise by the ERP's date.")

    class Meta:
        model = Order
        exclude = ["id", "cell", "number"]

    def get_late(self, order: Order) -> bool:
        return is_late(order, self._calendar(order))

    def get_late_for_erp(self, order: Order) -> bool:
        return is_late_for_erp(order, self._calendar(order))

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


class OrderDetailSerializer(OrderSerializer):
    operations = serializers.SerializerMethodField()

    @extend_schema_field(OperationProgressSerializer(many=True))
    def get_operations(self, order: Order) -> object:
        return OperationProgressSerializer(progress_of(order), many=True).data


class OrderDecisionSerializer(serializers.Serializer):
    held = serializers.BooleanField(required=False)
    material_ready = serializers.BooleanField(required=False, allow_null=True, help_text="Null follows the ERP.")
    ready_at = MomentField(required=False, allow_null=True, help_text="When the material comes.")
    program_ready = serializers.BooleanField(required=False)
    cell_due = serializers.DateField(required=False, help_text="Of a released order.")
    priority = serializers.IntegerField(required=False, min_value=1, max_value=10)
    quantity = serializers.IntegerField(
        required=False, min_value=1, max_value=MAX_QUANTITY, help_text="Of a released order, or one entered by hand."
    )
    note = serializers.CharField(required=False, allow_blank=True, max_length=TEXT_LENGTH)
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


class StopOrderSerializer(serializers.Serializer):
    order = order_number()
