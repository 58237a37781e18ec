"""What the terminal shows, by API."""

from django.db.models import QuerySet
from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.exceptions import NotFound
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from planning.access.rights import Right
from planning.models import Load
from planning.models.fields import TEXT_LENGTH
from planning.web.api.base import CellApiView
from planning.web.api.fields import MachineFilter
from shopfloor.floor.agenda import open_steps
from shopfloor.floor.claims import Person
from shopfloor.floor.floor import Floor
from shopfloor.models import HandOverNote, PlanTask
from shopfloor.terminal import replies
from shopfloor.terminal.cards.now import Now
from shopfloor.terminal.hand_over import leave_note, mark_read
from shopfloor.terminal.state.checklist import night_checklist
from shopfloor.terminal.state.differences import last_differences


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
    serializer_class = replies.NowSerializer

    @extend_schema(parameters=[OperatorSerializer])
    def get(self, request: Request, code: str) -> Response:
        """The task to do, what can be done early, the pallets, and when the machine will stand still."""
        query = OperatorSerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        name = query.validated_data.get("operator") or (Right.PLAN not in self.rights and self.who)
        person = Person(self.who, name) if name and Right.OPERATE in self.rights else None
        return Response(self.get_serializer(Now(self.cell, timezone.now(), person, self.machine)).data)


class Magazine(MachineView):
    serializer_class = replies.MagazineSerializer

    def get(self, request: Request, code: str) -> Response:
        """The tools in the magazine with their pockets and life, and those that lie ready beside it."""
        return Response(self.get_serializer(Floor(self.cell, self.machine)).data)


class NightChecklist(MachineView):
    serializer_class = replies.ChecklistSerializer

    def get(self, request: Request, code: str) -> Response:
        """What must be right before the coming unattended stretch."""
        if checklist := night_checklist(self.cell, timezone.now(), self.machine):
            return Response(self.get_serializer(checklist).data)
        raise NotFound("The calendar has no unattended shift in the coming week.", "no_night")


class PlanChanges(CellApiView):
    serializer_class = replies.DifferencesSerializer

    def get(self, request: Request, code: str) -> Response:
        """How the plan in force differs from the one before it."""
        if differences := last_differences(self.cell):
            return Response(self.get_serializer(differences).data)
        raise NotFound("There has been no replan yet.", "no_replan")


class Steps(ListModelMixin, CellApiView):
    serializer_class = replies.StepSerializer
    filterset_class = StepFilter
    queryset = PlanTask.objects.none()

    def get_queryset(self) -> QuerySet[PlanTask]:
        return open_steps(self.cell)

    def get(self, request: Request, code: str) -> Response:
        """What is left to book of the plan in force, in order, with pockets and the moves that wide tools need."""
        return self.list(request)


class Loads(ListModelMixin, CellApiView):
    serializer_class = replies.LoadSerializer
    filterset_class = LoadFilter
    queryset = Load.objects.select_related("order", "operation")

    def get(self, request: Request, code: str) -> Response:
        """The loads of released and finished orders, with their state and the operators' choices."""
        return self.list(request)


class NoteView(CellApiView):
    serializer_class = HandOverNoteSerializer
    write_right = Right.OPERATE
    queryset = HandOverNote.objects.all()


class Notes(ListModelMixin, NoteView):
    def get(self, request: Request, code: str) -> Response:
        """Hand-over notes, newest first."""
        return self.list(request)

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
