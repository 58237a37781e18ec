"""The simulated magazine: which tools are in it, where, and with how much life."""

from dataclasses import replace

from planning.rulebook.model.machine import Machine
from planning.rulebook.model.plan import Task, TaskKind
from planning.rulebook.model.problem import LoadKey, Operation
from planning.rulebook.model.tool_life import full_life, wear_of


class Magazine:
    def __init__(self, start: Machine) -> None:
        self.tools = start.tools
        self.life = {tool: full_life(self.tools[tool]) for tool in start.magazine}  # Its keys are the resident tools.
        self.prepared: set[str] = set()
        self.pockets = dict(start.pockets or {})
        self.first_cut: dict[str, LoadKey | None] = {}  # Of the tools that went in since the start.

    def told_in(self, machine: Machine) -> Machine:
        tools = {
            name: replace(tool, life_left=max(0, self.life[name])) if tool.life and name in self.life else tool
            for name, tool in self.tools.items()
        }
        machine = replace(machine, magazine=tuple(self.life), prepared=tuple(sorted(self.prepared)), tools=tools)
        if machine.pockets is None:
            return machine
        uncut = tuple(tool for tool, load in self.first_cut.items() if load is None)
        return replace(machine, pockets=self.pockets, uncut=uncut)

    def cut(self, load: LoadKey, operation: Operation) -> None:
        for tool, wear in wear_of(operation, self.tools).items():
            self.life[tool] -= wear
        self.first_cut |= {tool: self.first_cut[tool] or load for tool in operation.tools if tool in self.first_cut}

    def break_off(self, load: LoadKey) -> None:
        """The wear stays, but the record will not have that cut."""
        self.first_cut |= {tool: None for tool, first in self.first_cut.items() if first == load}

    def do(self, task: Task) -> None:
        for tool in task.remove:
            del self.life[tool]
            self.pockets.pop(tool, None)
            self.first_cut.pop(tool, None)
        if task.kind is TaskKind.PREPARE_TOOL:
            self.prepared.add(task.tool)
        elif task.kind is TaskKind.MOVE_TOOL and task.pocket:
            own = self.pockets[task.tool]
            self.pockets[task.tool] = tuple(task.pocket if at == (task.from_pocket or own[0]) else at for at in own)
        else:
            self.life[task.tool] = full_life(self.tools[task.tool])
        if task.kind is TaskKind.CHANGE_TOOL:
            self.prepared.discard(task.tool)
            self.first_cut[task.tool] = None
            if task.pocket:
                self.pockets[task.tool] = (task.pocket, *task.sister_pockets)
