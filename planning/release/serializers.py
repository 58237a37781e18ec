from typing import Any

from rest_framework import serializers

from planning.models.fields import ID_LENGTH
from planning.models.orders import MAX_QUANTITY
from planning.release import daily_list
from planning.release.proposing.proposal import RELEASES
from planning.release.releasing import Choice, Part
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
    limit_hours = RoundedField()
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
        child=serializers.CharField(), help_text="Orders, proposed or in the cell, due there after the ERP's date."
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


class LineSerializer(serializers.Serializer):
    order = serializers.CharField(source="row.number")
    item = serializers.CharField(source="row.item")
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


class SelectionSerializer(ProposalQuerySerializer):
    search = serializers.CharField(default="", allow_blank=True)
    show = serializers.ChoiceField(list(daily_list.LABELS), default="all", help_text="`ticked` is the proposal.")
