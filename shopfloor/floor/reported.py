"""How far a load has been cut, by the runs that its machine has reported."""

from collections.abc import Sequence
from datetime import timedelta

from django.db.models import Q

from planning.models import Load
from shopfloor.models import MachineLink, MachineRun

# Shares of a load's planned minutes.
NEARLY_ALL = 0.9
LEAST_IF_NAMED, LEAST_IF_GUESSED = 0.25, 0.5  # A program that completes sooner may have been a trial.


def runs_of(load: Load) -> list[MachineRun]:
    """Since it was last started. Of one that is not booked as started, those that are taken for it."""
    if load.started_at is None:
        return list(load.machine_runs.filter(certain=False))
    return list(load.machine_runs.filter(Q(end=None) | Q(end__gte=load.started_at)))


def time_spent(load: Load, runs: Sequence[MachineRun]) -> timedelta:
    """It is taken to have cut on through a gap."""
    spent, since = timedelta(), load.started_at
    for run in runs:
        unseen = run.start - since if since and not run.start_seen else timedelta()
        spent, since = spent + run.cut + max(unseen, timedelta()), run.end
    return spent


def seems_through(link: MachineLink, load: Load, runs: Sequence[MachineRun]) -> bool:
    """Where the control says when a program has completed, nothing else counts as that."""
    if not runs or runs[-1].end is None:
        return False
    share = time_spent(load, runs) / load.length
    return share >= LEAST_IF_NAMED if runs[-1].completed else share >= NEARLY_ALL and not link.says_completed
