"""Random numbers from a state that each chain owns, so that no result depends on which thread ran it."""

import numpy as np
from numpy.typing import NDArray

from shopfloor.engine.kernel.compiler import inlined

Dice = NDArray[np.uint64]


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
