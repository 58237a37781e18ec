"""Moves that cut a sequence of jobs and join the pieces where they share many tools.

Of blind moves on a good sequence, about one in a thousand is accepted. These draw several places for a move, judge
each by a few bit operations, and make only the most promising. Cut `c` lies before the job at place `c`.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as unsigned
from numpy.typing import NDArray

from shopfloor.engine.kernel.compiler import hot, inlined
from shopfloor.engine.kernel.magazine.tool_sets import count_bits
from shopfloor.engine.kernel.moves import Changed, Dice, Items, below, flip, rotate
from shopfloor.engine.switching.kernel.pipes import Words

SIGHT = 4  # How many jobs on either side of a cut are looked at.
SHORTEST_PIECE = 3  # A shorter one would be judged mostly by the jobs it leaves behind.
HOPELESS = -(2**62)


class Joints(NamedTuple):
    tools: Words  # By job.
    # By cut and pair of words: the tools of the nearest job, of the nearest two, and so on up to SIGHT.
    behind: Words
    ahead: Words
    present: NDArray[np.int64]  # By cut: how well its two sides fit now.


def new_joints(tools: Words) -> Joints:
    jobs, words = tools.shape
    behind, ahead = np.zeros((2, jobs + 1, words // 2, 2 * SIGHT), dtype=np.uint64)
    return Joints(tools, behind, ahead, np.zeros(jobs + 1, dtype=np.int64))


@inlined
def fit(side: Words, cut: int, other_side: Words, other_cut: int) -> int:
    shared = 0
    for pair in range(side.shape[1]):
        for word in range(2 * SIGHT):
            shared += count_bits(side[unsigned(cut), pair, word] & other_side[unsigned(other_cut), pair, word])
    return shared


@hot
def survey(joints: Joints, sequence: Items, first: int, end: int) -> None:
    """Looks anew at the cuts within sight of a changed range."""
    tools, behind, ahead, present = joints
    for cut in range(max(0, first - SIGHT + 1), min(len(sequence) + 1, end + SIGHT)):
        for word in range(tools.shape[1]):
            earlier = later = np.uint64(0)
            for step in range(SIGHT):
                if step < cut:
                    earlier |= tools[sequence[cut - 1 - step], word]
                if cut + step < len(sequence):
                    later |= tools[sequence[cut + step], word]
                behind[cut, word // 2, 2 * step + word % 2] = earlier
                ahead[cut, word // 2, 2 * step + word % 2] = later
        present[cut] = fit(behind, cut, ahead, cut)


@hot
def reverse_piece(joints: Joints, sequence: Items, dice: Dice, draws: int) -> Changed:
    _, behind, ahead, present = joints
    best, chosen = HOPELESS, (0, 0)
    for _draw in range(draws):
        one, other = below(dice, len(present)), below(dice, len(present))
        first, end = min(one, other), max(one, other)
        gain = fit(behind, first, behind, end) + fit(ahead, first, ahead, end) - present[first] - present[end]
        if gain > best and end - first >= SHORTEST_PIECE:
            best, chosen = gain, (first, end)
    return flip(sequence, chosen[0], chosen[1])


@hot
def rejoin_pieces(joints: Joints, sequence: Items, dice: Dice, draws: int) -> Changed:
    """Two neighbouring pieces trade places, as they are or with one of them reversed, or both turn where they lie."""
    _, behind, ahead, present = joints
    way = below(dice, 4)
    best, chosen = HOPELESS, (0, 0, 0)
    for _draw in range(draws):
        one, two, three = below(dice, len(present)), below(dice, len(present)), below(dice, len(present))
        first, end = min(one, two, three), max(one, two, three)
        middle = one + two + three - first - end
        if min(middle - first, end - middle) < SHORTEST_PIECE:
            continue
        if way == 0:
            gain = fit(behind, first, ahead, middle) + fit(behind, end, ahead, first) + fit(behind, middle, ahead, end)
        elif way == 1:
            gain = fit(behind, first, behind, end) + fit(ahead, middle, ahead, first) + fit(behind, middle, ahead, end)
        elif way == 2:
            gain = fit(behind, first, ahead, middle) + fit(behind, end, behind, middle) + fit(ahead, first, ahead, end)
        else:
            gain = fit(behind, first, behind, middle) + fit(ahead, first, behind, end) + fit(ahead, middle, ahead, end)
        gain -= present[first] + present[middle] + present[end]
        if gain > best:
            best, chosen = gain, (first, middle, end)
    first, middle, end = chosen
    if way != 1:
        flip(sequence, middle, end)
    if way != 2:
        flip(sequence, first, middle)
    if way != 3:
        flip(sequence, first, end)
    return first, end


@hot
def move_job(joints: Joints, sequence: Items, dice: Dice, draws: int) -> Changed:
    """Puts a job between two others with which it shares more tools than they do with each other."""
    tools, behind, ahead, present = joints
    place = below(dice, len(sequence))
    job = sequence[place]
    best, chosen = HOPELESS, place
    for _draw in range(draws):
        cut = below(dice, len(present))
        gain = 0
        for pair in range(behind.shape[1]):
            for word in range(2):
                own = tools[job, 2 * pair + word]
                left, right = behind[unsigned(cut), pair, word], ahead[unsigned(cut), pair, word]
                gain += 3 * (count_bits(own & left) + count_bits(own & right)) - 2 * count_bits(left & right)
        if gain > best and not place <= cut <= place + 1:
            best, chosen = gain, cut
    if chosen <= place:
        return rotate(sequence, chosen, place, place + 1)
    return rotate(sequence, place, place + 1, chosen)
