"""One HTTP request, with no redirect, no proxy, and limits on its whole time and size."""

import socket
import ssl
from contextlib import closing, suppress
from functools import cache
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from threading import Event, Timer
from typing import NamedTuple
from urllib.parse import SplitResult

from shopfloor.mtconnect.addresses import LinkFault, checked, resolved

MOST_SECONDS = 10.0
MOST_BYTES = 8 * 2**20


class Answer(NamedTuple):
    status: int
    body: bytes


def request(address: str, json: bytes | None = None) -> Answer:
    """A GET, or a POST of that JSON."""
    parts, too_slow = checked(address), Event()
    try:
        # A time-out holds for each read alone, so a drip of bytes would never meet it.
        with _connect(parts) as line, line.dup() as spare:
            watch = Timer(MOST_SECONDS, _cut_off, [spare, too_slow])
            watch.daemon = True
            watch.start()
            try:
                answer = _exchange(line, parts, json)
            finally:
                watch.cancel()
    except (OSError, HTTPException, ValueError) as error:
        raise LinkFault(_in_words(TimeoutError() if too_slow.is_set() else error)) from None
    if too_slow.is_set():
        raise LinkFault(_in_words(TimeoutError()))
    if len(answer.body) > MOST_BYTES:
        raise LinkFault(f"The answer is larger than {MOST_BYTES // 2**20} MB.")
    if 300 <= answer.status < 400:
        raise LinkFault("The answer is a redirect, which is not followed. Give the final address.")
    return answer


def _connect(parts: SplitResult) -> socket.socket:
    *first, last = resolved(parts)
    for place in first:
        with suppress(OSError):
            return socket.create_connection(place, MOST_SECONDS)
    return socket.create_connection(last, MOST_SECONDS)


def _cut_off(line: socket.socket, too_slow: Event) -> None:
    too_slow.set()
    with suppress(OSError):
        line.shutdown(socket.SHUT_RDWR)


def _exchange(line: socket.socket, parts: SplitResult, json: bytes | None) -> Answer:
    if parts.scheme == "https":
        connection: HTTPConnection = HTTPSConnection(parts.netloc, context=_trust())
        connection.sock = _trust().wrap_socket(line, server_hostname=parts.hostname)
    else:
        connection = HTTPConnection(parts.netloc)
        connection.sock = line
    target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    headers = {"Content-Type": "application/json"} if json else {"Accept": "application/xml, text/xml"}
    with closing(connection):
        connection.request("POST" if json else "GET", target, json, headers | {"User-Agent": "fmccell"})
        with connection.getresponse() as response:
            return Answer(response.status, response.read(MOST_BYTES + 1))


@cache
def _trust() -> ssl.SSLContext:
    return ssl.create_default_context()


def _in_words(error: Exception) -> str:
    match error:
        case TimeoutError():
            return f"No whole answer came within {MOST_SECONDS:g} s."
        case ConnectionRefusedError():
            return "Nothing listens at that address and port."
        case ssl.SSLCertVerificationError():
            return "Its certificate is not trusted here."
        case ssl.SSLError():
            return "It does not speak HTTPS."
        case ConnectionError():
            return "The connection broke off."
        case OSError():
            return "That address cannot be reached."
    return "The answer is not HTTP."
