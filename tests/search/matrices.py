"""Tool-switching problems to test with."""

import numpy as np

from shopfloor.engine.annealing.stopping import Stop
from shopfloor.engine.switching import sequence_jobs
from shopfloor.engine.switching.tool_matrix import ToolMatrix


def random_matrix(jobs, tools, capacity, seed=0, most=None):
    """Each job needs from one tool up to `most`, which is the capacity unless given."""
    random = np.random.default_rng(seed)
    sizes = random.integers(1, (most or capacity) + 1, size=jobs)
    return ToolMatrix(np.array([random.permutation(tools) < size for size in sizes]), capacity)


def matrix_of(capacity, *jobs):
    """Each job is a string with a letter for each of its tools."""
    tools = sorted(set("".join(jobs)))
    return ToolMatrix(np.array([[tool in job for tool in tools] for job in jobs], dtype=bool), capacity)


def warm_up():
    sequence_jobs(random_matrix(12, 20, 6), Stop(iterations=1))
