"""A search of the forecast runs inside a request, in plain Python. So that terminals keep their threads, few may."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import BoundedSemaphore, Lock

from planning.rulebook.saying import Refused, say

PLACES = BoundedSemaphore(3)  # One is searching, and the others wait.
SEARCHING = Lock()


@contextmanager
def its_turn(waits: bool = False) -> Iterator[None]:
    if not PLACES.acquire(blocking=waits):
        raise Refused(say("capacity.busy"), "busy")
    try:
        with SEARCHING:
            yield
    finally:
        PLACES.release()
