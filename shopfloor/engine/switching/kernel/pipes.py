"""Counts the tool switches of a sequence of jobs, each tool taking one slot.

A job finds a tool still in the magazine if every job since the tool's last use had a slot to spare for it. Granting
these "pipes" shortest first gives the same count as KTNS (Cherniavskii and Goldengorin, arXiv 2207.02004), and needs
only the sizes of sets. No pipe passes a full magazine, so a job looks back only to the latest one: the barrier.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as unsigned  # As an index, it spares Numba's test for a negative one.
from numpy.typing import NDArray

from shopfloor.engine.kernel.compiler import inlined
from shopfloor.engine.kernel.magazine.tool_sets import count_bits
from shopfloor.engine.kernel.moves import Items

Words = NDArray[np.uint64]  # Sets of tools, each an even number of words.

DEPTH = 32  # Counting can resume after a place whose barrier is nearer than this.


class Pipes(NamedTuple):
    tools: Words  # By job.
    slack: NDArray[np.int32]  # By job: the slots it leaves free.
    # Scratch while counting.
    spare: NDArray[np.int32]  # By place: the free slots that no pipe has taken.
    absent: NDArray[np.int32]  # By place: how many of the present job's tools have not been used since.
    unseen: Words
    # How the count stood after each place of the sequence last kept.
    switches: NDArray[np.int32]
    barriers: NDArray[np.int32]
    spares: NDArray[np.int32]  # By place, and by distance back from it.


def new_pipes(tools: Words, slack: NDArray[np.int32]) -> Pipes:
    jobs, words = tools.shape
    spare, absent, switches, barriers = np.zeros((4, jobs), dtype=np.int32)
    unseen, spares = np.zeros(words, dtype=np.uint64), np.zeros((jobs, DEPTH), dtype=np.int32)
    return Pipes(tools, slack, spare, absent, unseen, switches, barriers, spares)


@inlined
def serve(pipes: Pipes, sequence: Items, place: int, barrier: int) -> tuple[int, int]:
    """Grants the job at `place` its pipes. Returns how many tools it must still insert, and the new barrier."""
    tools, spare, absent, unseen = pipes.tools, pipes.spare, pipes.absent, pipes.unseen
    job = np.uint32(sequence[unsigned(place)])
    low, high = tools[job, 0], tools[job, 1]  # The first 128 tools stay in registers.
    for word in range(2, len(unseen)):
        unseen[word] = tools[job, word]
    inserted, tightest = 0, barrier
    for earlier in range(place - 1, barrier - 1, -1):
        other = np.uint32(sequence[unsigned(earlier)])
        low &= ~tools[other, 0]
        high &= ~tools[other, 1]
        count = count_bits(low) + count_bits(high)
        for word in range(2, len(unseen)):
            unseen[word] &= ~tools[other, word]
            count += count_bits(unseen[word])
        absent[unsigned(earlier)] = count
        short = count - spare[unsigned(earlier)]
        tightest = earlier if short > inserted else tightest
        inserted = max(inserted, short)
    for earlier in range(tightest, place):
        spare[unsigned(earlier)] -= max(0, absent[unsigned(earlier)] - inserted)
    spare[unsigned(place)] = pipes.slack[job]
    return inserted, tightest


@inlined
def resume(pipes: Pipes, sequence: Items, first: int) -> tuple[int, int, int]:
    """Restores the count as it stood shortly before `first`. Returns the next place, the barrier and the switches."""
    place = first - 1
    while place > 0 and place - pipes.barriers[place] >= DEPTH:
        place -= 1
    if place <= 0:
        # The first filling is free: the first job's spare slots count as a credit, not as room for pipes.
        pipes.spare[0] = 0
        return 1, 0, -pipes.slack[sequence[0]]
    barrier = pipes.barriers[place]
    for back in range(place - barrier + 1):
        pipes.spare[unsigned(place - back)] = pipes.spares[unsigned(place), unsigned(back)]
    return place + 1, barrier, pipes.switches[place]


@inlined
def stands_as_kept(pipes: Pipes, place: int, barrier: int) -> bool:
    if barrier != pipes.barriers[place] or place - barrier >= DEPTH:
        return False
    differences = 0
    for back in range(place - barrier + 1):
        differences |= pipes.spare[unsigned(place - back)] ^ pipes.spares[unsigned(place), unsigned(back)]
    return differences == 0


@inlined
def count_switches(pipes: Pipes, sequence: Items, first: int, end: int, keep: bool) -> int:
    """For a sequence that differs from the one last kept only in `[first:end]`; `keep` makes it that one."""
    start, barrier, switches = resume(pipes, sequence, first)
    for place in range(start, len(sequence)):
        inserted, barrier = serve(pipes, sequence, place, barrier)
        switches += inserted
        if barrier >= end and stands_as_kept(pipes, place, barrier):
            # The change is forgotten, so the rest costs what it did.
            difference = switches - pipes.switches[place]
            switches = pipes.switches[len(sequence) - 1] + difference
            for later in range(place, len(sequence) if keep else place):
                pipes.switches[later] += difference
            break
        if keep:
            pipes.switches[place], pipes.barriers[place] = switches, barrier
            for back in range(min(place - barrier + 1, DEPTH)):
                pipes.spares[unsigned(place), unsigned(back)] = pipes.spare[unsigned(place - back)]
    return max(switches, 0)
