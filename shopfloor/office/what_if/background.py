"""One replication of a study, in a process of its own."""

from collections.abc import Generator, Sequence
from functools import partial

from shopfloor.runs.own_process import Tell, reports_of
from shopfloor.simulation.outcome import RunOutcome
from shopfloor.simulation.run import simulate
from shopfloor.simulation.scenario import Scenario

# The fraction done, until the outcomes come or the reason why there are none.
Report = float | list[RunOutcome] | str


def reports(scenarios: Sequence[Scenario], method: str, days: int, seed: int) -> Generator[Report, None, None]:
    return reports_of(partial(_outcomes, scenarios, method, days, seed))


def _outcomes(scenarios: Sequence[Scenario], method: str, days: int, seed: int, tell: Tell) -> list[RunOutcome]:
    def tell_of(done: int, fraction: float) -> None:
        tell((done + fraction) / len(scenarios))

    return [simulate(one, method, days, seed, on_progress=partial(tell_of, done)) for done, one in enumerate(scenarios)]
