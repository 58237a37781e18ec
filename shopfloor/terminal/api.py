"""What the terminal shows, by API."""

from dataclasses import replace
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.exceptions import NotFound
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from planning.access.rights import Right
from planning.models import Load
from planning.models.fields import TEXT_LENGTH
from planning.web.api.base import CellApiView
from planning.web.api.fields import MachineField, MachineFilter, SaidCodeField
from planning.web.api.night_account import NightAccountSerializer
from shopfloor.floor.agenda import open_steps
from shopfloor.floor.claims import Person
from shopfloor.floor.floor import Floor
from shopfloor.models import Absence, Downtime, HandOverNote, PlanTask, ResidentTool
from shopfloor.runs.night_limits import account_for
from shopfloor.terminal.cards.now import Now
from shopfloor.terminal.hand_over import leave_note, mark_read
from shopfloor.terminal.state.checklist import night_checklist
from shopfloor.terminal.state.differences import last_differences


class LoadSerializer(serializers.ModelSerializer):
    order = serializers.CharField(source="order.number")
    operation = serializers.CharField(source="operation.code")
    parts = serializers.ListField(child=serializers.IntegerField())
    scrapped = serializers.ListField(child=serializers.IntegerField())
    machine = MachineField(source="known_machine")
    stopped_by_said = SaidCodeField(source="stopped_by")
    first_run = serializers.BooleanField(
        source="is_unproven", help_text="Its operation's first article has not passed."
    )
    unverified = serializers.BooleanField(source="is_unverified", help_text="It is started, and awaits that verdict.")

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
        fields += ["pockets", "from_pocket", "pallet", "face", "trip", "tool_setter", "machine"]


class InstructionSerializer(serializers.Serializer):
    title = serializers.CharField()
    step = StepSerializer()
    pallet = serializers.IntegerField(allow_null=True, help_text="The free one that a clamp is offered on.")


class FaceLineSerializer(serializers.Serializer):
    face = serializers.CharField()
    deeds = serializers.ListField(child=serializers.CharField(), source="texts")
    load = serializers.IntegerField(source="load.pk", allow_null=True, help_text="That goes on it, or is to be cut.")


class CardSerializer(serializers.Serializer):
    title = serializers.CharField()
    steps = StepSerializer(many=True)
    pallet = serializers.IntegerField(allow_null=True, help_text="The one that its clamp is offered on.")
    faces = FaceLineSerializer(source="face_lines", many=True, help_text="Of a tombstone, in the order of the work.")
    warning = serializers.CharField(help_text="Where the pallet that it starts has a face that is already cut.")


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
    why_said = SaidCodeField(source="why")


class NightLoadSerializer(serializers.Serializer):
    load = LoadSerializer()
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    expected = serializers.ChoiceField(
        ["made", "running", "not run", "stopped halfway", "unknown"],
        help_text="Only a linked machine tells of a stop. An unknown one must be named when the night is confirmed.",
    )
    doubt = serializers.CharField(allow_blank=True, help_text="Why it is unknown.")
    doubt_said = SaidCodeField(source="doubt")
    machine = MachineField()


class MorningSerializer(serializers.Serializer):
    loads = NightLoadSerializer(many=True)


class SpindleSerializer(serializers.Serializer):
    machine = serializers.CharField(source="floor.machine.code")
    running = LoadSerializer(source="floor.running.lead", allow_null=True)
    trip = LoadSerializer(source="running_loads", many=True, help_text="All loads that are in the machine.")
    minutes_left = serializers.FloatField(help_text="Of the running load.")
    standstill = StandstillSerializer()
    breakdown = BreakdownSerializer(source="floor.breakdown", allow_null=True)


class NowSerializer(serializers.Serializer):
    time = serializers.DateTimeField()
    task = InstructionSerializer(allow_null=True)
    waiting_for = serializers.CharField(allow_blank=True, help_text="Why the task cannot be done yet.")
    waiting_for_said = SaidCodeField(source="waiting_for")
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
    remark_said = SaidCodeField(source="remark")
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
    account = NightAccountSerializer(allow_null=True, help_text="Of the whole cell: how full it is, and why.")


class ShiftedSerializer(serializers.Serializer):
    load = LoadSerializer()
    before = serializers.DateTimeField(allow_null=True)
    after = serializers.DateTimeField(allow_null=True)
    machine_before = MachineField()
    machine = MachineField()


class DifferencesSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    reason = serializers.CharField()
    reason_said = SaidCodeField(source="reason")
    summary = serializers.ListField(child=serializers.CharField(), help_text="What operators must do differently.")
    why = serializers.CharField(allow_blank=True, help_text="What the old sequence would have cost.")
    loads = ShiftedSerializer(many=True, help_text="All whose start or machine has changed.")


class HandOverNoteSerializer(serializers.ModelSerializer):
    class Meta:
        model = HandOverNote
        exclude = ["cell"]
        read_only_fields = ["at", "who", "read_at", "read_by"]


class StepFilter(filters.FilterSet):
    machine = MachineFilter()

    class Meta:
        model = PlanTask
        fields = ["kind"]


class LoadFilter(filters.FilterSet):
    order = filters.CharFilter("order__number")
    state = filters.MultipleChoiceFilter(choices=Load.State.choices, distinct=False)


@extend_schema(parameters=[OpenApiParameter("machine", description="Its code. By default the first.")])
class MachineView(CellApiView):
    @property
    def machine(self) -> int:
        return self.cell.machines.named_or_first(self.request.query_params.get("machine")).number


class OperatorSerializer(serializers.Serializer):
    operator = serializers.CharField(
        required=False, max_length=TEXT_LENGTH, help_text="In a shift with several, each name gets a task of its own."
    )


class NowView(MachineView):
    serializer_class = NowSerializer

    @extend_schema(parameters=[OperatorSerializer])
    def get(self, request: Request, code: str) -> Response:
        """The task to do, what can be done early, the pallets, and when the machine will stand still."""
        name = self.valid_query(OperatorSerializer).get("operator") or (Right.PLAN not in self.rights and self.who)
        person = Person(self.who, name) if name and Right.OPERATE in self.rights else None
        return Response(self.get_serializer(Now(self.cell, timezone.now(), person, self.machine)).data)


class MagazineView(MachineView):
    serializer_class = MagazineSerializer

    def get(self, request: Request, code: str) -> Response:
        """The tools in the magazine with their pockets and life, and those that lie ready beside it."""
        return Response(self.get_serializer(Floor(self.cell, self.machine)).data)


class NightChecklist(MachineView):
    serializer_class = ChecklistSerializer

    def get(self, request: Request, code: str) -> Response:
        """What must be right before the coming unattended stretch."""
        if checklist := night_checklist(self.cell, timezone.now(), self.machine):
            account = account_for(self.cell, checklist.night, timezone.now())
            return Response(self.get_serializer(replace(checklist, account=account)).data)
        raise NotFound("The calendar has no unattended shift in the coming week.", "no_night")


class PlanChanges(CellApiView):
    serializer_class = DifferencesSerializer

    def get(self, request: Request, code: str) -> Response:
        """How the plan in force differs from the one before it."""
        if differences := last_differences(self.cell):
            return Response(self.get_serializer(differences).data)
        raise NotFound("There has been no replan yet.", "no_replan")


class Steps(CellApiView, ListAPIView):
    """What is left to book of the plan in force, in order, with pockets and the moves that wide tools need."""

    serializer_class = StepSerializer
    filterset_class = StepFilter
    queryset = PlanTask.objects.none()

    def get_queryset(self) -> QuerySet[PlanTask]:
        return open_steps(self.cell)


class Loads(CellApiView, ListAPIView):
    """The loads of released and finished orders, with their state and the operators' choices."""

    serializer_class = LoadSerializer
    filterset_class = LoadFilter
    queryset = Load.objects.select_related("order", "operation")


class NoteView(CellApiView):
    serializer_class = HandOverNoteSerializer
    write_right = Right.OPERATE
    queryset = HandOverNote.objects.all()


class Notes(NoteView, ListAPIView):
    """Hand-over notes, newest first."""

    @extend_schema(responses={201: HandOverNoteSerializer})
    def post(self, request: Request, code: str) -> Response:
        """Leave a note for the next shift."""
        note = leave_note(self.cell, self.who, **self.valid_body(HandOverNoteSerializer))
        return Response(HandOverNoteSerializer(note).data, status.HTTP_201_CREATED)


class ReadNote(NoteView):
    @extend_schema(request=None)
    def post(self, request: Request, code: str, pk: int) -> Response:
        """Take the note off the terminal."""
        note = self.get_object()
        mark_read(self.cell, self.who, note)
        return Response(HandOverNoteSerializer(note).data)
