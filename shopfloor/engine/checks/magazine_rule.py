"""Rule 5 of the validator: plays a plan's tool tasks and loads through the magazine."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import inf

from planning.rulebook.model.loads import Load
from planning.rulebook.model.machine import Machine, copy_pockets
from planning.rulebook.model.plan import AT_THE_MAGAZINE, Plan, PlannedLoad, Task, TaskKind
from planning.rulebook.model.problem import LoadKey, LoadState, Problem
from planning.rulebook.model.timetable import Stretch, Timetable
from planning.rulebook.model.tool_life import LIFE_TOLERANCE, full_life, life_at_start, wear_of

__all__ = ["LIFE_TOLERANCE", "full_life", "life_at_start", "magazine_faults"]


class _PocketRule:
    """The part of rule 5 that knows neighbours: every copy of a tool goes into pockets that exist and are empty."""

    def __init__(self, machine: Machine) -> None:
        self.rack, self.tools, self.named = machine.rack, machine.tools, machine.pockets is not None
        self.of_tool = {tool: list(pockets) for tool, pockets in (machine.pockets or {}).items()}
        self.holders = {at: tool for tool, pockets in self.of_tool.items() for at in self._covered(tool, *pockets)}

    def remove(self, tool: str) -> None:
        for pocket in self.of_tool.pop(tool, ()):
            self._vacate(tool, pocket)

    def insert(self, task: Task) -> Iterator[str]:
        if not self.named:
            return
        tool = self.tools[task.tool]
        pockets = () if task.pocket is None else copy_pockets(self.rack, tool, task.pocket, task.sister_pockets)
        if len(pockets) != tool.copies:
            yield f"tool {tool.id} is inserted at {task.start.isoformat()} without a pocket for each copy"
        for pocket in pockets:
            yield from self._put(task, pocket)

    def move(self, task: Task) -> Iterator[str]:
        copies = self.of_tool.get(task.tool, [])
        source = task.from_pocket or next(iter(copies), None)
        if task.pocket is None or source is None or source not in copies:
            yield f"tool {task.tool} is moved at {task.start.isoformat()}, but not from its pocket to another"
            return
        copies.remove(source)
        self._vacate(task.tool, source)
        yield from self._put(task, task.pocket)

    def _put(self, task: Task, pocket: int) -> Iterator[str]:
        covered = self._covered(task.tool, pocket)
        in_the_way = (f"hit tool {self.holders[each]}" for each in covered if each in self.holders)
        if fault := self.rack.fault(self.tools[task.tool].slots, pocket) or next(in_the_way, ""):
            yield f"tool {task.tool} in pocket {pocket} would {fault} at {task.start.isoformat()}"
        self.of_tool.setdefault(task.tool, []).append(pocket)
        self.holders |= dict.fromkeys(covered, task.tool)

    def _vacate(self, tool: str, pocket: int) -> None:
        for covered in self._covered(tool, pocket):
            self.holders.pop(covered, None)

    def _covered(self, tool: str, *pockets: int) -> list[int]:
        return self.rack.covered(self.tools[tool].slots, *pockets)


def magazine_faults(
    problem: Problem,
    plan: Plan,
    loads: Mapping[LoadKey, Load],
    timetable: Timetable,
    foresight: bool = True,
    machine: Machine | None = None,
) -> Iterator[str]:
    """The plan, the loads and the timetable are those of `machine`, which by default is the first."""
    magazine = _MagazineRule(problem, machine or problem.all_machines[0], timetable, foresight)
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
        elif event.kind in AT_THE_MAGAZINE:
            yield from magazine.work(event)


class _MagazineRule:
    def __init__(self, problem: Problem, machine: Machine, timetable: Timetable, foresight: bool) -> None:
        self.problem, self.timetable, self.foresight = problem, timetable, foresight
        self.machine, self.tools, self.pockets = machine, machine.tools, _PocketRule(machine)
        self.uncut = {tool for tool in self.machine.uncut if not self.tools[tool].permanent}
        self.moved: set[str] = set()  # And not cut with since.
        self.spindle_until, self.work_until = timetable.machine_free, 0.0
        self.usable_from = dict.fromkeys(machine.magazine, -inf)  # Its keys are the resident tools.
        self.life = {tool: life_at_start(self.tools[tool]) for tool in machine.magazine}
        self.cutting_until: dict[str, float] = {}
        self.left_at: dict[str, float] = {}
        self.preparations: dict[str, list[Stretch]] = defaultdict(list, {tool: [(0, 0)] for tool in machine.prepared})

    def cut(self, load: Load, start: float, end: float) -> Iterator[str]:
        if self.machine.stops_for_changes and self.work_until > start:
            yield f"{load.key} starts during work at the magazine, for which the machine must stop"
        self.spindle_until = max(self.spindle_until, end)
        self.uncut.difference_update(load.operation.tools)
        self.moved.difference_update(load.operation.tools)
        wears = wear_of(load.operation, self.tools)
        for tool in load.operation.tools:
            if self.usable_from.get(tool, inf) > start:
                yield f"{load.key} lacks tool {tool}"
                continue
            if self.tools[tool].out_of_service:
                yield f"{load.key} uses tool {tool}, which is out of service"
            self.cutting_until[tool] = end
            wear = wears.get(tool, 0)
            self.life[tool] -= wear
            if wear and self.life[tool] < -LIFE_TOLERANCE:
                yield f"{load.key} cuts with tool {tool} beyond its life"

    def work(self, task: Task) -> Iterator[str]:
        start, end = self.timetable.stretch(task)
        when = task.start.isoformat()
        if self.machine.stops_for_changes and start < self.spindle_until:
            yield f"the machine must stop for {task.kind} at {when}, but is cutting"
        self.work_until = max(self.work_until, end)
        for tool in task.remove:
            if not self._is_idle(tool, start) or self.tools[tool].permanent:
                yield f"tool {tool} cannot be removed at {when}"
            if tool in self.moved and self.foresight:
                yield f"tool {tool} was moved, only to be removed at {when}"
            self.moved.discard(tool)
            self.usable_from.pop(tool, None)
            self.pockets.remove(tool)
            self.left_at[tool] = end
        if task.kind is TaskKind.CHANGE_TOOL:
            yield from self._insert(task, start, end)
        elif not self._is_idle(task.tool, start):
            done = "moved" if task.kind is TaskKind.MOVE_TOOL else "refurbished"
            yield f"tool {task.tool} is not idle in the magazine to be {done} at {when}"
        elif task.kind is TaskKind.REFURBISH_TOOL:
            self._renew(task.tool, end)
        else:
            if task.tool in self.uncut and self.foresight:
                yield f"tool {task.tool} is moved at {when}, but has not cut since it went in"
            self.moved.add(task.tool)
            self.usable_from[task.tool] = end
            yield from self.pockets.move(task)

    def _insert(self, task: Task, start: float, end: float) -> Iterator[str]:
        when = task.start.isoformat()
        if task.tool in self.usable_from or task.tool not in self.tools:
            yield f"tool {task.tool} cannot be inserted at {when}"
            return
        if not self._take_preparation(task.tool, start) and self.problem.task_minutes.prepare_tool:
            yield f"tool {task.tool} is inserted unprepared at {when}"
        self._renew(task.tool, end)
        self.uncut.add(task.tool)
        if sum(self.tools[tool].total_slots for tool in self.usable_from) > self.machine.rack.room:
            yield f"the magazine overflows at {when}"
        yield from self.pockets.insert(task)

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
