"""The OpenAPI schema: what every operation has in common is added here, once."""

import inspect
from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter

from planning.web.submitting.once import KEPT, KEY_HEADER

TEXT = {"type": "string"}
SAID = {
    "type": "object",
    "nullable": True,
    "description": "The sentence as a code with its values. Null for text that has none, such as an older release's.",
    "properties": {"code": TEXT, "values": {"type": "object"}},
}
ERROR = {
    "type": "object",
    "required": ["code", "detail", "errors"],
    "properties": {
        "code": TEXT | {"description": "For programs, such as `invalid`, `bad_file` or `needs_confirmation`."},
        "detail": TEXT | {"description": "For people."},
        "detail_said": SAID,
        "errors": {
            "type": "array",
            "items": {
                "type": "object",
                "required": ["field", "message"],
                "properties": {"field": TEXT, "message": TEXT, "message_said": SAID, "row": {"type": "integer"}},
            },
        },
    },
}
FAILURES = {
    "400": "The request or its file is wrong; `errors` names each field or row.",
    "401": "The token is missing, unknown or revoked.",
    "403": "The token or its user lacks the right.",
    "404": "There is no such cell or resource.",
    "409": "The state of the cell does not allow it.",
}
BODY_FAILURES = {"413": "The body is too large.", "415": "The body has the wrong content type."}
KEY = OpenApiParameter(
    KEY_HEADER,
    location=OpenApiParameter.HEADER,
    description=f"Sent again with the same key within {KEPT.days} days, the request does nothing more and gets the "
    "first reply. Another request with that key gets 409 `key_reused`. A request that was refused uses up no key.",
)


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "planning.web.api.requests.ApiTokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": "`Token `, then the key."}


class Schema(AutoSchema):
    def get_tags(self) -> list[str]:
        return super().get_tags() or ["cells"]

    def get_override_parameters(self) -> list[Any]:
        return [KEY] if self.method == "POST" else []

    def get_description(self) -> str:  # type: ignore[override]
        """A base class's docstring is for programmers of the app, not of its clients."""
        handler = getattr(self.view, self.method.lower())
        return inspect.cleandoc(handler.__doc__ or type(self.view).__doc__ or "")

    def _insert_field_validators(self, field: Any, schema: dict[str, Any]) -> None:
        """The library would publish a pattern that is forbidden as one that is required."""
        super()._insert_field_validators(field, schema)
        if any(getattr(validator, "inverse_match", False) for validator in field.validators):
            schema.pop("pattern", None)


def add_failures(result: dict[str, Any], **context: Any) -> dict[str, Any]:
    result["components"].setdefault("schemas", {})["Error"] = ERROR
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    for operations in result["paths"].values():
        for method, operation in operations.items():
            for status, description in (FAILURES if method == "get" else FAILURES | BODY_FAILURES).items():
                operation["responses"].setdefault(status, {"description": description, "content": content})
    return result
