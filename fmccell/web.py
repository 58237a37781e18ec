"""The web server, with the workers inside it where there is no Redis."""

import errno
import os
import socket
from contextlib import ExitStack
from importlib import import_module
from threading import Thread
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connection
from waitress.server import create_server

from fmccell.commands import CommandFailed
from fmccell.siblings import fork_siblings, usual_count

THREADS = 8
MOST_CONNECTIONS = 500  # A browser keeps up to six open.
LARGEST_REQUEST = 256 * 2**20  # Well past the limit on imports, which have a clearer refusal of their own.
FORWARDED_HEADERS = "x-forwarded-for x-forwarded-proto x-forwarded-host"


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


def proxy_options() -> dict[str, Any]:
    if not settings.TRUSTED_PROXY:
        # Django ignores these headers, but the first-start page tells from them that a visitor is not at the server.
        return {"clear_untrusted_proxy_headers": False}
    return {"trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": FORWARDED_HEADERS}


def serve(listener: socket.socket) -> None:
    """Returns on Ctrl-C or SIGTERM, once the requests under way have ended."""
    # These import models, and so need Django to be set up.
    from fmccell.embedded import run_clock, start_warming
    from fmccell.supervisor import QUEUES, Supervisor

    application = get_wsgi_application()
    import_module(settings.ROOT_URLCONF)  # Or the first visitor would wait for every view to load.
    # Without Redis the queues are in this process's memory, so it has to be the only one.
    first = fork_siblings(usual_count() if settings.REDIS_URL else 1)
    server = create_server(
        application,
        sockets=[listener],
        threads=THREADS,
        connection_limit=MOST_CONNECTIONS,
        asyncore_use_poll=True,
        max_request_body_size=LARGEST_REQUEST,
        ident="fmccell",
        **proxy_options(),
    )
    warming = start_warming()  # Previews run in the request, so the web process needs the kernels too.
    with ExitStack() as cleanup:
        if not settings.REDIS_URL:
            supervisor = Supervisor(QUEUES, warming)
            supervisor.start()
            cleanup.callback(supervisor.stop)
            Thread(target=run_clock, name="clock", daemon=True).start()
        connection.close()
        if first:
            print(f"Serving on {address_of(listener)}", flush=True)
        server.run()
