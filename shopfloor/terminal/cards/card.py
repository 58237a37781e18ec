"""The big card: a heading, the facts of its load, and a line for each step that can be left out."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import inf

from planning.models import Load
from shopfloor.floor.floor import Floor
from shopfloor.floor.obstacles import from_the_tool_room, pockets_after
from shopfloor.models import PlanTask
from shopfloor.terminal.cards.instructions import Fact, instruction, tool_name

Kind = PlanTask.Kind


@dataclass(frozen=True)
class Line:
    steps: list[PlanTask]
    title: str
    remarks: list[str]
    optional: bool = True
    ready: bool | None = None  # Of a tool that the operator does not prepare with this card.

    @property
    def tasks(self) -> str:
        return ids_of(self.steps)

    @property
    def remark(self) -> str:
        return " · ".join(filter(None, self.remarks))


@dataclass(frozen=True)
class Card:
    steps: list[PlanTask]
    title: str
    detail: str
    facts: list[Fact]
    done_label: str
    pallet: int | None = None  # That its clamp must be booked on.
    machine: str = ""
    lines: list[Line] = field(default_factory=list)

    @property
    def tasks(self) -> str:
        return ids_of(self.steps)

    @property
    def unlisted(self) -> str:
        """The tasks that the title alone tells."""
        return ids_of([step for step in self.steps if not any(step in line.steps for line in self.lines)])

    @property
    def load(self) -> Load | None:
        """That it sets up or starts."""
        return self.steps[-1].load if self.steps[-1].kind in (Kind.CLAMP, Kind.START_LOAD) else None


def card(floor: Floor, steps: list[PlanTask], pallet: int | None = None) -> Card:
    *first, last = steps
    if first and last.kind == Kind.START_LOAD:
        return _then_start(floor, card(floor, first, pallet), last)
    if last.tool:
        return _tool_card(floor.at(last.machine), steps)
    told = instruction(floor, last, pallet)
    if not first:
        return Card(steps, told.title, told.detail, told.facts, told.done_label, pallet, told.machine)
    lines = [
        Line(first, instruction(floor, first[0]).title, [], optional=False),
        Line([last], told.title, [told.detail]),
    ]
    return Card(steps, f"Reload pallet {pallet}", "", told.facts[1:], "Reloaded", pallet, told.machine, lines)


def _then_start(floor: Floor, before: Card, start: PlanTask) -> Card:
    told, steps = instruction(floor, start), [*before.steps, start]
    if before.steps[0].kind == Kind.END_LOAD:
        lines = [Line(before.steps, before.title, [], optional=False), Line([start], told.title, [told.detail])]
        return Card(steps, "Change to the next load", "", told.facts, "Next load started", None, told.machine, lines)
    if start.load_id == before.steps[-1].load_id and not before.steps[-1].tool:
        line = Line([start], "Then start it", [])
    else:
        line = Line([start], told.title, [" · ".join(f"{name} {value}" for name, value in told.facts)])
    label = f"{before.done_label}, and {told.done_label.lower()}"
    return replace(before, steps=steps, done_label=label, lines=[*before.lines, line])


def _tool_card(floor: Floor, steps: list[PlanTask]) -> Card:
    going_in = {step.tool for step in steps if step.kind == Kind.CHANGE_TOOL}
    preparing = {step.tool: step for step in steps if step.kind == Kind.PREPARE_TOOL}
    told = [step for step in steps if step.kind != Kind.PREPARE_TOOL or step.tool not in going_in]
    if len(steps) == 1:
        one = instruction(floor, steps[0])
        ready = {True: [("Tool", "✓ ready")], False: [("Tool", "not ticked off")], None: []}[_is_ready(floor, steps[0])]
        return Card(steps, one.title, one.detail, [*one.facts, *ready], one.done_label, None, one.machine)
    lines = [_line(floor, step, preparing, len(told) > 1) for step in _in_walking_order(floor, told)]
    loads = list(dict.fromkeys(step.load for step in steps))
    detail = f"For order {loads[0].name}" + (" and later loads" if len(loads) > 1 else "")
    tools = f"{len(lines)} tools" if len(lines) > 1 else f"tool {told[0].tool}"
    if all(step.kind == Kind.PREPARE_TOOL for step in steps):
        title, label = f"Prepare {tools}", "Prepared"
    elif preparing:
        title, label = f"Prepare and change {tools}", "Tools done"
    else:
        title, label = f"At the magazine: {tools}", "Tools done"
    return Card(steps, title, detail, [], label, None, floor.label, lines)


def _line(floor: Floor, step: PlanTask, preparing: dict[str, PlanTask], optional: bool) -> Line:
    told, first = instruction(floor, step), preparing.get(step.tool) if step.kind == Kind.CHANGE_TOOL else None
    remarks = [tool_name(floor, step), *(f"{name} {value}" for name, value in told.facts)]
    if first:
        return Line([first, step], told.title, ["Prepare it first", *remarks], optional)
    return Line([step], told.title, remarks, optional, _is_ready(floor, step))


def _is_ready(floor: Floor, step: PlanTask) -> bool | None:
    if step.kind != Kind.CHANGE_TOOL:
        return None
    return True if step.tool in floor.prepared else False if from_the_tool_room(step) else None


def _in_walking_order(floor: Floor, steps: Sequence[PlanTask]) -> list[PlanTask]:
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


def ids_of(steps: Sequence[PlanTask]) -> str:
    return " ".join(str(step.pk) for step in steps)
