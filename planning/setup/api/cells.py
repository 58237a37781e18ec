"""Cells and their machines."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.exceptions import NotFound, PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from planning.access.rights import Actor, cells_of
from planning.masterdata.cells import (
    MACHINE_SETTINGS,
    SETTINGS,
    change_settings,
    create_cell,
    delete_cell,
    delete_machine,
    save_machine,
)
from planning.masterdata.shifts import FIRST_CHOICE, WEEK_CHOICES
from planning.models import Cell, Machine
from planning.setup.api.rows import RowDetail, RowList, codes, numbers
from planning.web.api.base import CellApiView, KeyedApiView
from planning.web.api.fields import refuse_changes


class CellSerializer(serializers.ModelSerializer):
    blocked_pockets = numbers("No tool may sit in them or cover them.")

    class Meta:
        model = Cell
        fields = ["code", *SETTINGS]
        read_only_fields = ["code"]


class NewCellSerializer(CellSerializer):
    three_shifts = serializers.BooleanField(default=False, help_text=f"The same as the week `{FIRST_CHOICE}`.")
    week = serializers.ChoiceField(WEEK_CHOICES, required=False, help_text="Start with one of the usual weeks.")

    class Meta:
        model = Cell
        fields = ["code", *SETTINGS, "three_shifts", "week"]


class MachineSerializer(serializers.ModelSerializer):
    blocked_pockets = numbers("No tool may sit in them or cover them.")
    permanent_tools = codes(1000, "Beside those that are permanent everywhere.")

    class Meta:
        model = Machine
        fields = MACHINE_SETTINGS


class Cells(KeyedApiView, generics.ListAPIView):
    """The cells that the token can read."""

    queryset = Cell.objects.none()
    serializer_class = CellSerializer

    def get_queryset(self) -> QuerySet[Cell]:
        actor = Actor.of(self.request)
        if actor.token and actor.token.import_only:
            raise PermissionDenied("This token may only import files and poll the event feed.")
        return cells_of(actor.user, actor.token)

    @extend_schema(request=NewCellSerializer, responses={201: CellSerializer})
    def post(self, request: Request) -> Response:
        """Create a cell. It takes a site administrator's token for all cells."""
        actor = Actor.of(request)
        actor.require_site_administrator("create a cell")
        return Response(CellSerializer(create_cell(actor.user, self.valid_body(NewCellSerializer))).data, 201)


class OneCell(CellApiView):
    serializer_class = CellSerializer

    def get(self, request: Request, code: str) -> Response:
        """The cell's settings."""
        return Response(CellSerializer(self.cell).data)

    def patch(self, request: Request, code: str) -> Response:
        """Change settings. A magazine or pallet pool too small for what is in it is refused."""
        refuse_changes(request.data, CellSerializer(self.cell).data, CellSerializer())
        change_settings(self.cell, self.who, self.valid_body(CellSerializer, partial=True))
        return self.get(request, code)

    def delete(self, request: Request, code: str) -> Response:
        """Delete a cell that has no orders. It takes a site administrator's token for all cells."""
        Actor.of(request).require_site_administrator("delete a cell")
        delete_cell(self.cell)
        return Response(status=204)


class MachineList(RowList):
    """The machining centres around the pallet pool. The cell's own magazine settings are those of the first."""

    queryset = Machine.objects.none()
    serializer_class = MachineSerializer
    save_row = staticmethod(save_machine)

    def filter_queryset(self, queryset: Any) -> Any:
        return self.cell.machines


class OneMachine(RowDetail):
    """One that routings name cannot be renamed. The first, and one that work depends on, cannot be deleted."""

    queryset = Machine.objects.none()
    serializer_class = MachineSerializer
    lookup_field, lookup_url_kwarg = "code", "machine"
    save_row = staticmethod(save_machine)
    delete_row = staticmethod(delete_machine)

    def get_object(self) -> Machine:
        for machine in self.cell.machines:
            if machine.code == self.kwargs["machine"]:
                return machine
        raise NotFound(f"{self.cell} has no such machine.")
