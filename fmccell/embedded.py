"""Celery on threads. `fmccell worker` runs these, and so does the web process of a site without Redis.

Threads rather than child processes: the search uses all cores without the GIL, and the kernels are loaded once.
"""

import gc
import logging
import time
from threading import Thread

from celery.beat import Scheduler, Service

from fmccell.celery import app, make_app

logger = logging.getLogger(__name__)


class QueueWorker(Thread):
    """Takes the tasks of one queue, one at a time."""

    def __init__(self, queue: str) -> None:
        super().__init__(name=f"worker-{queue}", daemon=True)
        # An app has one selection of queues, and a process one event loop; so each gets its own app, and no loop.
        self.controller = make_app().WorkController(
            hostname=f"{queue}@fmccell",
            queues=[queue],
            pool_cls="solo",
            concurrency=1,
            use_eventloop=False,
            without_mingle=True,
            without_gossip=True,
            without_heartbeat=True,
        )

    def run(self) -> None:
        self.controller.start()

    def stop(self) -> None:
        self.controller.stop()


def start_worker(queue: str) -> QueueWorker:
    worker = QueueWorker(queue)
    worker.start()
    return worker


def run_clock() -> None:
    """Send the timed tasks, for as long as the process lives."""
    # This scheduler keeps no file; the tasks tell from the database what is due.
    Service(app, scheduler_cls=Scheduler).start()


def warm_kernels() -> None:
    from shopfloor.engine import warm_up

    began = time.monotonic()
    logger.info("Loading the planning engine. The first start of a new version compiles it, for a minute or two.")
    warm_up()
    # What is loaded by now stays for good. Left to the collector, each full pass over it would stall every thread.
    gc.collect()
    gc.freeze()
    logger.info("The planning engine is ready after %.0f s", time.monotonic() - began)


def start_warming() -> Thread:
    """Numba compiles under one lock, so a run or preview that comes early shares this work and does not repeat it."""
    thread = Thread(target=warm_kernels, name="warm-up", daemon=True)
    thread.start()
    return thread
