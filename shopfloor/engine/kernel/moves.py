"""Random numbers, and changes to a sequence that are made in place.

Each change returns `(first, end)`: only `sequence[first:end]` may differ. `reach` is the farthest that a random one
carries an item. A sequence of under two items is left as it is.
"""

import numpy as np
from numpy.typing import NDArray

from shopfloor.engine.kernel.compiler import hot, inlined

Dice = NDArray[np.uint64]
Items = NDArray[np.int64]
Changed = tuple[int, int]


def new_dice(seed: int) -> Dice:
    # Only the first word is used; the rest keeps the states of two threads off one cache line.
    return np.full(16, seed % 2**64, dtype=np.uint64)


@inlined
def uniform(dice: Dice) -> float:
    """From 0 up to but excluding 1, by SplitMix64 (Steele, Lea and Flood 2014)."""
    dice[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = dice[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return float(np.int64(bits >> np.uint64(11))) / 2.0**53


@inlined
def below(dice: Dice, count: int) -> int:
    return int(uniform(dice) * count)


@inlined
def flip(sequence: Items, first: int, end: int) -> Changed:
    for step in range((end - first) // 2):
        left, right = first + step, end - 1 - step
        sequence[left], sequence[right] = sequence[right], sequence[left]
    return first, end


@hot
def rotate(sequence: Items, first: int, middle: int, end: int) -> Changed:
    """Lets the neighbouring blocks `[first:middle]` and `[middle:end]` trade places."""
    flip(sequence, first, middle)
    flip(sequence, middle, end)
    return flip(sequence, first, end)


@inlined
def pick_range(dice: Dice, length: int, reach: int) -> Changed:
    """From a random place to another one, at most `reach` away."""
    if length < 2:
        return 0, 0
    one = below(dice, length)
    lowest, highest = max(0, one - reach), min(length - 1, one + reach)
    other = lowest + below(dice, highest - lowest)
    return (other, one + 1) if other < one else (one, other + 2)


@hot
def swap(sequence: Items, dice: Dice, reach: int) -> Changed:
    first, end = pick_range(dice, len(sequence), reach)
    if first < end:
        sequence[first], sequence[end - 1] = sequence[end - 1], sequence[first]
    return first, end


@hot
def reverse(sequence: Items, dice: Dice, reach: int) -> Changed:
    first, end = pick_range(dice, len(sequence), reach)
    return flip(sequence, first, end)


@hot
def move_block(sequence: Items, dice: Dice, reach: int, longest: int) -> Changed:
    """Carries up to `longest` neighbours forwards or backwards, in their order."""
    first, end = pick_range(dice, len(sequence), reach)
    if first == end:
        return first, end
    size = 1 + below(dice, min(longest, end - first - 1))
    return rotate(sequence, first, first + size if below(dice, 2) else end - size, end)


@inlined
def insert(sequence: Items, dice: Dice, reach: int) -> Changed:
    return move_block(sequence, dice, reach, 1)
