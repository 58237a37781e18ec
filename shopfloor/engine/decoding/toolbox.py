"""The tools that matter to the timing, numbered."""

from collections.abc import Iterable, Sequence

import numpy as np

from shopfloor.engine.checks.magazine_rule import LIFE_TOLERANCE, full_life
from shopfloor.engine.kernel.cell import ToolSets
from shopfloor.engine.model.loads import Load
from shopfloor.engine.model.problem import Problem, ProblemError


class Toolbox:
    """Leaves out what no load needs, and the permanent tools that are resident and do not wear."""

    def __init__(self, problem: Problem, to_cut: Sequence[Load], running: Load | None) -> None:
        self.known = {tool.id: tool for tool in problem.tools}
        self.standing = {tool for tool in problem.magazine if self.known[tool].permanent}
        self.room = problem.magazine_slots - self.slots(self.standing)
        operations = {load.key[:2]: load for load in to_cut}.values()
        for load in operations:
            self._check(load)
        self.needed = {tool for load in operations for tool in load.operation.tools}
        self.cutting = set(running.operation.tools if running else ()) & set(problem.magazine)
        worn = {tool for load in operations for tool, minutes in load.operation.tool_minutes.items() if minutes}
        self.wearing = sorted(tool for tool in worn if self.known[tool].life_minutes is not None)
        ids = [*self.wearing, *sorted(self.needed - self.standing - set(self.wearing))]
        self.tools = [self.known[tool] for tool in ids]
        self.number = {tool: index for index, tool in enumerate(ids)}
        self.words = len(ids) // 64 + 1

    def slots(self, tools: Iterable[str]) -> int:
        return sum(self.known[tool].total_slots for tool in tools)

    def bits(self, tools: Iterable[str]) -> ToolSets:
        whole = sum(1 << self.number[tool] for tool in tools if tool in self.number)
        return np.array([whole >> 64 * word & (2**64 - 1) for word in range(self.words)], dtype=np.uint64)

    def _check(self, load: Load) -> None:
        for name in load.operation.tools:
            tool = self.known.get(name)
            if tool is None or tool.out_of_service:
                raise ProblemError(f"Load {load.key} needs tool {name}, which is unknown or out of service.")
            if load.operation.tool_minutes.get(name, 0) > full_life(tool) + LIFE_TOLERANCE:
                raise ProblemError(f"Load {load.key} cuts longer with tool {name} than a fresh one lasts.")
        if self.slots(set(load.operation.tools) - self.standing) > self.room:
            raise ProblemError(f"The tools of load {load.key} do not fit in the magazine.")
