"""Rule 5 of the validator: plays a plan's tool tasks and loads through the magazine."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import inf

from shopfloor.engine.model.loads import Load
from shopfloor.engine.model.plan import Plan, PlannedLoad, Task, TaskKind
from shopfloor.engine.model.problem import LoadKey, LoadState, Problem, Tool
from shopfloor.engine.model.timetable import Stretch, Timetable

LIFE_TOLERANCE = 1e-6


def magazine_faults(problem: Problem, plan: Plan, loads: Mapping[LoadKey, Load], timetable: Timetable) -> Iterator[str]:
    magazine = _Magazine(problem, timetable)
    # The sort is stable: at one instant tasks keep their listed order and go before the load that starts then.
    events: list[Task | PlannedLoad] = [*plan.tasks, *plan.loads]
    running = {key for key, load in loads.items() if load.status.state is LoadState.RUNNING}
    for key in running:
        magazine.cutting_until.update(dict.fromkeys(loads[key].operation.tools, timetable.machine_free))
    for task in plan.tasks:
        if task.kind is TaskKind.PREPARE_TOOL:
            magazine.preparations[task.tool].append(timetable.stretch(task))
    for event in sorted(events, key=timetable.stretch):
        if isinstance(event, PlannedLoad):
            if event.key not in running:
                yield from magazine.cut(loads[event.key], *timetable.stretch(event))
        elif event.kind is TaskKind.CHANGE_TOOL:
            yield from magazine.change(event)
        elif event.kind is TaskKind.REFURBISH_TOOL:
            yield from magazine.refurbish(event)


def full_life(tool: Tool) -> float:
    """The cutting minutes in a fresh tool and its sister copies."""
    return inf if tool.life_minutes is None else tool.life_minutes * tool.copies


def life_at_start(tool: Tool) -> float:
    return full_life(tool) if tool.life_left is None or tool.life_minutes is None else tool.life_left


class _Magazine:
    def __init__(self, problem: Problem, timetable: Timetable) -> None:
        self.problem, self.timetable = problem, timetable
        self.tools = {tool.id: tool for tool in problem.tools}
        self.usable_from = dict.fromkeys(problem.magazine, -inf)  # Its keys are the resident tools.
        self.life = {tool: life_at_start(self.tools[tool]) for tool in problem.magazine}
        self.cutting_until: dict[str, float] = {}
        self.left_at: dict[str, float] = {}
        self.preparations: dict[str, list[Stretch]] = defaultdict(list, {tool: [(0, 0)] for tool in problem.prepared})

    def cut(self, load: Load, start: float, end: float) -> Iterator[str]:
        for tool in load.operation.tools:
            if self.usable_from.get(tool, inf) > start:
                yield f"{load.key} lacks tool {tool}"
                continue
            if self.tools[tool].out_of_service:
                yield f"{load.key} uses tool {tool}, which is out of service"
            self.cutting_until[tool] = end
            wear = load.operation.tool_minutes.get(tool, 0)
            self.life[tool] -= wear
            if wear and self.life[tool] < -LIFE_TOLERANCE:
                yield f"{load.key} cuts with tool {tool} beyond its life"

    def change(self, task: Task) -> Iterator[str]:
        start, end = self.timetable.stretch(task)
        when = task.start.isoformat()
        for tool in task.remove:
            if not self._is_idle(tool, start) or self.tools[tool].permanent:
                yield f"tool {tool} cannot be removed at {when}"
            self.usable_from.pop(tool, None)
            self.left_at[tool] = end
        if task.tool in self.usable_from or task.tool not in self.tools:
            yield f"tool {task.tool} cannot be inserted at {when}"
            return
        if not self._take_preparation(task.tool, start) and self.problem.task_minutes.prepare_tool:
            yield f"tool {task.tool} is inserted unprepared at {when}"
        self._renew(task.tool, end)
        if sum(self.tools[tool].total_slots for tool in self.usable_from) > self.problem.magazine_slots:
            yield f"the magazine overflows at {when}"

    def refurbish(self, task: Task) -> Iterator[str]:
        start, end = self.timetable.stretch(task)
        if self._is_idle(task.tool, start):
            self._renew(task.tool, end)
        else:
            yield f"tool {task.tool} is not idle in the magazine to be refurbished at {task.start.isoformat()}"

    def _is_idle(self, tool: str, minute: float) -> bool:
        return max(self.usable_from.get(tool, inf), self.cutting_until.get(tool, -inf)) <= minute

    def _renew(self, tool: str, minute: float) -> None:
        self.usable_from[tool] = minute
        self.life[tool] = full_life(self.tools[tool])

    def _take_preparation(self, tool: str, minute: float) -> bool:
        for start, end in sorted(self.preparations[tool]):
            if start >= self.left_at.get(tool, 0) and end <= minute:
                self.preparations[tool].remove((start, end))
                return True
        return False
