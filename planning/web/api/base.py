from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from rest_framework.exceptions import PermissionDenied
from rest_framework.generics import get_object_or_404
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from planning.access.rights import Right, cells_of, rights_in
from planning.models import ApiToken, Cell
from planning.web.api.idempotency import KeyedApiView


class CellApiView(KeyedApiView):
    """A resource of the cell in the address. Handlers find it in `self.cell`, and the caller's name in `self.who`."""

    read_right = Right.VIEW
    write_right = Right.PLAN

    cell: Cell
    who: str
    rights: frozenset[Right]

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        token = request.auth if isinstance(request.auth, ApiToken) else None
        self.cell = get_object_or_404(cells_of(request.user, token), code=kwargs["code"])
        needed = self.read_right if request.method in SAFE_METHODS else self.write_right
        self.rights = rights_in(self.cell, request.user, token)
        if needed not in self.rights:
            raise PermissionDenied(f"This needs the right to {needed} in {self.cell}.")
        self.who = request.user.get_username()
        timezone.activate(self.cell.zone)

    def get_queryset(self) -> QuerySet[Any]:
        """The cell's share of `queryset`. The schema reads that attribute, and so needs no cell."""
        return super().get_queryset().filter(cell=self.cell)

    def finalize_response(self, request: Request, response: Response, *args: Any, **kwargs: Any) -> Response:
        timezone.deactivate()
        return super().finalize_response(request, response, *args, **kwargs)

    def valid_body(self, serializer_class: type, **options: Any) -> dict[str, Any]:
        serializer = serializer_class(data=self.request.data, **options)
        serializer.is_valid(raise_exception=True)
        return serializer.validated_data
