from itertools import permutations

import numpy as np
import pytest

from shopfloor.engine.kernel.moves import insert, move_block, new_dice, reverse, swap

MOVES = {
    "swap": swap,
    "insert": insert,
    "reverse": reverse,
    "block": lambda sequence, dice, reach: move_block(sequence, dice, reach, 3),
}
each_move = pytest.mark.parametrize("move", MOVES.values(), ids=MOVES)


@each_move
def test_a_move_changes_exactly_the_range_it_names_and_keeps_within_reach(move):
    dice = new_dice(1)
    for _ in range(200):
        sequence = np.arange(20, dtype=np.int64)
        first, end = move(sequence, dice, 5)
        changed = np.flatnonzero(sequence != np.arange(20))
        assert (changed[0], changed[-1]) == (first, end - 1)
        assert end - 1 - first <= 5
        assert sorted(sequence) == list(range(20))


@each_move
def test_a_move_alone_reaches_every_order(move):
    sequence, dice, seen = np.arange(4, dtype=np.int64), new_dice(2), set()
    for _ in range(1000):
        move(sequence, dice, 4)
        seen.add(tuple(sequence))
    assert seen == set(permutations(range(4)))


@each_move
@pytest.mark.parametrize("length", [0, 1])
def test_under_two_items_there_is_nothing_to_move(move, length):
    assert move(np.arange(length, dtype=np.int64), new_dice(3), 5) == (0, 0)
