"""Keeps this process's workers going, gives signs of life for them, and picks up what other workers dropped."""

import logging
import os
import socket
from collections.abc import Sequence
from datetime import timedelta
from threading import Event, Thread

from django.conf import settings
from django.db import Error, close_old_connections, connection
from django.utils import timezone

from fmccell.processes.embedded import EngineWatch, start_worker
from fmccell.processes.health import broker_answers
from shopfloor.forecast.service import ForecastService
from shopfloor.models import Pulse
from shopfloor.runs.pulses import note_pulse
from shopfloor.runs.recovery import requeue, requeue_dead_runs, wake_for_waiting_runs
from shopfloor.runs.running import runs_in_hand

logger = logging.getLogger(__name__)

QUEUES = (Pulse.Job.PLANS.value, Pulse.Job.STUDIES.value)
# The longest search that a cell can set, and compiling on a slow machine, with room to spare.
LONGEST_RUN = timedelta(minutes=20)


class Supervisor(Thread):
    def __init__(self, queues: Sequence[str], engine: EngineWatch) -> None:
        super().__init__(name="supervisor", daemon=True)
        self.process = f"{socket.gethostname()}:{os.getpid()}"
        self.engine = engine
        self.workers = {queue: start_worker(queue) for queue in queues}
        self.forecasts = ForecastService(lambda: engine.state == Pulse.State.READY)
        self.stopping = Event()

    def run(self) -> None:
        if Pulse.Job.PLANS in self.workers:
            self.forecasts.start()
        while not self.stopping.is_set():
            try:
                close_old_connections()
                self.pulse()
            except Error as error:
                logger.warning("The worker cannot reach the database: %s", " ".join(str(error).split()))
            except Exception:
                logger.exception("The worker's pulse failed")
            is_starting = self.engine.state == Pulse.State.STARTING  # Then people are watching its progress.
            self.stopping.wait(min(settings.PULSE_SECONDS, 1) if is_starting else settings.PULSE_SECONDS)

    def pulse(self) -> None:
        self.vouch_for_runs()
        self.replace_ended_workers()
        cut_off = not broker_answers()
        self.report(Pulse.State.CUT_OFF if cut_off else self.engine.state)
        requeue_dead_runs()
        if Pulse.Job.PLANS in self.workers and not cut_off:
            wake_for_waiting_runs(busy_with=max(list(runs_in_hand), default=None))

    def report(self, state: Pulse.State) -> None:
        for queue in self.workers:
            note_pulse(queue, self.process, state, self.engine.compiled)

    def vouch_for_runs(self) -> None:
        for run in list(runs_in_hand.values()):
            if run.started_at and timezone.now() - run.started_at > LONGEST_RUN:
                # A thread cannot be killed. It is left behind, and its run falls silent.
                logger.error("Run %s hangs; starting another worker thread", run.pk)
                runs_in_hand.pop(run.pk, None)
                self.workers[Pulse.Job.PLANS] = start_worker(Pulse.Job.PLANS.value)
            else:
                run.while_held().update(alive_at=timezone.now())

    def replace_ended_workers(self) -> None:
        for queue, worker in self.workers.items():
            if not worker.is_alive():
                logger.error("The worker thread for %s has ended; starting another", queue)
                self.workers[queue] = start_worker(queue)

    def stop(self) -> None:
        """Hand back the run under way, for a process that is about to end. It does not count as an attempt."""
        self.stopping.set()
        self.join(timeout=3)
        self.forecasts.stop()
        try:
            connection.close()
            self.report(Pulse.State.STOPPED)
            for run in list(runs_in_hand.values()):
                requeue(run, run.attempts - 1)
        except Error as error:
            logger.warning("The worker stops without signing off: %s", error)
