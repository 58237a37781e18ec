"""One HTTP request, with no redirect, no proxy, and limits on its whole time and size."""

import socket
import ssl
from contextlib import closing, suppress
from functools import cache
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from threading import Timer
from typing import NamedTuple
from urllib.parse import SplitResult

from planning.rulebook.saying import say
from shopfloor.mtconnect.addresses import LinkFault, checked, resolved

MOST_SECONDS = 10.0
MOST_BYTES = 8 * 2**20


class Answer(NamedTuple):
    status: int
    body: bytes


class Unconfirmed(LinkFault):
    """It was handed over whole, so it may have arrived."""


class Watch:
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


def request(address: str, json: bytes | None = None, seconds: float | None = None) -> Answer:
    """A GET, or a POST of that JSON."""
    parts, seconds, fault = checked(address), seconds or MOST_SECONDS, LinkFault
    try:
        line = _connect(parts)
    except OSError as error:
        raise LinkFault(in_words(error, MOST_SECONDS)) from None
    with line, closing(Watch(line, seconds)) as watch:
        try:
            with closing(_connection(line, parts)) as connection:
                _ask(connection, parts, json)
                fault = Unconfirmed if json else LinkFault
                with connection.getresponse() as response:
                    answer = Answer(response.status, response.read(MOST_BYTES + 1))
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
