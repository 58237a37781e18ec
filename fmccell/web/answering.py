"""One web process: Waitress answers the requests, and where there is no Redis the workers run beside it."""

import socket
import time
from collections.abc import Callable
from contextlib import ExitStack
from threading import Thread
from typing import Any

from django.conf import settings
from django.db import connection
from waitress import wasyncore
from waitress.server import create_server

THREADS = 8
MOST_CONNECTIONS = 500  # A browser keeps up to six open.
LARGEST_REQUEST = 256 * 2**20  # Well past the limit on imports, which have a clearer refusal of their own.
FORWARDED_HEADERS = "x-forwarded-for x-forwarded-proto x-forwarded-host"
TURN_SECONDS = 0.2
FINISH_SECONDS = 60  # For the requests under way at a stop. An import that is cut off after that stores nothing.

# Threads are started only once the web process has been forked.
beside_the_pages: list[Callable[[], object]] = []


def proxy_options() -> dict[str, Any]:
    if not settings.TRUSTED_PROXY:
        # Django ignores these headers, but the first-start page tells from them that a visitor is not at the server.
        return {"clear_untrusted_proxy_headers": False}
    return {"trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": FORWARDED_HEADERS}


def answer_requests(application: Any, listener: socket.socket, going_on: Callable[[], bool]) -> None:
    """Asks `going_on` several times a second. Returns after a no, once the requests under way have their answers."""
    # These import models, and so need Django to be set up.
    from fmccell.processes.embedded import run_clock, start_warming
    from fmccell.processes.supervisor import QUEUES, Supervisor
    from shopfloor.link.service import LinkService

    sockets: dict[int, Any] = {}
    server: Any = create_server(
        application,
        map=sockets,
        sockets=[listener],
        threads=THREADS,
        connection_limit=MOST_CONNECTIONS,
        max_request_body_size=LARGEST_REQUEST,
        ident="fmccell",
        **proxy_options(),
    )

    def take_turn() -> None:
        wasyncore.loop(TURN_SECONDS, use_poll=True, map=sockets, count=1)

    engine = start_warming()  # Previews run in the request, so the web process needs the kernels too.
    with ExitStack() as cleanup:
        if not settings.REDIS_URL:
            supervisor = Supervisor(QUEUES, engine)
            supervisor.start()
            cleanup.callback(supervisor.stop)
            Thread(target=run_clock, name="clock", daemon=True).start()
        if settings.LINK_IN_SERVE:
            links = LinkService()
            links.start()
            cleanup.callback(links.stop)
        for start in beside_the_pages:
            start()
        connection.close()
        while going_on():
            take_turn()
        server.del_channel()
        listener.close()
        finish_requests(server.active_channels, take_turn)


def finish_requests(channels: dict[int, Any], take_turn: Callable[[], None]) -> None:
    """Waitress's own stop leaves its loop at once, and so neither reads the rest of an upload nor sends an answer."""
    deadline = time.monotonic() + FINISH_SECONDS
    while channels and time.monotonic() < deadline:
        take_turn()
        for channel in list(channels.values()):
            if not (channel.request or channel.requests or channel.total_outbufs_len):
                channel.will_close = True
