"""The classic tool-switching problem as a cost function for the annealing loop."""

from typing import NamedTuple

from shopfloor.engine.kernel.compiler import hot, inlined
from shopfloor.engine.kernel.moves import Changed, Dice, Items, move_block, reverse, swap, uniform
from shopfloor.engine.kernel.searching.anneal import Chain, anneal
from shopfloor.engine.switching.kernel.joints import Joints, move_job, rejoin_pieces, reverse_piece, survey
from shopfloor.engine.switching.kernel.pipes import Pipes, count_switches


class SwitchingModel(NamedTuple):
    pipes: Pipes
    joints: Joints


@inlined
def propose(model: SwitchingModel, candidate: Items, dice: Dice) -> Changed:
    jobs = len(candidate)
    draws = 2 + jobs // 10  # Pricing a move takes time in proportion to the jobs, and so may choosing it.
    kind = uniform(dice)
    if kind < 0.5:
        return move_job(model.joints, candidate, dice, draws)
    if kind < 0.7:
        return reverse_piece(model.joints, candidate, dice, 2 * draws)
    if kind < 0.88:
        return rejoin_pieces(model.joints, candidate, dice, 4 * draws)
    # Blind moves reach what the judged ones never favour.
    if kind < 0.92:
        return reverse(candidate, dice, 4)
    if kind < 0.96:
        return move_block(candidate, dice, jobs, 3)
    return swap(candidate, dice, jobs)


@inlined
def price(model: SwitchingModel, candidate: Items, first: int, end: int, limit: float) -> float:
    return float(count_switches(model.pipes, candidate, first, end, False))


@hot
def accept(model: SwitchingModel, candidate: Items, first: int, end: int) -> None:
    count_switches(model.pipes, candidate, first, end, True)
    survey(model.joints, candidate, first, end)


@hot
def burst(model: SwitchingModel, chain: Chain, temperature: float, moves: int) -> None:
    anneal(model, chain, temperature, moves, propose, price, accept)
