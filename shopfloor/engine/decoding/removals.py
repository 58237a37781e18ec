"""Names the tools that each change takes out. The decoder only knows that their slots were vacant."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from planning.rulebook.model.problem import Tool
from shopfloor.engine.decoding.centres import MachiningCentre
from shopfloor.engine.decoding.steps import LoggedCut, LoggedStep
from shopfloor.engine.kernel.cell import CHANGE, PREPARE, RELEASE


@dataclass(eq=False)
class _Leaver:
    tool: Tool
    idle: int  # From when it may leave.
    last_chance: float = inf  # The last change that can take it out before it is prepared again.


def removals(
    centre: MachiningCentre, cuts: Sequence[LoggedCut], steps: list[LoggedStep]
) -> dict[LoggedStep, tuple[str, ...]]:
    """For the loads and steps of one machine."""
    toolbox = centre.toolbox
    changes = sorted((step for step in steps if step.kind == CHANGE), key=lambda step: step.start)
    waiting = [*_finished(centre, cuts), *_evicted(centre, steps, changes)]
    waiting.sort(key=lambda leaver: leaver.idle, reverse=True)
    idle: list[_Leaver] = []
    free = toolbox.machine.rack.room - toolbox.slots(centre.machine.magazine)
    removed = {}
    for index, change in enumerate(changes):
        while waiting and waiting[-1].idle <= change.start:
            idle.append(waiting.pop())
        free -= toolbox.tools[change.tool].total_slots
        leaving = _choose(idle, index, -free)
        free += sum(leaver.tool.total_slots for leaver in leaving)
        idle = [leaver for leaver in idle if leaver not in leaving]
        removed[change] = tuple(leaver.tool.id for leaver in leaving)
    return removed


def _choose(idle: list[_Leaver], change: int, short: int) -> list[_Leaver]:
    """Tools that come back go in the order in which they must; of the rest, broken ones first and then the best fit."""
    due = [leaver for leaver in idle if leaver.last_chance <= change]
    short -= sum(leaver.tool.total_slots for leaver in due)
    chosen: list[_Leaver] = []

    def turn(leaver: _Leaver) -> tuple[bool, float, int]:
        return not leaver.tool.out_of_service, leaver.last_chance, abs(leaver.tool.total_slots - short)

    while short > 0:
        chosen.append(min((leaver for leaver in idle if leaver not in due and leaver not in chosen), key=turn))
        short -= chosen[-1].tool.total_slots
    for leaver in chosen[::-1]:
        if leaver.tool.total_slots <= -short:
            chosen.remove(leaver)
            short += leaver.tool.total_slots
    return due + chosen


def _finished(centre: MachiningCentre, cuts: Sequence[LoggedCut]) -> list[_Leaver]:
    """Every tool may leave after its last cut."""
    last_cut = dict.fromkeys(centre.machine.magazine, 0)
    last_cut.update(dict.fromkeys(sorted(centre.toolbox.cutting), centre.free))
    for _, end, tools in cuts:
        for tool in tools:
            last_cut[tool] = max(end, last_cut.get(tool, 0))
    known = centre.toolbox.known
    return [_Leaver(known[tool], end) for tool, end in last_cut.items() if not known[tool].permanent]


def _evicted(centre: MachiningCentre, steps: list[LoggedStep], changes: list[LoggedStep]) -> list[_Leaver]:
    ends = [change.end for change in changes]
    turn = {change: index for index, change in enumerate(changes)}
    away: dict[int, _Leaver] = {}
    leavers = []
    for step in steps:
        if step.kind == RELEASE:
            away[step.tool] = _Leaver(centre.toolbox.tools[step.tool], step.start)
            leavers.append(away[step.tool])
        elif step.kind == PREPARE and step.tool in away:
            away[step.tool].last_chance = bisect_right(ends, step.start) - 1
        elif step.kind == CHANGE and (leaver := away.pop(step.tool, None)):
            leaver.last_chance = min(leaver.last_chance, turn[step] - 1)
    return leavers
