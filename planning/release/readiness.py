"""Whether the cell has what a routing calls for, and if not, why not."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import NamedTuple

from planning.calendar import WorkShift, longest_stretch
from planning.models import Cell, Machine, Tool
from planning.release.proposing.rule import Cut
from planning.rulebook.model.tool_life import wear_in


class Step(NamedTuple):
    """What matters here of an operation. A tuple, since a long list needs thousands."""

    code: str
    minutes: float
    fixture: str
    tools: list[str]
    tool_minutes: dict[str, float]
    unattended: bool
    parts_per_load: int
    machines: list[str]
    pk: int
    setups: int
    awaits_tools: bool = False


def tools_are(codes: Sequence[str], state: str) -> str:
    return f"Tool {codes[0]} is {state}" if len(codes) == 1 else f"Tools {', '.join(codes)} are {state}"


class Magazine:
    """What one machine can take."""

    def __init__(self, machine: Machine, tools: Iterable[Tool]) -> None:
        own = [machine.own(tool) for tool in tools]
        self.slots = {tool.code: tool.total_slots for tool in own if not tool.permanent}
        self.room = machine.magazine_room - sum(tool.total_slots for tool in own if tool.permanent)
        self.out = set(machine.tools_out)

    def lack(self, step: Step) -> str:
        if (slots := sum(map(self.slots.__getitem__, self.slots.keys() & step.tools))) > self.room:
            return f"Operation {step.code} needs {slots} slots, and {self.room} are left beside the permanent tools"
        return tools_are(sorted(out), "out of service") if (out := self.out.intersection(step.tools)) else ""


class Means:
    """The cell's machines, tools, fixtures and shifts, read once for a whole list."""

    def __init__(self, cell: Cell, shifts: Sequence[WorkShift]) -> None:
        tools = list(cell.tools.all())
        self.known = {tool.code for tool in tools}
        self.out_of_service = {tool.code for tool in tools if tool.out_of_service}
        self.machines = cell.machines
        self.magazines = {machine.code: Magazine(machine, tools) for machine in self.machines}
        self.wearing = {tool.code: tool for tool in tools if tool.life}
        self.shortest_life = min(((tool.life or 0) * tool.copies for tool in self.wearing.values()), default=inf)
        self.fixtures = {fixture.code: fixture for fixture in cell.fixtures.all()}
        attended = (piece for shift in shifts for piece in shift.pieces() if piece.operators)
        self.longest_open = longest_stretch(shifts).total_seconds() / 60
        self.longest_attended = longest_stretch(attended).total_seconds() / 60

    def lacks(self, steps: Sequence[Step]) -> list[str]:
        reasons = self.tool_lacks({code for step in steps for code in step.tools})
        for step in steps:
            reasons += self.step_lacks(step)
        return list(dict.fromkeys(reasons))

    def tool_lacks(self, codes: set[str]) -> list[str]:
        faults = {"not in the tool list": codes - self.known, "out of service": codes & self.out_of_service}
        return [tools_are(sorted(tools), state) for state, tools in faults.items() if tools]

    def step_lacks(self, step: Step) -> Iterator[str]:
        if step.awaits_tools:
            yield f"Operation {step.code} waits for its tool set or NC program to be imported"
        fixture = self.fixtures.get(step.fixture)
        if fixture is None or not fixture.count:
            yield f"The cell has no fixture {step.fixture}"
        elif not fixture.in_service:
            yield f"Fixture {step.fixture} is out of service"
        yield from self.machine_lacks(step)
        if max([step.parts_per_load, *step.tool_minutes.values()]) > self.shortest_life:
            yield from self.life_lacks(step)
        longest = self.longest_open if step.unattended else self.longest_attended
        if step.minutes > longest:
            kind = "stretch of shifts" if step.unattended else "attended stretch"
            yield f"Operation {step.code} takes {step.minutes:g} min, and the longest {kind} has {longest:g}"

    def machine_lacks(self, step: Step) -> Iterator[str]:
        lacks = {machine.code: self.magazines[machine.code].lack(step) for machine in self.machines.able(step.machines)}
        if not lacks:
            yield f"Operation {step.code} needs machine {' or '.join(step.machines)}, which the cell does not have"
        elif all(lacks.values()):
            alike = len(set(lacks.values())) == 1 and len(lacks) == len(self.machines)
            yield from (lack if alike else f"On {code}: {lack}" for code, lack in lacks.items())

    def cut(self, step: Step) -> Cut:
        able = (machine.code for machine in self.machines.able(step.machines))
        group = frozenset(code for code in able if not self.magazines[code].lack(step))
        return Cut(
            step.minutes,
            step.parts_per_load,
            group if 0 < len(group) < len(self.machines) else None,
            step.fixture,
            step.setups * step.unattended,
        )

    def life_lacks(self, step: Step) -> Iterator[str]:
        for tool in (self.wearing[code] for code in sorted(self.wearing.keys() & step.tools)):
            wear, life = wear_in(tool, step), (tool.life or 0) * tool.copies
            if wear > life:
                cut = f"{wear:g} {'parts' if tool.life_uses else 'min'}"
                yield f"Operation {step.code} cuts {cut} with tool {tool}, which lasts {life:g}"
