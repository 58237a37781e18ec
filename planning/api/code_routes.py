import re

from django.urls import URLPattern


def for_any_code(route: URLPattern) -> URLPattern:
    """Django's `path` parameter stops at a line break, which an order of an older release may have in its number."""
    route.pattern.regex = re.compile(route.pattern.regex.pattern.replace(">.+)", r">[\s\S]+)"))
    return route
