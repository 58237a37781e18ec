"""What machines, pallets and operators have left of one period."""

from collections.abc import Iterable
from math import inf

from planning.rulebook.forecast.book import Limit
from planning.rulebook.forecast.lots import NOTHING, Cause, Step
from planning.rulebook.night import PalletPool

NEARLY_ALL = 0.8  # Of the pallets. With so many taken, no one fixture is to blame.
PALLETS, OPERATORS, SETUPS = ((kind, "") for kind in (Limit.PALLETS, Limit.OPERATORS, Limit.SETUPS))


class Room:
    """By day `each` face has minutes to give, and at night one load."""

    def __init__(self, machines: Iterable[float], pool: PalletPool, each: float, operators: float) -> None:
        self.machines, self.each, self.pool = list(machines), each, pool
        self.whole = sum(self.machines)
        self.left: dict[Cause, float] = {(Limit.FIXTURE, name): each * count for name, count in pool.fixtures.items()}
        self.left |= {PALLETS: each * pool.loads, OPERATORS: operators}
        self.causes: list[Cause] = []

    @property
    def minutes(self) -> float:
        return sum(self.machines)

    @property
    def cause(self) -> Cause | None:
        """Of the minutes that the machines have left, where work waits."""
        if not self.causes:
            return None
        if len(self.pool.fixtures) > 1 and self.left[PALLETS] < (1 - NEARLY_ALL) * self.each * self.pool.loads:
            return PALLETS
        return max(self.causes, key=self.causes.count)

    def has_time_for(self, step: Step) -> bool:
        return any(self.machines[machine] > NOTHING for machine, _ in step.on_machines)

    def take(self, step: Step, wanted: float, of_a_face: float) -> tuple[float, Cause | None]:
        """The loads that it gets, and what kept it from more while a machine had time."""
        uses = {(Limit.FIXTURE, step.operation.fixture): of_a_face, PALLETS: of_a_face, OPERATORS: step.handling}
        allowed = {name: self.left.get(name, inf) / use for name, use in uses.items() if use}
        allowed[SETUPS] = (
            self.each * step.operation.setups / of_a_face + NOTHING / 2
        )  # More of them would need fixtures.
        cause = min(allowed, key=allowed.__getitem__)
        loads = 0.0
        for machine, minutes in step.on_machines:
            own = max(0, min(min(wanted, allowed[cause]) - loads, self.machines[machine] / minutes))
            self.machines[machine] -= own * minutes
            loads += own
        for name, use in uses.items():
            self.left[name] = self.left.get(name, inf) - loads * use
        if not allowed[cause] - NOTHING <= loads < wanted - NOTHING:
            return loads, None
        self.causes.append(cause)
        return loads, cause
