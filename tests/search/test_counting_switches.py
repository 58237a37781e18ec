import numpy as np
import pytest

from shopfloor.engine.kernel.searching.anneal import BEST, CURRENT, new_chain
from shopfloor.engine.switching import model_of, switches_by_ktns
from shopfloor.engine.switching.kernel.pipes import DEPTH
from shopfloor.engine.switching.kernel.switches import burst
from tests.search.matrices import matrix_of, random_matrix

SHAPES = {
    "one job": (1, 5, 3),
    "two jobs": (2, 6, 4),
    "one slot": (12, 4, 1),
    "tight": (25, 20, 6),
    "two words": (20, 128, 40),
    "five words": (20, 300, 120),
    "roomy": (70, 60, 45, 0, 2),
}


def test_the_first_filling_is_free_and_the_tool_needed_soonest_stays():
    # A and B are the first filling. C replaces B, which is needed later than A, and B comes back.
    assert switches_by_ktns(matrix_of(2, "A", "B", "C", "A", "B"), range(5)) == 2


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize("temperature", [0.3, 100.0])
def test_counting_only_what_a_move_changed_agrees_with_ktns(shape, temperature):
    matrix = random_matrix(*shape)
    model, chain = model_of(matrix), new_chain(np.arange(shape[0], dtype=np.int64), seed=1)
    for _ in range(40):
        burst(model, chain, temperature, 7)
        assert sorted(chain.current) == list(range(shape[0]))
        assert chain.costs[CURRENT] == switches_by_ktns(matrix, chain.current)
    assert chain.costs[BEST] == switches_by_ktns(matrix, chain.best)


def test_the_roomy_shape_looks_further_back_than_a_count_can_resume_from():
    model = model_of(random_matrix(*SHAPES["roomy"]))
    burst(model, new_chain(np.arange(70, dtype=np.int64), seed=1), 1.0, 0)
    assert max(np.arange(70) - model.pipes.barriers) > DEPTH


def test_the_view_of_the_joints_follows_the_moves():
    matrix = random_matrix(30, 150, 40)
    moved, chain = model_of(matrix), new_chain(np.arange(30, dtype=np.int64), seed=1)
    burst(moved, chain, 5.0, 300)
    fresh = model_of(matrix)
    burst(fresh, new_chain(chain.current, seed=1), 5.0, 0)
    np.testing.assert_equal(tuple(moved.joints), tuple(fresh.joints))
