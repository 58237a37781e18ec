"""What every resource stands on: `Idempotency-Key` for each POST, and the cell in its address."""

import hashlib
import json
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone
from rest_framework.exceptions import PermissionDenied, ValidationError
from rest_framework.generics import GenericAPIView, get_object_or_404
from rest_framework.parsers import MultiPartParser
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from planning.access.rights import Right, cells_of, rights_in
from planning.models import ApiToken, Cell
from planning.models.fields import TEXT_LENGTH
from planning.rulebook.saying import Refused, say
from planning.web.api.requests import MAX_BODY_BYTES
from planning.web.submitting.once import KEY_HEADER, Reply, Sending, form_digest


def sent_key(request: Request) -> str:
    key = request.headers.get(KEY_HEADER, "")
    if len(key) > TEXT_LENGTH or not key.isprintable():
        raise ValidationError({KEY_HEADER: f"Use at most {TEXT_LENGTH} printable characters."})
    return key


def valid(serializer: BaseSerializer) -> dict[str, Any]:
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


class KeyedApiView(GenericAPIView):
    """A key belongs to its token and cell. The caller's rights are checked anew before a reply is repeated."""

    books = False  # A booking stores its key itself, for good, and is answered as it stands by then.

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if request.method == "POST" and not self.books and (handler := getattr(self, "post", None)):
            vars(self)["post"] = partial(self._once, handler)  # The framework looks it up next.

    def valid_body(self, serializer_class: type, **options: Any) -> dict[str, Any]:
        return valid(serializer_class(data=self.request.data, **options))

    def valid_query(self, serializer_class: type) -> dict[str, Any]:
        return valid(serializer_class(data=self.request.query_params))

    def _once(self, handler: Callable[..., Response], request: Request, **arguments: Any) -> HttpResponse:
        if not (key := sent_key(request)):
            return handler(request, **arguments)
        cell = getattr(self, "cell", None)
        if cell and cell.bookings.filter(key=key).exists():
            raise Refused(say("requests.key_of_a_booking", header=KEY_HEADER), "key_reused")

        def carry_out() -> tuple[HttpResponse, Reply | None]:
            try:
                response = handler(request, **arguments)
            except Exception as error:
                response = self.handle_exception(error)  # It raises again what is no refusal.
            self.finalize_response(request, response).render()
            return response, Reply.of(response, []) if response.status_code < 400 else None

        with ExitStack() as cleanup:
            token = request.headers.get("Authorization", "").split()[-1:]
            asked = ascii((request.path_info, sorted(request.query_params.lists()), self._body(request, cleanup)))
            sending = Sending(ascii((token, cell and cell.pk, key)).encode(), asked.encode())
            return sending.once(carry_out, lambda reply, made_at: reply.response())

    def _body(self, request: Request, cleanup: ExitStack) -> bytes:
        """Its digest. The handler can still read it."""
        if MultiPartParser in self.parser_classes and request.content_type.lower().startswith("multipart/form-data"):
            return form_digest(request.POST, request.FILES)
        plain: Any = request._request
        copy, digest = cleanup.enter_context(SpooledTemporaryFile(MAX_BODY_BYTES)), hashlib.sha256()  # noqa: SIM115
        while chunk := plain._stream.read(MAX_BODY_BYTES):
            copy.write(chunk)
            digest.update(chunk)
        if copy.tell() <= MAX_BODY_BYTES:
            copy.seek(0)
            # Another order of the fields, or other blanks, make no other request.
            with suppress(ValueError, RecursionError):
                digest = hashlib.sha256(json.dumps(json.load(copy), sort_keys=True).encode())
        copy.seek(0)
        plain._stream = copy
        return digest.digest()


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
