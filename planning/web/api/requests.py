"""What the framework asks of each request: its token, its page, and a JSON body that any database can hold."""

import json
import math
import re
from collections.abc import Mapping
from typing import IO, Any

from django.contrib.auth.models import User
from django.core.exceptions import RequestDataTooBig
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed, ParseError
from rest_framework.pagination import PageNumberPagination
from rest_framework.parsers import JSONParser

from planning.access.tokens import key_hash
from planning.models import ApiToken

MAX_BODY_BYTES = 2 * 1024 * 1024  # Files go through the imports, which have their own limit.
UNSTORABLE = re.compile("[\0\ud800-\udfff]")


class StrictJSONParser(JSONParser):
    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        body = stream.read(MAX_BODY_BYTES + 1)
        if len(body) > MAX_BODY_BYTES:
            raise RequestDataTooBig
        try:
            data = json.loads(body)
            _check(data)
        except (ValueError, RecursionError) as error:
            raise ParseError(f"The body is not usable JSON: {error}") from None
        return data


def _check(value: Any) -> None:
    if isinstance(value, dict):
        value = [*value, *value.values()]
    if isinstance(value, list):
        for inner in value:
            _check(inner)
    elif isinstance(value, str) and UNSTORABLE.search(value):
        raise ValueError("a text holds a NUL or half a surrogate pair")
    elif isinstance(value, float) and not math.isfinite(value):
        raise ValueError("a number is not finite")


class ApiTokenAuthentication(TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        valid = ApiToken.objects.filter(key_hash=key_hash(key), revoked_at=None, user__is_active=True)
        token = valid.select_related("user").first()
        if token is None:
            raise AuthenticationFailed("The token is unknown or has been revoked.")
        return token.user, token


class Paging(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000
