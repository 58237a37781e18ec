"""The web server."""

import errno
import gc
import os
import signal
import socket
import sys
from importlib import import_module
from threading import Event

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connection

from fmccell import CommandFailed
from fmccell.web.answering import answer_requests

MOST_PROCESSES = 4
OBJECTS_BETWEEN_COLLECTIONS = 20_000


def listen(host: str, port: int) -> socket.socket:
    """Take the port before any slow work, so that a clash shows at once."""
    if not 0 <= port <= 65535:
        raise CommandFailed(f"The port must be from 0 to 65535, not {port}.")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CommandFailed(f"Port {port} is in use. Stop what listens there, or choose another --port.") from None
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such host"
        raise CommandFailed(f"Cannot listen on {host}, port {port}: {cause}.") from None


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = socket.gethostname() if host in ("0.0.0.0", "::") else host
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


def process_count() -> int:
    """One Python process draws pages on one core only. But without Redis the queues are in its memory."""
    if not settings.REDIS_URL or sys.platform != "linux":
        return 1
    return min(len(os.sched_getaffinity(0)), MOST_PROCESSES)


def spare_the_collector() -> None:
    """A full collection stalls every page for a tenth of a second, mostly to look at code that stays anyway."""
    gc.freeze()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)


def serve(listener: socket.socket) -> None:
    """Returns on Ctrl-C or SIGTERM, once the requests under way have ended."""
    application = get_wsgi_application()
    import_module(settings.ROOT_URLCONF)  # Or the first visitor would wait for every view to load.
    connection.close()
    spare_the_collector()
    print(f"Serving on {address_of(listener)}", flush=True)
    if hasattr(os, "fork"):
        from fmccell.web.supervised import run_web_processes

        run_web_processes(application, listener, process_count())
    else:
        stopped = Event()
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, lambda *_: stopped.set())
        answer_requests(application, listener, lambda: not stopped.is_set())
