"""The shapes in which the API gives the state of the shop floor."""

from typing import Any

from rest_framework import serializers

from planning.models import Load
from planning.web.api.fields import MachineField, SaidField
from shopfloor.models import Absence, Downtime, PlanTask, ResidentTool
from shopfloor.terminal.cards.now import Now


class LoadSerializer(serializers.ModelSerializer):
    order = serializers.CharField(source="order.number")
    operation = serializers.CharField(source="operation.code")
    parts = serializers.ListField(child=serializers.IntegerField())
    scrapped = serializers.ListField(child=serializers.IntegerField())
    machine = MachineField(source="known_machine")

    class Meta:
        model = Load
        exclude = ["cell"]


class StepSerializer(serializers.ModelSerializer):
    remove = serializers.ListField(child=serializers.CharField())
    pockets = serializers.ListField(child=serializers.IntegerField(allow_null=True), help_text="Of a change, by copy.")
    machine = MachineField()

    class Meta:
        model = PlanTask
        fields = ["id", "kind", "start", "end", "load", "tool", "remove", "pocket"]
        fields += ["pockets", "from_pocket", "pallet", "tool_setter", "machine"]


class InstructionSerializer(serializers.Serializer):
    title = serializers.CharField()
    step = StepSerializer()
    pallet = serializers.IntegerField(allow_null=True, help_text="The free one that a clamp is offered on.")


class CardSerializer(serializers.Serializer):
    title = serializers.CharField()
    steps = StepSerializer(many=True)
    pallet = serializers.IntegerField(allow_null=True, help_text="The one that its clamp is offered on.")


class AbsenceSerializer(serializers.ModelSerializer):
    class Meta:
        model = Absence
        fields = ["who", "start", "end"]


class BreakdownSerializer(serializers.ModelSerializer):
    class Meta:
        model = Downtime
        fields = ["start", "end", "reason"]


class StandstillSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    why = serializers.CharField()
    why_said = SaidField(source="why")


class NightLoadSerializer(serializers.Serializer):
    load = LoadSerializer()
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    expected = serializers.ChoiceField(
        ["made", "running", "not run", "stopped halfway", "unknown"],
        help_text="Only a linked machine tells of a stop. An unknown one must be named when the night is confirmed.",
    )
    doubt = serializers.CharField(allow_blank=True, help_text="Why it is unknown.")
    doubt_said = SaidField(source="doubt")
    machine = MachineField()


class MorningSerializer(serializers.Serializer):
    loads = NightLoadSerializer(many=True)


class SpindleSerializer(serializers.Serializer):
    machine = serializers.CharField(source="floor.machine.code")
    running = LoadSerializer(source="floor.running", allow_null=True)
    minutes_left = serializers.FloatField(help_text="Of the running load.")
    standstill = StandstillSerializer()
    breakdown = BreakdownSerializer(source="floor.breakdown", allow_null=True)


class NowSerializer(serializers.Serializer):
    time = serializers.DateTimeField()
    task = InstructionSerializer(allow_null=True)
    waiting_for = serializers.CharField(allow_blank=True, help_text="Why the task cannot be done yet.")
    waiting_for_said = SaidField(source="waiting_for")
    card = CardSerializer(allow_null=True, help_text="The task with all that goes with it, to be booked as `tasks`.")
    early = InstructionSerializer(many=True)
    stopped = LoadSerializer(many=True, help_text="In the cut, and waiting for a decision.")
    absences = AbsenceSerializer(many=True)
    pallets = LoadSerializer(source="floor.on_pallets", many=True)
    minutes_left = serializers.FloatField(source="spindle.minutes_left", help_text="Of the running load.")
    standstill = StandstillSerializer(source="spindle.standstill")
    breakdown = BreakdownSerializer(source="floor.breakdown", allow_null=True)
    morning = MorningSerializer(allow_null=True, help_text="The night that is still to be confirmed.")
    machines = SpindleSerializer(
        source="spindles", many=True, required=False, help_text="Only where there are several."
    )

    def to_representation(self, instance: Now) -> dict[str, Any]:
        shown = super().to_representation(instance)
        return {name: value for name, value in shown.items() if name != "machines" or len(value) > 1}


class CopySerializer(serializers.Serializer):
    number = serializers.CharField()
    pocket = serializers.IntegerField(allow_null=True)
    life_left = serializers.FloatField(allow_null=True, help_text="Minutes or uses. Null is fresh.")


class ResidentToolSerializer(serializers.ModelSerializer):
    tool = serializers.CharField(source="tool.code")
    copies = CopySerializer(source="held", many=True)

    class Meta:
        model = ResidentTool
        fields = ["tool", "pocket", "life_left", "copies"]


class MagazineSerializer(serializers.Serializer):
    machine = MachineField(source="machine.number")
    free_slots = serializers.IntegerField(source="layout.free_slots")
    tools = ResidentToolSerializer(source="resident_rows", many=True)
    prepared = serializers.ListField(child=serializers.CharField())


class CheckSerializer(serializers.Serializer):
    ready = serializers.BooleanField()
    subject = serializers.CharField()
    remark = serializers.CharField()
    remark_said = SaidField(source="remark")
    at = serializers.DateTimeField(allow_null=True)


class ChecklistSerializer(serializers.Serializer):
    machine = MachineField(source="machine.number")
    start = serializers.DateTimeField(source="night.start")
    end = serializers.DateTimeField(source="night.end")
    planned_stop = serializers.DateTimeField(allow_null=True)
    standstill = StandstillSerializer()
    pallets = CheckSerializer(many=True)
    tools = CheckSerializer(many=True)
    life = CheckSerializer(many=True)


class ShiftedSerializer(serializers.Serializer):
    load = LoadSerializer()
    before = serializers.DateTimeField(allow_null=True)
    after = serializers.DateTimeField(allow_null=True)
    machine_before = MachineField()
    machine = MachineField()


class DifferencesSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    reason = serializers.CharField()
    reason_said = SaidField(source="reason")
    summary = serializers.ListField(child=serializers.CharField(), help_text="What operators must do differently.")
    why = serializers.CharField(allow_blank=True, help_text="What the old sequence would have cost.")
    loads = ShiftedSerializer(many=True, help_text="All whose start or machine has changed.")
