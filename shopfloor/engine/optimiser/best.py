"""Method `best`: anneals the machine sequence of all shifts at once, and prices each sequence by timing it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import zip_longest
from math import inf
from time import perf_counter

from planning.rulebook.model.plan import Plan
from planning.rulebook.model.pool import Deal, without_pockets
from planning.rulebook.model.problem import LoadKey, Problem
from shopfloor.engine.annealing.stopping import OnProgress, Stop
from shopfloor.engine.decoding.deals import loads_in, machines_in
from shopfloor.engine.decoding.encoding import Encoding
from shopfloor.engine.decoding.faces import Seating
from shopfloor.engine.decoding.timing import items_of, within_calendar
from shopfloor.engine.explaining.notes import unkept_wishes, why_changed
from shopfloor.engine.kernel.decoder import in_order_of_need
from shopfloor.engine.kernel.moves import Items
from shopfloor.engine.optimiser.budget import Budget
from shopfloor.engine.optimiser.reserve import NONE, NONE_TONIGHT, WHOLE, Reserve
from shopfloor.engine.optimiser.sweep import sweep, timed
from shopfloor.engine.optimiser.timings import Timing, as_promised, best_of, timings, timings_of, without_needless_waits
from shopfloor.engine.optimiser.topping_up import with_faces_filled
from shopfloor.engine.optimiser.wishes import Wishes
from shopfloor.engine.trial import trial_problem

# A search of a handful of loads soon has nothing left to find, and nobody should wait for it.
HANDFUL, SECONDS_PER_PAIR = 10, 0.02
POCKETS_SLOWER = 8
# Each of the time that is left when its turn comes.
RETIMING_SHARE, MENDING_SHARE, SECOND_TRY_SHARE, POCKETS_SHARE, POLISH_SHARE = 0.12, 0.15, 0.6, 0.35, 0.25
WORTH_TELLING = 30  # Minutes of cost for each machine, beyond what the changes themselves are charged.


def search_best(
    problem: Problem,
    starts: Sequence[Sequence[LoadKey]],
    stop: Stop,
    seed: int,
    on_progress: OnProgress | None = None,
    threads: int | None = None,
    deals: Sequence[Deal] = (),
    seatings: Sequence[Seating] = (),
) -> Plan:
    """With unkept wishes counted in, and no reserve or plan in force, the plan costs no more than any start.

    `deals` gives the machines of each start's loads, and `seatings` their trips.
    """
    began = perf_counter()
    encoding = Encoding(problem)
    wishes = Wishes(encoding)
    given = [within_calendar(encoding, items_of(encoding, *start)) for start in zip_longest(starts, deals, seatings)]
    pinned = (
        wishes.pinned(loads_in(items).tolist(), machines_in(items), seating or {})
        for items, seating in zip_longest(given, seatings)
    )
    sequences = [wishes.in_force, *wishes.fresh_starts(), *pinned]
    if len(encoding.centres) > 1:
        sequences += [in_order_of_need(wishes.cell, encoding.new_state(), items) for items in sequences]
    sequences = list({items.tobytes(): items for items in [*sequences, *given]}.values())
    if encoding.count:
        enough = SECONDS_PER_PAIR * encoding.count**2 if encoding.count <= HANDFUL else inf
        stop = replace(stop, seconds=min(enough, stop.seconds - (perf_counter() - began)))
    budget = Budget(stop, seed, on_progress, threads, len(encoding.centres) * encoding.cell.rules.most_faces)
    if wishes.previous:
        plan = _replan(wishes, sequences, budget)
    else:
        plan = with_faces_filled(_search(wishes, sequences, budget, WHOLE)).plan
    return replace(plan, notes=unkept_wishes(problem, plan))


def _replan(wishes: Wishes, starts: list[Items], budget: Budget) -> Plan:
    """The sequence in force stays, unless another gains enough to be worth telling."""
    kept = _retimed(wishes, budget)
    reserve = WHOLE if kept.broken_promises or kept.cost == inf else kept.reserve
    # A hot search would lose the old order, and seldom find its way back.
    with budget.part(MENDING_SHARE, slower=_slowness(wishes)):
        mended = sweep(wishes.keeping(reserve), [kept.items], budget, polish=True).rivals[0]
    found, in_force = _search(wishes, [mended, *starts], budget, reserve), kept.lanes(wishes.previous)
    if found.lanes(wishes.previous) == in_force and found.pallets(wishes.previous) == kept.pallets(wishes.previous):
        options = [kept, found, *timings(wishes, [found.items])]
        chosen = min(options, key=lambda timing: timing.price(timing.broken_promises + timing.late_orders))
    else:
        chosen = found if found.cost + WORTH_TELLING * len(wishes.encoding.centres) < kept.cost else kept
    chosen = with_faces_filled(without_needless_waits(chosen)) if chosen.cost < inf else chosen
    every_load = range(wishes.encoding.count)
    if kept.cost == inf or chosen.lanes(every_load) == kept.lanes(every_load):
        return chosen.plan
    return replace(chosen.plan, why_changed=why_changed(wishes.encoding.problem, kept.plan, chosen.plan))


def _retimed(wishes: Wishes, budget: Budget) -> Timing:
    """The plan in force tells its sequence, but not which tools it took out or where. That is sought anew."""
    encoding, sequences = wishes.encoding, [wishes.in_force]
    if len(encoding.centres) > 1:
        sequences.append(in_order_of_need(wishes.cell, encoding.new_state(), wishes.in_force))
    plain = as_promised(timings(wishes, sequences))
    reserve = min(plain.reserve, NONE_TONIGHT) if plain.broken_promises else plain.reserve
    with budget.part(RETIMING_SHARE, slower=_slowness(wishes), draft=True):
        found = sweep(wishes.keeping(reserve).in_the_same_order(), [plain.items], budget, polish=True)
    return as_promised([plain, *timings_of(found, wishes, reserve)])


def _search(wishes: Wishes, starts: list[Items], budget: Budget, reserve: Reserve) -> Timing:
    cell = wishes.keeping(reserve).cell
    options = timings(wishes, [min(starts, key=lambda items: timed(wishes.encoding, cell, items).rank())], reserve)
    if not wishes.encoding.count:
        return best_of(options)
    if not (wishes.encoding.names_pockets or wishes.encoding.problem.reserve_minutes):
        return best_of([*options, *timings_of(sweep(wishes, starts, budget), wishes, WHOLE)])
    rough, left = _rough_search(wishes, starts, budget, reserve)
    with budget.part(1, slower=_slowness(wishes)):
        found = sweep(wishes.keeping(left), rough, budget, polish=True)
    return best_of([*options, *timings(wishes, rough[:1], reserve), *timings_of(found, wishes, left, reserve)])


def _rough_search(wishes: Wishes, starts: list[Items], budget: Budget, reserve: Reserve) -> tuple[list[Items], Reserve]:
    """Sequences to polish, and the reserve that they can afford.

    Choosing pockets makes timing many times slower, so they are sought as if any free slot would do.
    """
    problem, names_pockets = wishes.encoding.problem, wishes.encoding.names_pockets
    by_slots = Wishes(Encoding(without_pockets(problem))) if names_pockets else wishes
    with budget.part(1 - (POCKETS_SHARE if names_pockets else POLISH_SHARE), draft=names_pockets):
        found = sweep(by_slots.keeping(reserve), starts, budget)
    if not problem.reserve_minutes or reserve == NONE:
        return list(found.rivals), reserve
    if (first := best_of(timings_of(found, by_slots, reserve, reserve))).fails:
        # The reserve must not be what makes an order late.
        with budget.part(SECOND_TRY_SHARE, draft=True):
            second = sweep(by_slots.keeping(NONE), [*found.rivals, *starts], budget)
        if (better := best_of([first, *timings_of(second, by_slots, NONE, reserve)])) is not first:
            return list(second.rivals), better.reserve
    return list(found.rivals), reserve


def _slowness(wishes: Wishes) -> int:
    return POCKETS_SLOWER if wishes.encoding.names_pockets else 1


@cache
def warm_up() -> None:
    """Compiles the kernels, or loads them from their cache."""
    search_best(trial_problem(), [], Stop(iterations=1), seed=0, threads=1)
