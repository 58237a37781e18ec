"""Which addresses the server may call, for an agent or a webhook."""

import socket
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from urllib.parse import SplitResult, urlsplit

from planning.rulebook.saying import say

PORTS = {"http": 80, "https": 443}
# Cloud hosts hand out their credentials at link-local addresses, and one kind in this range too.
CLOUD_SERVICES = ip_network("fd00:ec2::/32")


class LinkFault(Exception):
    """Says what went wrong in our own words, and never quotes an answer."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message = message


def checked(address: str) -> SplitResult:
    """As far as that can be told without asking the network."""
    try:
        parts = urlsplit(address)
        is_web_address = parts.scheme in PORTS and parts.hostname and parts.port != 0
    except ValueError:
        is_web_address = False
    if not is_web_address or not address.isascii() or not address.isprintable() or " " in address:
        raise LinkFault(say("agent.bad_address"))
    if "@" in parts.netloc:
        raise LinkFault(say("agent.address_with_password"))
    if literal := _literal(parts.hostname or ""):
        _refuse_if_forbidden(literal)
    return parts


def resolved(parts: SplitResult) -> list[tuple[str, int]]:
    """Connect to these and not to the name, which could point elsewhere a moment later."""
    port = parts.port or PORTS[parts.scheme]
    try:
        found = socket.getaddrinfo(parts.hostname, port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise LinkFault(say("agent.unknown_host", host=parts.hostname)) from None
    hosts = list(dict.fromkeys(str(place[0]) for *_, place in found))
    for host in hosts:
        _refuse_if_forbidden(ip_address(host))
    return [(host, port) for host in hosts]


def _literal(host: str) -> IPv4Address | IPv6Address | None:
    with suppress(ValueError):
        return ip_address(host)
    with suppress(OSError):
        return IPv4Address(socket.inet_aton(host))  # It also reads one long number, octal and hex.
    return None


def _refuse_if_forbidden(address: IPv4Address | IPv6Address) -> None:
    address = getattr(address, "ipv4_mapped", None) or address
    if address.is_link_local or address in CLOUD_SERVICES:
        raise LinkFault(say("agent.link_local"))
    if address.is_multicast or address.is_unspecified:
        raise LinkFault(say("agent.not_one_computer"))
