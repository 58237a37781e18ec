import re

from django.urls import URLPattern
from django.urls.resolvers import RoutePattern


def for_any_code(route: URLPattern) -> URLPattern:
    """Django's `path` parameter stops at a line break, which an order of an older release may have in its number."""
    pattern = route.pattern
    assert isinstance(pattern, RoutePattern)
    pattern.regex = re.compile(pattern.regex.pattern.replace(">.+)", r">[\s\S]+)"))
    return route
