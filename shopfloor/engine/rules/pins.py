"""Puts the loads that the operators pinned at their places in a machine sequence."""

from collections.abc import Iterable, Sequence

from shopfloor.engine.rules.jobs import Job


def extended(sequence: Iterable[Job], proposal: Iterable[Job], pinned: Sequence[Job]) -> list[Job]:
    """The sequence followed by the proposal. `pinned` is in order of place; predecessors come along."""
    placed = dict.fromkeys(sequence)

    def place_pinned() -> None:
        for job in pinned:
            if job not in placed and len(placed) + len(steps := job.with_ancestors(placed)) > (job.pin or 0):
                placed.update(dict.fromkeys(steps))

    place_pinned()
    for job in proposal:
        for step in job.with_ancestors(placed):
            placed[step] = None
            place_pinned()
    return list(placed)
