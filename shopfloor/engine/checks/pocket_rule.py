"""The part of rule 5 that knows neighbours: every copy of a tool goes into pockets that exist and are empty."""

from collections.abc import Iterator

from planning.rulebook.model.machine import Machine, copy_pockets
from planning.rulebook.model.plan import Task


class Pockets:
    def __init__(self, machine: Machine) -> None:
        self.rack, self.tools, self.named = machine.rack, machine.tools, machine.pockets is not None
        self.of_tool = {tool: list(pockets) for tool, pockets in (machine.pockets or {}).items()}
        self.holders = {
            covered: tool
            for tool, pockets in self.of_tool.items()
            for pocket in pockets
            for covered in self._covered(tool, pocket)
        }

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

    def _covered(self, tool: str, pocket: int) -> list[int]:
        return self.rack.covered(self.tools[tool].slots, pocket)
