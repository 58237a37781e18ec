"""Simulates in a process of its own, at low priority.

A simulation is mostly plain Python. On a thread it would hold the interpreter's lock against pages and plan runs.
"""

import multiprocessing
import os
import signal
from collections.abc import Generator, Sequence
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection

from planning.rulebook.model.problem import ProblemError
from shopfloor.engine.solver import InvalidPlan
from shopfloor.simulation.outcome import RunOutcome
from shopfloor.simulation.run import simulate
from shopfloor.simulation.scenario import Scenario

NICENESS = 5
REPORT_SECONDS = 1

# The fraction done, until the outcomes come or the reason why there are none.
Report = float | list[RunOutcome] | str


def reports(scenarios: Sequence[Scenario], method: str, days: int, seed: int) -> Generator[Report, None, None]:
    """One report a second. They end without a result if the process dies, and closing them ends the process."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(sender, scenarios, method, days, seed), daemon=True)
    with receiver, suppress(EOFError):
        with sender:
            process.start()
        try:
            report: Report = 0.0
            while isinstance(report, float):
                process.join(REPORT_SECONDS)
                while isinstance(report, float) and receiver.poll():
                    report = receiver.recv()
                yield report
        finally:
            process.kill()
            process.join()


def _work(sender: Connection, scenarios: Sequence[Scenario], method: str, days: int, seed: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(NICENESS)

    def tell(done: int, fraction: float) -> None:
        sender.send((done + fraction) / len(scenarios))

    # A broken pipe means that the worker is gone, and nobody waits for the answer.
    with suppress(BrokenPipeError):
        try:
            numbered = enumerate(scenarios)
            sender.send([simulate(one, method, days, seed, on_progress=partial(tell, done)) for done, one in numbered])
        except (ProblemError, InvalidPlan) as error:
            sender.send(str(error))
