"""The two threads that keep the forecasts up, beside each worker that makes plans.

They take nothing from a queue, so a date waits for no search, no study and no measuring, and holds none of them up.
"""

from collections.abc import Callable

from shopfloor.forecast.measuring import measure_what_is_wanted
from shopfloor.forecast.watching import renew_what_is_due
from shopfloor.runs.loop import Loop

RENEWING_SECONDS, MEASURING_SECONDS = 1, 3  # Between two rounds.


class ForecastService:
    def __init__(self, has_engine: Callable[[], bool]) -> None:
        self.has_engine = has_engine
        self.renewing = Loop("renewal of forecasts", renew_what_is_due, RENEWING_SECONDS)
        self.measuring = Loop("measuring of paces", self._measure, MEASURING_SECONDS)

    def _measure(self) -> None:
        if self.has_engine():  # Or else its process would compile the kernels a second time.
            measure_what_is_wanted(self.measuring.stopping.is_set)

    def start(self) -> None:
        self.renewing.start()
        self.measuring.start()

    def stop(self) -> None:
        """Gives each a moment to hand back its claim."""
        running = [loop for loop in (self.renewing, self.measuring) if loop.is_alive()]
        for loop in running:
            loop.stopping.set()
        for loop in running:
            loop.join(timeout=2)
