"""The classic tool-switching problem: order plain jobs so that the fewest tools are exchanged."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shopfloor.engine.annealing.search import Landscape, search
from shopfloor.engine.annealing.stopping import OnProgress, Stop
from shopfloor.engine.ktns import Magazine
from shopfloor.engine.switching.kernel.joints import new_joints
from shopfloor.engine.switching.kernel.pipes import Words, new_pipes
from shopfloor.engine.switching.kernel.switches import SwitchingModel, burst
from shopfloor.engine.switching.tool_matrix import ToolMatrix

HOT, COLD = 0.7, 0.15  # In switches.
MOVES_PER_PAIR_OF_JOBS = 100  # Beyond this, more chains do better than slower cooling.


@dataclass(frozen=True)
class JobSequence:
    jobs: tuple[int, ...]  # Counted from 0.
    switches: int  # The first filling of the magazine is free.
    bound: int  # No sequence has fewer.


def sequence_jobs(
    matrix: ToolMatrix, stop: Stop, seed: int = 0, on_progress: OnProgress | None = None, threads: int | None = None
) -> JobSequence:
    needs = matrix.needs[:, matrix.needs.any(axis=0)]
    bound = max(0, needs.shape[1] - matrix.capacity)
    if bound == 0:
        return JobSequence(tuple(range(len(needs))), 0, 0)
    families = _families(_as_words(needs))
    heads = ToolMatrix(needs[[family[0] for family in families]], matrix.capacity)
    landscape = Landscape(
        burst,
        lambda: model_of(heads),
        starts=[range(len(families)), _most_alike_next(_as_words(heads.needs))],
        hot=HOT,
        cold=COLD,
        bound=bound,
        moves_per_chain=MOVES_PER_PAIR_OF_JOBS * len(families) ** 2,
    )
    found = search(landscape, stop, seed, on_progress, threads)
    return JobSequence(tuple(job for head in found.sequence for job in families[head]), int(found.cost), bound)


def switches_by_ktns(matrix: ToolMatrix, jobs: Sequence[int]) -> int:
    """Counts a given sequence on plain sets, which shares nothing with the search."""
    needs = [set(map(str, np.flatnonzero(matrix.needs[job]))) for job in jobs]
    magazine = Magazine(matrix.capacity, {tool: 1 for needed in needs for tool in needed})
    return max(0, magazine.insertions(set(), needs) - matrix.capacity)


def model_of(matrix: ToolMatrix) -> SwitchingModel:
    tools, slack = _as_words(matrix.needs), (matrix.capacity - matrix.needs.sum(axis=1)).astype(np.int32)
    return SwitchingModel(new_pipes(tools, slack), new_joints(tools))


def _as_words(needs: NDArray[np.bool_]) -> Words:
    padded = np.pad(needs, ((0, 0), (0, -needs.shape[1] % 128)))
    return np.ascontiguousarray(np.packbits(padded, axis=1)).view(np.uint64)


def _families(tools: Words) -> list[list[int]]:
    """A job that needs only tools of another job follows it at no cost, and so stays out of the search."""
    families: dict[int, list[int]] = {}
    for job in np.argsort(-np.bitwise_count(tools).sum(axis=1, dtype=int), kind="stable").tolist():
        heads = list(families)
        covering = np.flatnonzero(~(tools[job] & ~tools[heads]).any(axis=1))
        families.setdefault(heads[covering[0]] if len(covering) else job, []).append(job)
    return sorted(families.values())


def _most_alike_next(tools: Words) -> list[int]:
    """A greedy start, which matters where the jobs are too many for the time."""
    order, left = [0], np.arange(1, len(tools))
    while len(left):
        nearest = np.bitwise_count(tools[left] ^ tools[order[-1]]).sum(axis=1).argmin()
        order.append(int(left[nearest]))
        left = np.delete(left, nearest)
    return order
