"""Background work that looks for itself whether there is something to do, and so needs no message."""

import logging
from collections.abc import Callable
from threading import Event, Thread

from django.db import Error, connection

logger = logging.getLogger(__name__)


class Loop(Thread):
    """Repeats a job until it is stopped, at once where the job says that there is more."""

    def __init__(self, name: str, job: Callable[[], bool | None], seconds: float) -> None:
        super().__init__(name=name, daemon=True)
        self.job, self.seconds, self.stopping = job, seconds, Event()

    def run(self) -> None:
        is_failing = False
        while not self.stopping.is_set():
            try:
                has_more, is_failing = self.job(), False
            except Exception as error:
                if not is_failing:
                    logger.warning("The %s has failed: %s", self.name, error, exc_info=not isinstance(error, Error))
                has_more, is_failing = False, True
                connection.close()
            self.stopping.wait(0 if has_more else self.seconds)
        connection.close()
