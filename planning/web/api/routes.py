"""Addresses that take any code, with or without their last slash."""

import re
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.urls.resolvers import RoutePattern

Handler = Callable[[HttpRequest], HttpResponse]


def for_any_code(route: URLPattern) -> URLPattern:
    """Django's `path` parameter stops at a line break, which an order of an older release may have in its number."""
    pattern = route.pattern
    assert isinstance(pattern, RoutePattern)
    pattern.regex = re.compile(pattern.regex.pattern.replace(">.+)", r">[\s\S]+)"))
    return route


def optional_last_slash(get_response: Handler) -> Handler:
    """curl takes a redirect for success, so a job that lacks the last slash would never import, release or book."""

    def respond(request: HttpRequest) -> HttpResponse:
        if request.path_info.startswith("/api/v1/") and not request.path_info.endswith("/"):
            request.path_info += "/"
        return get_response(request)

    return respond
