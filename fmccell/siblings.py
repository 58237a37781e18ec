"""Further web processes on one listening socket, since one Python process draws pages on one core only."""

import os
import sys
from threading import Thread

from django.db import connection

MOST_BY_DEFAULT = 4


def usual_count() -> int:
    return min(len(os.sched_getaffinity(0)), MOST_BY_DEFAULT) if sys.platform == "linux" else 1


def end_with_first(lifeline: int) -> None:
    os.read(lifeline, 1)  # Returns once the first process has ended, however it did.
    os._exit(0)


def fork_siblings(count: int) -> bool:
    """Returns in each of `count` processes, and is true in the first. Call it before any thread is started."""
    connection.close()
    lifeline, held_by_first = os.pipe()
    for _ in range(count - 1):
        if os.fork() == 0:
            os.close(held_by_first)
            Thread(target=end_with_first, args=[lifeline], name="lifeline", daemon=True).start()
            return False
    return True
