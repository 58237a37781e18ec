"""Gunicorn starts the web processes, and replaces one that dies or freezes.

Inside each, Waitress still does the talking. It reads a whole request before it takes a thread, so that a slow upload
holds up no terminal, and it is the part that also runs on Windows.
"""

import os
import signal
import socket
from typing import Any

from gunicorn.app.base import BaseApplication
from gunicorn.arbiter import Arbiter
from gunicorn.workers.base import Worker

from fmccell import CommandFailed
from fmccell.web.answering import FINISH_SECONDS, answer_requests

STOP_SIGNALS = [signal.SIGINT, signal.SIGQUIT, signal.SIGTERM]
SIGN_OFF_SECONDS = 10


class WebProcess(Worker):
    def init_signals(self) -> None:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for stop in STOP_SIGNALS:
            signal.signal(stop, self.handle_exit)

    def run(self) -> None:
        answer_requests(self.wsgi, self.sockets[0].sock, self.going_on)  # type: ignore[attr-defined]

    def going_on(self) -> bool:
        if os.getppid() != self.ppid:
            os._exit(1)  # The command was killed, and its next start needs the port.
        self.notify()
        return self.alive


class Keeper(Arbiter):
    # Gunicorn's other signals reload and add processes, which a site with its queues in memory cannot have.
    SIGNALS = STOP_SIGNALS  # type: ignore[assignment]


class Site(BaseApplication):
    def __init__(self, application: Any, options: dict[str, Any]) -> None:
        self.application, self.options = application, options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        return self.application


def run_web_processes(application: Any, listener: socket.socket, count: int) -> None:
    """Returns once they have all been stopped. Call it before any thread is started."""
    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": count,
        "worker_class": WebProcess,
        "timeout": FINISH_SECONDS + SIGN_OFF_SECONDS,
        "graceful_timeout": FINISH_SECONDS + SIGN_OFF_SECONDS,
        "control_socket_disable": True,
        "loglevel": "warning",
    }
    keeper = os.getpid()
    try:
        Keeper(Site(application, options)).run()
    except SystemExit as ended:
        if os.getpid() != keeper:
            # A web process must not run its parent's clean-up, nor wait for its own search threads.
            os._exit(1 if not isinstance(ended.code, int) else ended.code % 256)
        if ended.code:
            raise CommandFailed("The web processes cannot start; the lines above say why.") from None
