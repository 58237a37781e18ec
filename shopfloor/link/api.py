from typing import Any

from django.utils import timezone
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.exceptions import NotFound
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from planning.access.rights import Right
from planning.models import Machine
from planning.models.fields import TEXT_LENGTH
from planning.web.api.base import CellApiView
from planning.web.api.fields import MachineField, MachineFilter, RoundedField, SaidCodeField
from shopfloor.link.learning import better_minutes
from shopfloor.link.linking import LINK_SETTINGS, delete_link, save_link
from shopfloor.models import Alert, MachineLink, MachineRun


class LinkSerializer(serializers.ModelSerializer):
    other_programs = serializers.ListField(
        child=serializers.CharField(max_length=TEXT_LENGTH), required=False, max_length=100
    )
    live = serializers.BooleanField(source="is_live", read_only=True, help_text="Agent and control both answer.")
    trouble_said = SaidCodeField(source="trouble")
    tool_trouble_said = SaidCodeField(source="tool_trouble")

    class Meta:
        model = MachineLink
        read_only_fields = ["heard_at", "cause", "trouble", "tool_trouble"]
        fields = [*LINK_SETTINGS, "live", *read_only_fields, "trouble_said", "tool_trouble_said"]


class MachineRunSerializer(serializers.ModelSerializer):
    machine = MachineField()
    doubt_said = SaidCodeField(source="doubt")

    class Meta:
        model = MachineRun
        exclude = ["cell"]


class AlertSerializer(serializers.ModelSerializer):
    machine = MachineField()
    outcome_said = SaidCodeField(source="outcome")

    class Meta:
        model = Alert
        exclude = ["cell"]


class MeasuredMinutesSerializer(serializers.Serializer):
    item = serializers.CharField(source="operation.item.code")
    operation = serializers.CharField(source="operation.code")
    machine = MachineField()
    routing_minutes = serializers.FloatField(help_text="On that machine.")
    minutes = serializers.FloatField(help_text="The median of the last loads.")
    measured = serializers.ListField(child=RoundedField())


class OneLink(CellApiView):
    serializer_class = LinkSerializer
    read_right = write_right = Right.ADMINISTER

    def named(self, code: str) -> Machine:
        for machine in self.cell.machines:
            if machine.code == code:
                return machine
        raise NotFound(f"{self.cell} has no such machine.")

    def get(self, request: Request, code: str, machine: str) -> Response:
        """A machine's MTConnect link, and how it is doing."""
        if link := self.cell.links.filter(machine=self.named(machine).number).first():
            return Response(LinkSerializer(link).data)
        raise NotFound("That machine is not linked.")

    def put(self, request: Request, code: str, machine: str) -> Response:
        """Link the machine, or change its link. Its agent may be away, but its device must have no other link."""
        link = save_link(self.cell, self.who, self.named(machine), self.valid_body(LinkSerializer))
        return Response(LinkSerializer(link).data)

    def delete(self, request: Request, code: str, machine: str) -> Response:
        """Stop reading the machine. What it has reported is kept."""
        delete_link(self.cell, self.who, self.named(machine))
        return Response(status=status.HTTP_204_NO_CONTENT)


class RunFilter(filters.FilterSet):
    machine = MachineFilter()
    settled = filters.BooleanFilter()


class MachineRuns(CellApiView, ListAPIView):
    """What linked machines have run, newest first. One with a `doubt` waits for `bookings/machine-run/`."""

    queryset = MachineRun.objects.reverse()
    serializer_class = MachineRunSerializer
    filterset_class = RunFilter


class Alerts(CellApiView, ListAPIView):
    """The unforeseen stops of linked machines, newest first. One without an `end` is still going on."""

    queryset = Alert.objects.all()
    serializer_class = AlertSerializer


class MeasuredMinutes(CellApiView):
    pagination_class = None
    filter_backends: list[Any] = []

    @extend_schema(responses=MeasuredMinutesSerializer(many=True))
    def get(self, request: Request, code: str) -> Response:
        """Operations that steadily take another time than their routing says."""
        offers = better_minutes(self.cell, timezone.now())
        return Response(MeasuredMinutesSerializer(offers, many=True, context={"view": self}).data)
