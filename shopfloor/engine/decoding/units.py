"""Gives each clamp its unit, so that a set-up stays on its pallet."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from math import inf

from shopfloor.engine.decoding.pools import Pools
from shopfloor.engine.decoding.steps import Step
from shopfloor.engine.kernel.cell import CLAMP, UNCLAMP
from shopfloor.engine.kernel.pallets import FIXTURE


def units_of(pools: Pools, steps: Sequence[Step]) -> dict[Step, int]:
    """For steps in order of time. Where setting up takes time, the decoder has chosen the units already.

    Elsewhere any empty unit will do: the one that is set up for the load, or else the one whose set-up is needed last.
    """
    start = pools.at_start
    off = {pools.loads[step.load].key: step.end for step in steps if step.kind == UNCLAMP}
    empty_from = {(load.operation.fixture, start.of_load[load.key]): off[load.key] for load in start.on_pallets}
    set_up = dict(start.set_up)
    clamps = [step for step in steps if step.kind == CLAMP]
    turns = defaultdict(list)
    for turn, step in enumerate(clamps):
        turns[pools.loads[step.load].key[:2]].append(turn)

    def next_needed(fixture: str, unit: int, turn: int) -> float:
        """By the clamp at `turn`, if it is that one."""
        own = turns.get(set_up.get((fixture, unit), ("", "")), [])
        return next(iter(own[bisect_right(own, turn - 1) :][:1]), inf)

    chosen = {}
    for turn, step in enumerate(clamps):
        load, numbers = pools.loads[step.load], pools.numbers[pools.claims[step.load][FIXTURE]]
        fixture = load.operation.fixture
        if step.spots:
            unit = numbers[step.spots[0]]
        else:
            empty = (unit for unit in sorted(numbers) if empty_from.get((fixture, unit), 0) <= step.start)
            needed = {unit: next_needed(fixture, unit, turn) for unit in empty}
            unit = max(needed, key=lambda unit: (needed[unit] == turn, needed[unit]))
        chosen[step], empty_from[fixture, unit], set_up[fixture, unit] = unit, off[load.key], load.key[:2]
    return chosen
