"""The tools that matter to the timing, numbered."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from planning.rulebook.model.loads import Load
from planning.rulebook.model.machine import Machine
from planning.rulebook.model.pool import can_cut
from planning.rulebook.model.problem import ProblemError
from planning.rulebook.model.tool_life import LIFE_TOLERANCE, full_life, wear_of
from shopfloor.engine.kernel.cell import ToolSets


class Numbering(NamedTuple):
    """The same for all machines. The tools that wear come first."""

    ids: list[str]
    wearing: list[str]
    wear: Mapping[tuple[str, str], Mapping[str, float]]  # By order and operation.

    @classmethod
    def of(cls, machines: Iterable[Machine], to_cut: Sequence[Load]) -> "Numbering":
        """Leaves out what no load needs. Resident permanent tools count only if they wear, or may have to be moved."""
        operations = {load.key[:2]: load.operation for load in to_cut}
        handled: set[str] = set()
        for machine in machines:
            known = machine.tools
            standing = {tool for tool in machine.magazine if known[tool].permanent}
            needed = {tool for step in operations.values() if can_cut(machine, step) for tool in step.tools}
            handled |= needed - standing if machine.pockets is None else needed | standing
        wear = {key: wear_of(step, known) for key, step in operations.items()}
        wearing = sorted(set().union(*wear.values()))
        return cls([*wearing, *sorted(handled.difference(wearing) & known.keys())], wearing, wear)


class Toolbox:
    """Of one machine. `to_cut` are the loads that it may be given."""

    def __init__(self, machine: Machine, numbering: Numbering, to_cut: Sequence[Load], running: Sequence[Load]) -> None:
        self.machine, self.known = machine, machine.tools
        self.standing = {tool for tool in machine.magazine if self.known[tool].permanent}
        self.room = self.machine.rack.room - self.slots(self.standing)
        operations = {load.key[:2]: load for load in to_cut}.values()
        for load in operations:
            self._check(load)
        self.needed = {tool for load in operations for tool in load.operation.tools}
        self.cutting = {tool for load in running for tool in load.operation.tools} & set(machine.magazine)
        self.wearing = numbering.wearing
        self.tools = [self.known[tool] for tool in numbering.ids]
        self.number = {tool: index for index, tool in enumerate(numbering.ids)}
        self.words = len(self.tools) // 64 + 1

    def slots(self, tools: Iterable[str]) -> int:
        return sum(self.known[tool].total_slots for tool in tools)

    def bits(self, tools: Iterable[str]) -> ToolSets:
        whole = sum(1 << self.number[tool] for tool in tools if tool in self.number)
        return np.array([whole >> 64 * word & (2**64 - 1) for word in range(self.words)], dtype=np.uint64)

    def _check(self, load: Load) -> None:
        wear = wear_of(load.operation, self.known)
        for name in load.operation.tools:
            tool = self.known.get(name)
            if tool is None or tool.out_of_service:
                raise ProblemError(f"Load {load.key} needs tool {name}, which is unknown or out of service.")
            if wear.get(name, 0) > full_life(tool) + LIFE_TOLERANCE:
                raise ProblemError(f"Load {load.key} cuts longer with tool {name} than a fresh one lasts.")
        if self.slots(set(load.operation.tools) - self.standing) > self.room:
            raise ProblemError(f"The tools of load {load.key} do not fit in the magazine.")
