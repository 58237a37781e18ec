"""Works something out in a process of its own, at low priority.

A simulation is mostly plain Python. On a thread it would hold the interpreter's lock against pages and plan runs.
"""

import multiprocessing
import os
import signal
from collections.abc import Callable, Generator
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TypeVar

from planning.rulebook.model.problem import ProblemError
from shopfloor.engine.solver import InvalidPlan

NICENESS = 5
REPORT_SECONDS = 1

Result = TypeVar("Result")
Tell = Callable[[float], None]  # The fraction done.


def reports_of(work: Callable[[Tell], Result]) -> Generator[float | Result | str, None, None]:
    """The fraction done once a second, until the result comes or the reason why there is none.

    They end without either if the process dies, and closing them ends the process. `work` must not need Django.
    """
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(sender, work), daemon=True)
    with receiver, suppress(EOFError):
        with sender:
            process.start()
        try:
            report: float | Result | str = 0.0
            while isinstance(report, float):
                process.join(REPORT_SECONDS)
                while isinstance(report, float) and receiver.poll():
                    report = receiver.recv()
                yield report
        finally:
            process.kill()
            process.join()


def without_progress(work: Callable[[], Result], _: Tell) -> Result:
    return work()


def _work(sender: Connection, work: Callable[[Tell], object]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    # A broken pipe means that the worker is gone, and nobody waits for the answer.
    with suppress(BrokenPipeError):
        try:
            sender.send(work(sender.send))
        except (ProblemError, InvalidPlan) as error:
            sender.send(str(error))
