"""One HTTP request to an address that may be called, with no redirect, no proxy, and limits on its time and size."""

import socket
import ssl
from contextlib import closing, suppress
from functools import cache
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from threading import Timer
from typing import NamedTuple
from urllib.parse import SplitResult, urlsplit

from planning.rulebook.saying import say

PORTS = {"http": 80, "https": 443}
# Cloud hosts hand out their credentials at link-local addresses, and one kind in this range too.
CLOUD_SERVICES = ip_network("fd00:ec2::/32")
MOST_SECONDS = 10.0
MOST_BYTES = 8 * 2**20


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


class HttpAnswer(NamedTuple):
    status: int
    body: bytes


class Unconfirmed(LinkFault):
    """It was handed over whole, so it may have arrived."""


class Watchdog:
    """Cuts a line off when its time is up. A time-out holds for each read alone, so a drip would never meet it."""

    def __init__(self, line: socket.socket, seconds: float) -> None:
        line.settimeout(2 * seconds)
        # TLS takes the socket over, so the watch needs one of its own.
        self.spare, self.is_up = socket.fromfd(line.fileno(), line.family, line.type), False
        self.timer = Timer(seconds, self._cut_off)
        self.timer.daemon = True
        self.timer.start()

    def close(self) -> None:
        self.timer.cancel()
        self.spare.close()

    def _cut_off(self) -> None:
        self.is_up = True
        with suppress(OSError):
            self.spare.shutdown(socket.SHUT_RDWR)


def request(address: str, json: bytes | None = None, seconds: float | None = None) -> HttpAnswer:
    """A GET, or a POST of that JSON."""
    parts, seconds, fault = checked(address), seconds or MOST_SECONDS, LinkFault
    try:
        line = _connect(parts)
    except OSError as error:
        raise LinkFault(in_words(error, MOST_SECONDS)) from None
    with line, closing(Watchdog(line, seconds)) as watch:
        try:
            with closing(_connection(line, parts)) as connection:
                _ask(connection, parts, json)
                fault = Unconfirmed if json else LinkFault
                with connection.getresponse() as response:
                    answer = HttpAnswer(response.status, response.read(MOST_BYTES + 1))
        except (OSError, HTTPException, ValueError) as error:
            # A reset is what comes of closing a line with the request unread.
            if type(error) is ConnectionResetError:
                fault = LinkFault
            raise fault(in_words(TimeoutError() if watch.is_up else error, seconds)) from None
    if watch.is_up:
        raise fault(in_words(TimeoutError(), seconds))
    if len(answer.body) > MOST_BYTES:
        raise fault(say("agent.answer_too_large", megabytes=MOST_BYTES // 2**20))
    if 300 <= answer.status < 400:
        raise fault(say("agent.redirect"))
    return answer


def _connect(parts: SplitResult) -> socket.socket:
    *first, last = resolved(parts)
    for place in first:
        with suppress(OSError):
            return socket.create_connection(place, MOST_SECONDS)
    return socket.create_connection(last, MOST_SECONDS)


def _connection(line: socket.socket, parts: SplitResult) -> HTTPConnection:
    if parts.scheme == "https":
        connection: HTTPConnection = HTTPSConnection(parts.netloc, context=_trust())
        connection.sock = _trust().wrap_socket(line, server_hostname=parts.hostname)
    else:
        connection = HTTPConnection(parts.netloc)
        connection.sock = line
    return connection


def _ask(connection: HTTPConnection, parts: SplitResult, json: bytes | None) -> None:
    target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    headers = {"Content-Type": "application/json"} if json else {"Accept": "application/xml, text/xml"}
    connection.request("POST" if json else "GET", target, json, headers | {"User-Agent": "fmccell"})


@cache
def _trust() -> ssl.SSLContext:
    return ssl.create_default_context()


def in_words(error: Exception, seconds: float) -> str:
    match error:
        case TimeoutError():
            return say("agent.timed_out", seconds=seconds)
        case ConnectionRefusedError():
            return say("agent.nothing_listens")
        case ssl.SSLCertVerificationError():
            return say("agent.untrusted_certificate")
        case ssl.SSLError():
            return say("agent.not_https")
        case ConnectionError():
            return say("agent.broke_off")
        case OSError():
            return say("agent.unreachable")
    return say("agent.not_http")
