"""A magazine with named pockets: as arrays going in, and as the pockets and removals of each task coming out."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from planning.rulebook.layout import Stretches
from shopfloor.engine.decoding.steps import LoggedCut, LoggedStep
from shopfloor.engine.decoding.toolbox import Toolbox
from shopfloor.engine.kernel import cell as arrays
from shopfloor.engine.kernel.cell import BLOCKED, CHANGE, MOVE, VACANT, State

EMPTY = -1  # In `since`: before any other, so that empty pockets and those of broken tools are filled first.


class Placing(NamedTuple):
    tool: str
    remove: tuple[str, ...]
    pockets: tuple[int, ...] = ()
    source: int | None = None


class EncodedPockets:
    """The decoder's pockets count from 0, and there are none where the control chooses them."""

    def __init__(self, toolbox: Toolbox) -> None:
        self.toolbox, self.machine, self.rack = toolbox, toolbox.machine, toolbox.machine.rack
        self.named = self.machine.pockets is not None
        self.count = max(1, self.rack.slots + (not self.rack.ring)) if self.named else 0
        tools = toolbox.tools if self.named else []
        self.first_copy = [0, *accumulate(tool.copies for tool in tools)]
        stretches = Stretches(self.machine, toolbox.needed)
        copies = [
            (number, tool.slots, home)
            for number, tool in enumerate(tools)
            for home in stretches.homes.get(tool.id, [-1] * tool.copies)
        ]
        self.arrays = arrays.Pockets(
            copies=np.array(copies, dtype=arrays.COPY),
            first_copy=np.array(self.first_copy, dtype=np.int64),
            stretches=np.array([stretches.of_pocket.get(at + 1, -1) for at in range(self.count)], dtype=np.int64),
        )
        whole_ring = self.rack.ring and not self.rack.blocked
        self.first_pocket = -1 if whole_ring else next(iter(stretches.of_pocket), 1) - 1

    def fill(self, state: State, machine_free: int) -> None:
        """A tool that no load needs counts as gone once it is idle."""
        toolbox = self.toolbox
        state.pockets["holder"][: self.count] = np.where(self.arrays.stretches < 0, BLOCKED, VACANT)
        state.pockets["since"] = EMPTY
        for name, pockets in (self.machine.pockets or {}).items():
            tool, number = toolbox.known[name], toolbox.number.get(name)
            idle = machine_free if name in toolbox.cutting else EMPTY if tool.out_of_service else 0
            for copy, pocket in enumerate(pockets):
                covered = [each - 1 for each in self.rack.covered(tool.slots, pocket)]
                state.pockets[covered] = VACANT if number is None else self.first_copy[number] + copy, idle
                if number is not None:
                    state.covers_from[self.first_copy[number] + copy] = covered[0]
            if number is not None:
                state.use[number] = max(0, idle), name in self.machine.uncut and not tool.permanent

    def placings(self, steps: Sequence[LoggedStep], cuts: Sequence[LoggedCut]) -> dict[LoggedStep, Placing]:
        """For the changes and moves in order of time.

        A move is left out if its tool leaves before it cuts again: the change that wanted its pocket takes it out.
        """

        def cuts_between(tool: str, since: int, until: int) -> bool:
            return any(since <= start < until and tool in tools for start, _, tools in cuts)

        work = [step for step in steps if step.kind in (CHANGE, MOVE)]
        useless = set()
        leaves_at: dict[str, int] = {}
        for step in reversed(work):
            leaves_at |= {self.toolbox.tools[tool].id: step.start for tool in step.takes_out}
            name = self.tool_of(step)
            if step.kind == MOVE and name in leaves_at and not cuts_between(name, step.end, leaves_at[name]):
                useless.add(step)
        rack = _RealPockets(self)
        return {step: rack.carry_out(step) for step in work if step not in useless}

    def tool_of(self, step: LoggedStep) -> str:
        return self.toolbox.tools[self.arrays.copies[step.tool]["tool"] if step.kind == MOVE else step.tool].id


class _RealPockets:
    """What is really in the pockets: a tool stays until its pocket is filled, or until it has to be prepared anew."""

    def __init__(self, layout: EncodedPockets) -> None:
        self.layout, self.rack, self.known = layout, layout.rack, layout.toolbox.known
        self.pockets = {tool: list(pockets) for tool, pockets in (layout.machine.pockets or {}).items()}
        self.holders: dict[int, str] = {}
        for tool in self.pockets:
            self.holders |= dict.fromkeys(self.rack.covered(self.known[tool].slots, *self.pockets[tool]), tool)

    def carry_out(self, step: LoggedStep) -> Placing:
        layout, name = self.layout, self.layout.tool_of(step)
        targets = [self.rack.pocket_from(self.known[name].slots, first + 1) for first in step.spots]
        source = None
        if step.kind == MOVE:
            copy = step.tool - layout.first_copy[layout.toolbox.number[name]]
            source, self.pockets[name][copy] = self.pockets[name][copy], targets[0]
            self._empty(name, [source])
        else:
            self.pockets[name] = targets.copy()
        covered = self.rack.covered(self.known[name].slots, *targets)
        in_the_way = (self.holders[pocket] for pocket in covered if pocket in self.holders)
        evicted = (layout.toolbox.tools[tool].id for tool in step.takes_out)
        leaving = tuple(tool for tool in dict.fromkeys([*in_the_way, *evicted]) if tool in self.pockets)
        for tool in leaving:
            self._empty(tool, self.pockets.pop(tool))
        self.holders |= dict.fromkeys(covered, name)
        return Placing(name, leaving, tuple(targets), source)

    def _empty(self, tool: str, pockets: list[int]) -> None:
        for pocket in self.rack.covered(self.known[tool].slots, *pockets):
            del self.holders[pocket]
