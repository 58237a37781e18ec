"""What work counts for, before a plan has dealt it out to machines that take different minutes over it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from statistics import harmonic_mean

from planning.rulebook.model.machine import may_cut
from planning.rulebook.model.problem import Operation


def minutes_by_machine(step: Operation, machines: Iterable[str]) -> dict[str, float]:
    """For those of them that it may go to."""
    return {name: step.minutes_on(name) for name in machines if may_cut(name, step.machines)}


def machines_by_minutes(usual: float, machines: Collection[str], others: Mapping[str, float]) -> dict[float, list[str]]:
    """An operation's fields as the rows of a routing file have them. No machines stands for all the rest."""
    groups: dict[float, list[str]] = {usual: []}
    for name in machines or [name for name, minutes in others.items() if minutes != usual]:
        groups.setdefault(others.get(name, usual), []).append(name)
    return {minutes: names for minutes, names in groups.items() if names or not machines}


def shared_minutes(step: Operation, machines: Collection[str]) -> float:
    """The spindle time of a load where they all cut such loads for equally long, so that a slow one cuts fewer."""
    if not step.machine_minutes:
        return step.minutes
    each = list(minutes_by_machine(step, machines).values()) or [step.minutes]
    return harmonic_mean(each) if len(set(each)) > 1 else each[0]


def paces(work: Iterable[tuple[Mapping[str, float], int]]) -> dict[str, float]:
    """The hours of the fastest machine that an hour of each is worth, from `minutes_by_machine` and numbers of loads.

    Work that only one can cut tells nothing of that.
    """
    own, fastest = defaultdict[str, float](float), defaultdict[str, float](float)
    for each, loads in work:
        for name, minutes in each.items() if loads and len(each) > 1 else ():
            own[name] += loads * minutes
            fastest[name] += loads * min(each.values())
    return {name: fastest[name] / minutes for name, minutes in own.items()}
