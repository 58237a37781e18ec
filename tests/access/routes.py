"""Finds every route of the URL conf, and makes an address for each."""

import re
from dataclasses import dataclass

from django.urls import URLResolver, get_resolver, resolve
from django.urls.converters import get_converters

PARAMETER = re.compile(r"<(?:(\w+):)?(\w+)>")


@dataclass(frozen=True)
class Route:
    pattern: str
    name: str

    @property
    def is_api(self):
        return self.pattern.startswith("api/v1/")

    @property
    def in_cell(self):
        """What follows the cell's code, or None for a route of the whole site."""
        _, found, rest = self.pattern.partition("cells/<slug:code>/")
        return rest if found else None

    def address(self, code="C1", number=1):
        def fill(parameter):
            converter, name = parameter.groups()
            accepts = get_converters()[converter or "str"].regex
            # A converter that takes no number lists its words.
            return code if name == "code" else str(number) if re.fullmatch(accepts, "1") else accepts.split("|")[0]

        address = "/" + PARAMETER.sub(fill, self.pattern)
        assert resolve(address).route == self.pattern, f"{address} does not lead to {self.pattern}"
        return address


def all_routes(patterns=None, prefix="", namespace=""):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(entry, URLResolver):
            yield from all_routes(entry.url_patterns, prefix + str(entry.pattern), entry.namespace or namespace)
        else:
            yield Route(prefix + str(entry.pattern), f"{namespace}:{entry.name}")
