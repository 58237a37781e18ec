"""Gives every failure one shape: {"code", "detail", "errors": [{"field", "message"}]}."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.core.exceptions import RequestDataTooBig, SuspiciousOperation
from django.core.exceptions import ValidationError as ModelValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views import defaults
from rest_framework import serializers, status
from rest_framework.exceptions import ParseError, UnsupportedMediaType, ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from planning.rulebook.saying import Refused, code_of


def field_errors(detail: Any, path: str = "") -> Iterator[dict[str, str]]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            whole = name in ("non_field_errors", "__all__")
            yield from field_errors(inner, path if whole else f"{path}.{name}".lstrip("."))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from field_errors(inner, path if isinstance(inner, str) else f"{path}.{index}".lstrip("."))
    else:
        yield {"field": path, "message": str(detail)}


def error_response(code: str, detail: str, status_code: int, errors: Sequence[dict[str, Any]] = ()) -> Response:
    said = {"detail_said": stored} if (stored := code_of(detail)) else {}
    return Response({"code": code, "detail": detail, "errors": list(errors), **said}, status_code)


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Refused):
        return error_response(error.code, error.message, status.HTTP_409_CONFLICT)
    if isinstance(error, RequestDataTooBig):
        return error_response("too_large", "The body is too large.", status.HTTP_413_REQUEST_ENTITY_TOO_LARGE)
    if isinstance(error, SuspiciousOperation):
        error = ParseError("The request has too many fields or files.")
    if isinstance(error, UnsupportedMediaType):
        error = UnsupportedMediaType("", f"{error.detail} Send JSON, with the header Content-Type: application/json.")
    if isinstance(error, ModelValidationError):
        error = ValidationError(serializers.as_serializer_error(error))
    response = exception_handler(error, context)
    if response is None:
        return None
    if isinstance(error, ValidationError):
        errors = list(field_errors(error.detail))
        summary = " ".join(f"{entry['field']}: {entry['message']}".removeprefix(": ") for entry in errors[:5])
        response.data = {"code": "invalid", "detail": summary, "errors": errors}
    else:
        detail = response.data["detail"]
        response.data = {"code": detail.code, "detail": str(detail), "errors": []}
    return response


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django's handler for an address that matches no route."""
    if not request.path.startswith("/api/"):
        return defaults.page_not_found(request, exception)
    return plain_error("not_found", "There is no such address. See /api/docs/.", status.HTTP_404_NOT_FOUND)


def server_error(request: HttpRequest) -> HttpResponse:
    if not request.path.startswith("/api/"):
        return defaults.server_error(request)
    return plain_error("server_error", "The server failed; its log says why.", status.HTTP_500_INTERNAL_SERVER_ERROR)


def plain_error(code: str, detail: str, status_code: int) -> HttpResponse:
    return JsonResponse(error_response(code, detail, status_code).data, status=status_code)
