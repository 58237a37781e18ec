"""Changes to a sequence, made in place. Each returns `(first, end)`: only `sequence[first:end]` may differ.

`reach` is the farthest that a random move carries an item. A sequence of under two items is left as it is.
"""

import numpy as np
from numpy.typing import NDArray

from shopfloor.engine.kernel.compiler import hot, inlined
from shopfloor.engine.kernel.searching.chance import Dice, below

Items = NDArray[np.int32]
Changed = tuple[int, int]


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
