"""The big card: a heading, the facts of its load, and a line for each step that can be left out."""

from dataclasses import dataclass, field, replace

from planning.models import Load, Order
from shopfloor.floor.floor import Floor
from shopfloor.models import PlanTask
from shopfloor.terminal.cards.instructions import Fact, instruction
from shopfloor.terminal.cards.lines import Line, ids_of, in_walking_order, is_ready, tool_line

Kind = PlanTask.Kind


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
    take_out: str = ""

    @property
    def tasks(self) -> str:
        return ids_of(self.steps)

    @property
    def unlisted(self) -> str:
        """The tasks that the title alone tells."""
        return ids_of([step for step in self.steps if not any(step in line.steps for line in self.lines)])

    @property
    def noted_orders(self) -> list[Order]:
        """Those whose parts it handles, and on which the planner has left a note."""
        return list(dict.fromkeys(step.load.order for step in self.steps if not step.tool and step.load.order.note))

    @property
    def load(self) -> Load | None:
        """That it sets up or starts, unless it is about tools."""
        is_about_it = self.steps[-1].kind in (Kind.CLAMP, Kind.START_LOAD) and not any(one.tool for one in self.steps)
        return self.steps[-1].load if is_about_it else None


def card(floor: Floor, steps: list[PlanTask], pallet: int | None = None) -> Card:
    """The work by hand gives the title. A load's end and the next one's start are lines before and after it."""
    by_hand = [step for step in steps if step.kind not in PlanTask.MACHINE_KINDS]
    end, start = (next((one for one in steps if one.kind == kind), None) for kind in (Kind.END_LOAD, Kind.START_LOAD))
    if not by_hand:
        return _change_over(floor, steps) if end and start else _load_card(floor, steps, None)
    own = _tool_card(floor.at(by_hand[0].machine), by_hand) if by_hand[0].tool else _load_card(floor, by_hand, pallet)
    lines, label = own.lines, own.done_label
    if end and end == steps[0]:
        lines, end = [_has_ended(end), *lines], None
    if start:
        told = instruction(floor, start)
        facts = [f"{name} {value}" for name, value in told.facts if not own.load]
        title = "Then start it" if own.load else told.title
        lines = [*lines, Line([*filter(None, [end]), start], title, facts)]
        label = f"{label}, and {told.done_label.lower()}"
    return replace(own, steps=steps, lines=lines, done_label=label)


def _load_card(floor: Floor, steps: list[PlanTask], pallet: int | None) -> Card:
    *first, last = steps
    told = instruction(floor, last, pallet)
    if not first:
        return Card(steps, told.title, told.detail, told.facts, told.done_label, pallet, told.machine)
    lines = [
        Line(first, instruction(floor, first[0]).title, [], optional=False),
        Line([last], told.title, [told.detail]),
    ]
    return Card(steps, f"Reload pallet {pallet}", "", told.facts[1:], "Reloaded", pallet, told.machine, lines)


def _change_over(floor: Floor, steps: list[PlanTask]) -> Card:
    end, start = steps
    told = instruction(floor, start)
    lines = [_has_ended(end), Line([start], told.title, [told.detail])]
    return Card(steps, "Change to the next load", "", told.facts, "Next load started", None, told.machine, lines)


def _has_ended(end: PlanTask) -> Line:
    return Line([end], f"Cutting has finished: {end.load.name}", [], optional=False)


def _tool_card(floor: Floor, steps: list[PlanTask]) -> Card:
    going_in = {step.tool for step in steps if step.kind == Kind.CHANGE_TOOL}
    preparing = {step.tool: step for step in steps if step.kind == Kind.PREPARE_TOOL}
    told = [step for step in steps if step.kind != Kind.PREPARE_TOOL or step.tool not in going_in]
    if len(steps) == 1:
        one = instruction(floor, steps[0])
        ready = {True: [("Tool", "✓ ready")], False: [("Tool", "not ticked off")], None: []}[is_ready(floor, steps[0])]
        facts = [*one.other_facts, *ready]
        return Card(steps, one.title, one.detail, facts, one.done_label, None, one.machine, take_out=one.take_out)
    lines = [tool_line(floor, step, preparing, len(told) > 1) for step in in_walking_order(floor, told)]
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
