"""Celery on threads. `fmccell worker` runs these, and so does the web process of a site without Redis.

Threads rather than child processes: the search uses all cores without the GIL, and the kernels are loaded once.
"""

import gc
import logging
import os
import sys
import time
from functools import partial
from threading import Thread

from celery.beat import Scheduler, Service
from django.conf import settings

from fmccell.celery import app, make_app
from shopfloor.engine import METHODS, Stop, solve, warm_up
from shopfloor.engine.trial import trial_problem
from shopfloor.models import Pulse

logger = logging.getLogger(__name__)

PULSES_BETWEEN_TRIALS = 12
NICENESS = 10


def give_way() -> None:
    """A search takes every core. Pages, bookings and an import that holds the lock go first."""
    if hasattr(os, "nice"):
        os.nice(max(0, NICENESS - os.nice(0)))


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
        if sys.platform == "linux":  # Elsewhere a priority is the whole process's, pages included.
            give_way()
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


class EngineWatch(Thread):
    """Loads the planning engine, and then keeps making a trial plan. `state` says whether the last one came out."""

    def __init__(self) -> None:
        super().__init__(name="engine-watch", daemon=True)
        self.state, self.compiled = Pulse.State.STARTING, 0.0

    def run(self) -> None:
        logger.info("Loading the planning engine. The first start of a new version compiles it, for up to a minute.")
        while True:
            self.try_engine()
            time.sleep(PULSES_BETWEEN_TRIALS * settings.PULSE_SECONDS)

    def try_engine(self) -> None:
        began = time.monotonic()
        try:
            from shopfloor.engine.kernel.compiler import watching  # Slow to load, so no page waits for it.

            with watching(partial(setattr, self, "compiled")):
                warm_up()
            for method in METHODS:
                solve(trial_problem(), method, Stop(iterations=1), threads=1)
        except Exception:
            if self.state != Pulse.State.FAILING:
                logger.exception("The planning engine cannot make a plan")
            self.state = Pulse.State.FAILING
            return
        if self.state != Pulse.State.READY:
            # What is loaded by now stays for good. Left to the collector, each full pass would stall every thread.
            gc.collect()
            gc.freeze()
            logger.info("The planning engine is ready after %.0f s", time.monotonic() - began)
        self.state = Pulse.State.READY


def start_warming() -> EngineWatch:
    """Numba compiles under one lock, so a run or preview that comes early shares this work and does not repeat it."""
    watch = EngineWatch()
    watch.start()
    return watch
