"""The annealing loop that every cost function shares.

A cost function is a named tuple of arrays, its model, with three compiled functions:

`propose(model, candidate, dice) -> (first, end)`
    Changes `candidate[first:end]` in place, usually by one of `moves`. An empty range passes the turn.
`price(model, candidate, first, end, limit) -> float`
    The cost of the candidate, which equals the last accepted sequence outside that range. Once the cost is sure
    to exceed `limit`, it may give up and return infinity. A new sequence comes with the full range and no limit.
`accept(model, candidate, first, end) -> None`
    The candidate just priced is now the current sequence: keep whatever the next `price` can reuse.

Its own entry point ties them together, so that each cost function is compiled and cached apart from the others:

    @hot
    def burst(model: Model, chain: Chain, temperature: float, moves: int) -> None:
        anneal(model, chain, temperature, moves, propose, price, accept)

`search.Landscape` takes it from there.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from shopfloor.engine.kernel.compiler import inlined, template
from shopfloor.engine.kernel.moves import Changed, Dice, Items, new_dice, uniform

Model = TypeVar("Model")

CURRENT, BEST = 0, 1


class Chain(NamedTuple):
    current: Items
    candidate: Items  # Equals `current` between moves.
    best: Items
    costs: NDArray[np.float64]  # At CURRENT and BEST. The current cost is NaN until the sequence has been priced.
    dice: Dice


def new_chain(start: Items, seed: int) -> Chain:
    return Chain(start.copy(), start.copy(), start.copy(), np.array([math.nan, math.inf]), new_dice(seed))


def restart(chain: Chain, sequence: Items) -> None:
    """Continues from another sequence; the chain's best is kept."""
    chain.current[:] = chain.candidate[:] = sequence
    chain.costs[CURRENT] = math.nan


@inlined
def copy_range(source: Items, target: Items, first: int, end: int) -> None:
    for place in range(first, end):
        target[place] = source[place]


@template
def anneal(
    model: Model,
    chain: Chain,
    temperature: float,
    moves: int,
    propose: Callable[[Model, Items, Dice], Changed],
    price: Callable[[Model, Items, int, int, float], float],
    accept: Callable[[Model, Items, int, int], None],
) -> None:
    """Tries `moves` moves at one temperature. Two short calls do exactly what one long call does."""
    current, candidate, best, costs, dice = chain
    # A new sequence is priced as move -1, so that `price` is compiled into this loop only once.
    for move in range(-1 if math.isnan(costs[CURRENT]) else 0, moves):
        if move < 0:
            first, end, limit = 0, len(candidate), math.inf
        else:
            first, end = propose(model, candidate, dice)
            if first >= end:
                continue
            # Metropolis's rule, drawn beforehand so that pricing can give up early.
            limit = costs[CURRENT] - temperature * math.log(1 - uniform(dice))
        cost = price(model, candidate, first, end, limit)
        if cost > limit:
            copy_range(current, candidate, first, end)
            continue
        accept(model, candidate, first, end)
        copy_range(candidate, current, first, end)
        costs[CURRENT] = cost
        if cost < costs[BEST]:
            costs[BEST] = cost
            copy_range(current, best, 0, len(current))
