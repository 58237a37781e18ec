"""Which parts from the daily list would lengthen the night most."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from math import ceil
from typing import NamedTuple

from planning.rulebook.model.loads import Load, expand, with_more
from planning.rulebook.model.pool import can_cut
from planning.rulebook.model.problem import Order
from planning.rulebook.night import NightLoads, Nights
from planning.rulebook.night_limits.evening import Evening
from planning.rulebook.night_limits.filling import Filling, lots_of

MOST_TRIED, RUNNERS_UP = 40, 10  # For the first order of a remedy, and for each further one.
USUAL_ORDERS, MOST_ORDERS = 3, 8  # In one remedy. It has more than usual only where the day takes the first ones.
ALIKE = 20  # Minutes. Of orders that gain about the same, the one that is higher on the list is taken.


class Offer(NamedTuple):
    """Parts of an order that could be released now."""

    order: Order  # With the parts that are on offer.
    places: int = 1  # That it would take on the floor.
    listed: int = 0  # The parts that the daily list has...
    ticked: int = 0  # ...and those of them that the plan has been given already.


class Supply(NamedTuple):
    offers: Sequence[Offer]  # The most pressing first.
    places: int  # That are free on the floor.


class Portion(NamedTuple):
    order: str
    quantity: int
    is_more: bool  # Some of its parts are in the plan already.
    listed: int
    total: int  # To release, with those that were ticked.


class _Trial(NamedTuple):
    offer: Offer
    filling: Filling
    quantity: int


def best_release(filling: Filling, supply: Supply) -> tuple[list[Portion], float]:
    """With the minutes that it gains."""
    evening, before, (offers, places) = filling.evening, _gain(filling), supply
    in_plan = {order.id: order for order in evening.problem.orders}
    fitting = (offer for offer in offers if offer.places <= places and _is_known(evening, offer.order))
    left = {one.order.id: (one, _loads(evening, one.order, in_plan)) for one in _promising(evening, fitting)}
    taken: list[_Trial] = []
    while filling.has_room and len(taken) < (USUAL_ORDERS if _gain(filling) > before else MOST_ORDERS):
        trials = (_tried(filling, offer, loads) for offer, loads in left.values() if offer.places <= places)
        ranked = sorted((one for one in trials if one.quantity), key=lambda one: -(_cut(one.filling) // ALIKE))
        if not ranked or before < _gain(filling) > _gain(ranked[0].filling) - ALIKE:
            break
        best, *others = ranked
        taken.append(best)
        filling, places = best.filling, places - best.offer.places
        left = {one.offer.order.id: left[one.offer.order.id] for one in others[:RUNNERS_UP]}
    portions = [
        Portion(offer.order.id, quantity, offer.order.id in in_plan, offer.listed, offer.ticked + quantity)
        for offer, _, quantity in taken
    ]
    return portions, _gain(filling) - before


def _is_known(evening: Evening, order: Order) -> bool:
    """The plan may be older than a tool or a machine that the order needs, or have found that it cannot go on."""
    machines = evening.problem.all_machines
    return all(entry.order != order.id for entry in evening.plan.unplanned) and all(
        machines[0].tools.keys() >= set(step.tools) and any(can_cut(machine, step) for machine in machines)
        for step in order.operations
    )


def _gain(filling: Filling) -> float:
    """A machine that still stands by day would take loads that were meant for its night."""
    return sum(max(0.0, spindle.gained - spindle.idle) for spindle in filling.spindles.values())


def _cut(filling: Filling) -> float:
    """It grows with every minute that is added, by day or by night."""
    return filling.gain - filling.idle


def _promising(evening: Evening, offers: Iterable[Offer]) -> list[Offer]:
    """Those with which the pallets could hold more, by the estimate that capacity and the proposal go by."""
    steps = (evening.loads[key].operation for key in evening.at_night)
    planned = [NightLoads(step.minutes, 1, step.fixture, 1) for step in steps]

    as_planned = Nights(evening.pool, 1, planned).minutes()

    def helps(offer: Offer) -> bool:
        further = [
            NightLoads(step.minutes, ceil(offer.order.quantity / step.parts_per_load), step.fixture, step.night_setups)
            for step in offer.order.operations
        ]
        return Nights(evening.pool, 1, [*planned, *further]).minutes() > as_planned

    return list(islice(filter(helps, offers), MOST_TRIED))


def _loads(evening: Evening, order: Order, in_plan: dict[str, Order]) -> list[Load]:
    """Of no more parts than the day and the night can take, in the order of the routing."""
    size, minutes = (
        max(step.parts_per_load for step in order.operations),
        sum(step.minutes for step in order.operations),
    )
    at_night = sum(min(step.setups, evening.pool.fixtures.get(step.fixture, 0)) + 1 for step in order.operations)
    idle = sum(spindle.idle for spindle in evening.spindles.values())
    order = replace(order, quantity=min(order.quantity, size * (at_night + ceil(idle / minutes))))
    whole = with_more(in_plan[order.id], order) if order.id in in_plan else order
    known = {step.id for step in whole.operations}
    if not known.issuperset(step.id for step in order.operations):
        return []
    loads = expand(replace(evening.problem, orders=(whole,)))
    return [load for key, load in loads.items() if key not in evening.loads]


def _tried(filling: Filling, offer: Offer, loads: Sequence[Load]) -> _Trial:
    """The day comes first where the operators are short of time, and the night where it needs parts from the day."""
    # Where the plan leaves loads of an operation out of the night, it would leave further ones out too.
    left_out = {key[:2] for key in filling.evening.later}
    filling, lots = filling.with_loads(loads), lots_of(load for load in loads if load.key[:2] not in left_out)
    by_part = sorted(loads, key=lambda load: load.status.parts[-1])
    ways = [filling.filled(lots, displacing=True)[0].with_the_day_filled(by_part)]
    if filling.idle:
        ways.append(filling.with_the_day_filled(by_part).filled(lots, displacing=True)[0])
    filled = max(ways, key=lambda way: (_gain(way), _cut(way)))
    used = [load for load in loads if load.key in filled.made or load.key in filled.added]
    first = min((load.status.parts[0] for load in loads), default=1)
    return _Trial(offer, filled, max((load.status.parts[-1] + 1 - first for load in used), default=0))
