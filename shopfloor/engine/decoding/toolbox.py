"""The tools that matter to the timing, numbered."""

from collections.abc import Iterable, Sequence

import numpy as np

from shopfloor.engine.kernel.cell import ToolSets
from shopfloor.engine.model.loads import Load
from shopfloor.engine.model.machine import Machine
from shopfloor.engine.model.problem import Problem, ProblemError
from shopfloor.engine.model.tool_life import LIFE_TOLERANCE, full_life, wear_of


class Toolbox:
    """Leaves out what no load needs. Resident permanent tools count only if they wear, or may have to be moved."""

    def __init__(self, problem: Problem, to_cut: Sequence[Load], running: Load | None) -> None:
        self.known = {tool.id: tool for tool in problem.tools}
        self.machine = Machine.of(problem)
        self.standing = {tool for tool in problem.magazine if self.known[tool].permanent}
        self.room = self.machine.rack.room - self.slots(self.standing)
        operations = {load.key[:2]: load for load in to_cut}.values()
        for load in operations:
            self._check(load)
        self.needed = {tool for load in operations for tool in load.operation.tools}
        self.cutting = set(running.operation.tools if running else ()) & set(problem.magazine)
        self.wear = {load.key[:2]: wear_of(load.operation, self.known) for load in operations}
        self.wearing = sorted(set().union(*self.wear.values()))
        handled = self.needed - self.standing if self.machine.pockets is None else self.needed | self.standing
        ids = [*self.wearing, *sorted(handled.difference(self.wearing))]
        self.tools = [self.known[tool] for tool in ids]
        self.number = {tool: index for index, tool in enumerate(ids)}
        self.words = len(ids) // 64 + 1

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
