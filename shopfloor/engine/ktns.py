"""Keep Tool Needed Soonest (Tang and Denardo, 1988): optimal where every tool takes one slot, else a heuristic."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass

from planning.rulebook.model.machine import Machine
from planning.rulebook.model.problem import Problem


@dataclass(frozen=True)
class Magazine:
    """The part of the magazine that can change. Permanent tools are left out of `room`, `slots` and all tool sets."""

    room: int
    slots: Mapping[str, int]

    @classmethod
    def of(cls, problem: Problem) -> "Magazine":
        """Of a problem with one machine."""
        return cls.on(problem.all_machines[0])

    @classmethod
    def on(cls, machine: Machine) -> "Magazine":
        tools = machine.tools.values()
        reserved = sum(tool.total_slots for tool in tools if tool.permanent and tool.id in machine.magazine)
        return cls(machine.rack.room - reserved, {tool.id: tool.total_slots for tool in tools if not tool.permanent})

    def taken(self, tools: Set[str]) -> int:
        return sum(map(self.slots.__getitem__, tools))

    def after(self, resident: Set[str], needed: Set[str], later: Sequence[Set[str]]) -> frozenset[str]:
        """What is resident once the `needed` tools are in, given the tool sets that come `later`."""
        tools = frozenset(resident | needed)
        excess = self.taken(tools) - self.room
        if excess <= 0:
            return tools
        spare, soonest_first = resident - needed, []
        for wanted in later:
            soonest_first += sorted(spare & wanted)
            spare = spare - wanted
        soonest_first += sorted(spare)
        removed = []
        while excess > 0 and soonest_first:
            removed.append(soonest_first.pop())
            excess -= self.slots[removed[-1]]
        # A wide tool may have freed so much that a narrow one can stay after all.
        for tool in removed[::-1]:
            if excess + self.slots[tool] <= 0:
                removed.remove(tool)
                excess += self.slots[tool]
        return tools.difference(removed)

    def insertions(self, resident: Set[str], needs: Sequence[Set[str]]) -> int:
        count = 0
        for index, needed in enumerate(needs):
            count += len(needed - resident)
            resident = self.after(resident, needed, needs[index + 1 :])
        return count
