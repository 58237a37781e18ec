"""When a search ends, and what it reports on the way."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Stop:
    """With `iterations` the clock is ignored, so that one seed always gives one result."""

    seconds: float = 10
    iterations: int | None = None
    requested: Callable[[], bool] | None = None  # Polled on the calling thread; true ends the search early.


@dataclass(frozen=True)
class Progress:
    fraction: float
    iterations: int
    best_cost: float


OnProgress = Callable[[Progress], None]
