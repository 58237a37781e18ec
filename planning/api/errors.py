"""Gives every failure one shape: {"code", "detail", "errors": [{"field", "message"}]}."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ValidationError as ModelValidationError
from rest_framework import serializers, status
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from planning.errors import Refused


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


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Refused):
        return Response({"code": error.code, "detail": str(error), "errors": []}, status.HTTP_409_CONFLICT)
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
