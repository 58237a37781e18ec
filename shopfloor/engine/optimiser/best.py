"""Method `best`: anneals the machine sequence of all shifts at once, and prices each sequence by timing it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import zip_longest
from math import inf
from time import perf_counter

from shopfloor.engine.decoding.deals import dealt, loads_in, machines_in
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.decoding.timing import items_of, plan_of, time_items
from shopfloor.engine.decoding.wishes import Wishes
from shopfloor.engine.explaining.notes import unkept_wishes
from shopfloor.engine.kernel.decoder import in_order_of_need
from shopfloor.engine.kernel.searching.moves import Items
from shopfloor.engine.model.plan import Plan
from shopfloor.engine.model.pool import Deal, without_pockets
from shopfloor.engine.model.problem import LoadKey, Problem
from shopfloor.engine.optimiser.budget import Budget
from shopfloor.engine.optimiser.sweep import Timed, sweep, timed
from shopfloor.engine.stopping import OnProgress, Stop
from shopfloor.engine.trial import trial_problem

# A search of a handful of loads soon has nothing left to find, and nobody should wait for it.
HANDFUL, SECONDS_PER_PAIR = 10, 0.02
POCKETS_SHARE, POCKETS_SLOWER = 0.35, 8


def search_best(
    problem: Problem,
    starts: Sequence[Sequence[LoadKey]],
    stop: Stop,
    seed: int,
    on_progress: OnProgress | None = None,
    threads: int | None = None,
    deals: Sequence[Deal] = (),
) -> Plan:
    """With the penalties for unkept wishes counted in, the plan costs no more than any start or the plan in force.

    `deals` gives the machines of each start's loads.
    """
    began = perf_counter()
    encoding = Encoding(problem)
    wishes = Wishes(encoding)
    given = [items_of(encoding, start, deal) for start, deal in zip_longest(starts, deals)]
    urgent_first = wishes.pinned(wishes.urgent_first, dealt(encoding, wishes.urgent_first, {}))
    pinned = (wishes.pinned(loads_in(items).tolist(), machines_in(items)) for items in given)
    sequences = [wishes.in_force, urgent_first, *pinned]
    if len(encoding.stations) > 1:
        sequences += [in_order_of_need(wishes.cell, encoding.new_state(), items) for items in sequences]
    sequences = list({items.tobytes(): items for items in [*sequences, *given]}.values())
    best = min((timed(encoding, wishes.cell, items) for items in sequences), key=Timed.rank)
    if encoding.count:
        enough = SECONDS_PER_PAIR * encoding.count**2 if encoding.count <= HANDFUL else inf
        stop = replace(stop, seconds=min(enough, stop.seconds - (perf_counter() - began)))
        budget = Budget(stop, seed, on_progress, threads, len(encoding.stations))
        search = _by_slots_then_pockets if encoding.names_pockets else sweep
        best = min(best, search(wishes, sequences, budget), key=Timed.rank)
    # Where nothing fits the calendar, timing a sequence once more names the load at fault.
    plan = plan_of(encoding, best.state) if best.cost < inf else time_items(encoding, sequences[-1])
    return replace(plan, notes=unkept_wishes(problem, plan))


def _by_slots_then_pockets(wishes: Wishes, starts: list[Items], budget: Budget) -> Timed:
    """Choosing pockets makes timing many times slower, so the sequence is first sought as if any free slot would do."""
    by_slots = Wishes(Encoding(without_pockets(wishes.encoding.problem)))
    with budget.draft(1 - POCKETS_SHARE):
        found = sweep(by_slots, starts, budget)
    budget.slow_down(POCKETS_SLOWER)
    return sweep(wishes, list(found.rivals), budget, polish=True)


@cache
def warm_up() -> None:
    """Compiles the kernels, or loads them from their cache."""
    search_best(trial_problem(), [], Stop(iterations=1), seed=0, threads=1)
