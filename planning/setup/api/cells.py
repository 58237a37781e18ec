from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from planning.access.actors import Actor
from planning.access.rights import cells_of
from planning.masterdata.cells import change_settings, create_cell, delete_cell
from planning.models import Cell
from planning.setup.api.serializers import CellSerializer, NewCellSerializer
from planning.web.api.base import CellApiView
from planning.web.api.fixed_fields import refuse_changes
from planning.web.api.idempotency import KeyedApiView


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
        body = NewCellSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        return Response(CellSerializer(create_cell(actor.user, body.validated_data)).data, 201)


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
