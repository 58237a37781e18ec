"""The lines of a card, and the order in which those for a magazine are walked."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from planning.rulebook.transitions.effects import pockets_after
from planning.rulebook.transitions.pockets import in_words
from shopfloor.floor.agenda import from_the_tool_room
from shopfloor.floor.floor import Floor
from shopfloor.models import PlanTask
from shopfloor.terminal.cards.instructions import instruction, tool_name

Kind = PlanTask.Kind


@dataclass(frozen=True)
class Line:
    steps: list[PlanTask]
    title: str
    remarks: list[str]
    optional: bool = True
    ready: bool | None = None  # Of a tool that the operator does not prepare with this card.
    take_out: str = ""

    @property
    def tasks(self) -> str:
        return ids_of(self.steps)

    @property
    def work(self) -> str:
        return self.steps[-1].work

    @property
    def remark(self) -> str:
        return " · ".join(filter(None, self.remarks))


def ids_of(steps: Sequence[PlanTask]) -> str:
    return " ".join(str(step.pk) for step in steps)


def tool_line(floor: Floor, step: PlanTask, preparing: dict[str, PlanTask], optional: bool) -> Line:
    """Short, since a card may have a dozen. What is left to say is as on a card of its own."""
    if step.kind == Kind.PREPARE_TOOL:
        return Line([step], f"Prepare {step.tool}", [tool_name(floor, step)], optional)
    told, first = instruction(floor, step), preparing.get(step.tool) if step.kind == Kind.CHANGE_TOOL else None
    pockets = pockets_after(floor, step) if step.kind == Kind.CHANGE_TOOL else floor.layout.known_pockets(step.tool)
    title, where = told.title, in_words(pockets)
    if step.kind != Kind.MOVE_TOOL and pockets and all(pockets):
        work = f"{step.tool} in" if step.kind == Kind.CHANGE_TOOL else f"refurbish {step.tool}"
        title = f"{where.capitalize()}: {work}"
    facts = (f"{name} {value.removesuffix(f' from {where}')}" for name, value in told.other_facts)
    remarks = [tool_name(floor, step), *facts]
    ready, take_out = None if first else is_ready(floor, step), told.take_out.removesuffix(f" from {where}")
    return Line([*filter(None, [first]), step], title, remarks, optional, ready, take_out)


def is_ready(floor: Floor, step: PlanTask) -> bool | None:
    if step.kind != Kind.CHANGE_TOOL:
        return None
    return True if step.tool in floor.prepared else False if from_the_tool_room(step) else None


def in_walking_order(floor: Floor, steps: Sequence[PlanTask]) -> list[PlanTask]:
    """By the lowest pocket that each touches, except that none goes before a step that clears a pocket for it."""
    turns: dict[PlanTask, float] = {}
    cleared: dict[int, float] = {}
    for step in steps:
        layout, leaving = floor.layout, [*step.remove, *([step.tool] if step.kind != Kind.CHANGE_TOOL else [])]
        emptied = [pocket for pocket, (code, _) in layout.covering.items() if code in leaving]
        fills = step.kind in (Kind.CHANGE_TOOL, Kind.MOVE_TOOL) and step.tool in floor.tools
        filled = layout.covered(floor.tools[step.tool], pockets_after(floor, step)) if fills else []
        turns[step] = max([min([*filled, *emptied], default=inf), *(cleared.get(pocket, 0) for pocket in filled)])
        cleared |= dict.fromkeys(emptied, turns[step])
    return sorted(steps, key=turns.__getitem__)
