"""The big card: a heading, the facts of its load, and a line for each step that can be left out."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from math import inf

from planning.models import Load, Order
from planning.rulebook.transitions.effects import pockets_after
from planning.rulebook.transitions.pockets import in_words
from planning.rulebook.transitions.things import Face
from planning.web.pallet_drawing import DrawnFace
from shopfloor.floor.agenda import from_the_tool_room
from shopfloor.floor.floor import Floor
from shopfloor.models import PlanTask
from shopfloor.terminal.cards.instructions import (
    Fact,
    Instruction,
    instruction,
    pallet_instruction,
    tool_name,
    warnings_of,
)
from shopfloor.terminal.cards.visit import FaceLine, Visit, faces_to_cut
from shopfloor.terminal.state.contents import already_cut, contents
from shopfloor.terminal.state.pallets import drawn

Kind = PlanTask.Kind


@dataclass(frozen=True)
class CardLine:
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


def tool_line(floor: Floor, step: PlanTask, preparing: dict[str, PlanTask], optional: bool) -> CardLine:
    """Short, since a card may have a dozen. What is left to say is as on a card of its own."""
    if step.kind == Kind.PREPARE_TOOL:
        return CardLine([step], f"Prepare {step.tool}", [tool_name(floor, step)], optional)
    told, first = instruction(floor, step), preparing.get(step.tool) if step.kind == Kind.CHANGE_TOOL else None
    pockets = pockets_after(floor, step) if step.kind == Kind.CHANGE_TOOL else floor.layout.known_pockets(step.tool)
    title, where = told.title, in_words(pockets)
    if step.kind != Kind.MOVE_TOOL and pockets and all(pockets):
        work = f"{step.tool} in" if step.kind == Kind.CHANGE_TOOL else f"refurbish {step.tool}"
        title = f"{where.capitalize()}: {work}"
    facts = (f"{name} {value.removesuffix(f' from {where}')}" for name, value in told.other_facts)
    remarks = [tool_name(floor, step), *facts]
    ready, take_out = None if first else is_ready(floor, step), told.take_out.removesuffix(f" from {where}")
    return CardLine([*filter(None, [first]), step], title, remarks, optional, ready, take_out)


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


@dataclass(frozen=True)
class Tombstone:
    """The pallet that a card shows face by face."""

    pallet: int
    drawing: list[DrawnFace]
    lines: list[FaceLine]
    untouched: Sequence[Face] = ()

    @property
    def has_cut_parts(self) -> bool:
        return any(step.kind == Kind.UNCLAMP for line in self.lines for step in line.steps)

    @property
    def can_spare_a_face(self) -> bool:
        """Something is then still taken off, or left to cut."""
        waiting = [face for face in self.untouched if face.load and face.load.state in Load.TO_CUT]
        return self.has_cut_parts or len(waiting) + sum(line.load is not None for line in self.lines) > 1


@dataclass(frozen=True)
class Card:
    steps: list[PlanTask]
    title: str
    detail: str
    facts: list[Fact]
    done_label: str
    pallet: int | None = None  # That its clamp must be booked on.
    machine: str = ""
    lines: list[CardLine] = field(default_factory=list)
    take_out: str = ""
    tombstone: Tombstone | None = None
    last_lines: list[CardLine] = field(default_factory=list)  # Below its faces.
    warning: str = ""

    @property
    def tasks(self) -> str:
        return ids_of(self.steps)

    @property
    def unlisted(self) -> str:
        """The tasks that the title alone tells."""
        listed = [step for line in (*self.lines, *self.last_lines) for step in line.steps]
        listed += [step for line in self.face_lines for step in line.steps]
        return ids_of([step for step in self.steps if step not in listed])

    @property
    def noted_orders(self) -> list[Order]:
        """Those whose parts it handles, and on which the planner has left a note."""
        return list(dict.fromkeys(step.load.order for step in self.steps if not step.tool and step.load.order.note))

    @property
    def load(self) -> Load | None:
        """That it sets up or starts, unless it is about tools."""
        is_about_it = self.steps[-1].kind in (Kind.CLAMP, Kind.START_LOAD) and not any(one.tool for one in self.steps)
        return self.steps[-1].load if is_about_it and not self.tombstone else None

    @property
    def face_lines(self) -> list[FaceLine]:
        return self.tombstone.lines if self.tombstone else []

    @property
    def loads_to_set_up(self) -> list[Load]:
        return [line.load for line in self.face_lines if line.load]


def card(floor: Floor, steps: list[PlanTask], pallet: int | None = None, plan: Sequence[PlanTask] = ()) -> Card:
    return replace(_card_of(floor, steps, pallet, plan), warning=_cut_faces_that_go_along(floor, steps))


def _cut_faces_that_go_along(floor: Floor, steps: list[PlanTask]) -> str:
    start = next((step for step in steps if step.kind == Kind.START_LOAD and step.face), None)
    if start is None:
        return ""
    then = reduce(Floor.after, (step for step in steps if step.kind in (Kind.END_LOAD, Kind.UNCLAMP)), floor)
    return already_cut(then.on_pallets, start.pallet)


def _card_of(floor: Floor, steps: list[PlanTask], pallet: int | None, plan: Sequence[PlanTask]) -> Card:
    """The work by hand gives the title. A trip's end and the next one's start are lines before and after it."""
    by_hand = [step for step in steps if step.kind not in PlanTask.MACHINE_KINDS]
    ends, starts = ([one for one in steps if one.kind == kind] for kind in (Kind.END_LOAD, Kind.START_LOAD))
    if not by_hand:
        return _change_over(floor, ends, starts) if ends and starts else _trip_card(floor, steps)
    if by_hand[0].tool:
        own = _tool_card(floor.at(by_hand[0].machine), by_hand)
    else:
        own = _visit_card(floor, by_hand, plan) if by_hand[0].face else _load_card(floor, by_hand, pallet)
    lines, last, label = own.lines, [], own.done_label
    if ends and ends[0] == steps[0]:
        lines, ends = [_has_ended(floor, ends), *lines], []
    if starts:
        told, is_named = _told_of_the_trip(floor, starts), own.load or own.tombstone
        facts = [] if is_named else [told.detail] if starts[0].face else [" ".join(fact) for fact in told.facts]
        title = f"Then start it{floor.at(starts[0].machine).where if own.tombstone else ''}" if is_named else told.title
        last, label = [CardLine([*ends, *starts], title, facts)], f"{label}, and {told.done_label.lower()}"
    if not own.tombstone:
        lines, last = [*lines, *last], []
    return replace(own, steps=steps, lines=lines, last_lines=last, done_label=label)


def _visit_card(floor: Floor, steps: list[PlanTask], plan: Sequence[PlanTask]) -> Card:
    visit, told = Visit(floor, steps, plan), pallet_instruction(floor, steps)
    shown = Tombstone(visit.pallet, visit.drawing, visit.lines, visit.untouched)
    return Card(steps, told.title, "", [], told.done_label, told.pallet, tombstone=shown)


def _loads_of_the_trip(floor: Floor, step: PlanTask) -> list[Load]:
    """A start takes whatever is clamped on the pallet, planned or not."""
    state = Load.State.CLAMPED if step.kind == Kind.START_LOAD else Load.State.RUNNING
    return [load for load in floor.on_pallets if (load.pallet, load.state) == (step.pallet, state)]


def _told_of_the_trip(floor: Floor, steps: list[PlanTask]) -> Instruction:
    if not steps[0].face:
        return instruction(floor, steps[0])
    told = pallet_instruction(floor.at(steps[0].machine), steps)
    return replace(told, detail=contents(_loads_of_the_trip(floor, steps[0])))


def _trip_card(floor: Floor, steps: list[PlanTask]) -> Card:
    """Of its start, or of its end."""
    first, told = steps[0], _told_of_the_trip(floor, steps)
    if not first.face or first.pallet not in floor.pallets:
        return Card(steps, told.title, told.detail, told.facts, told.done_label, None, told.machine)
    loads = _loads_of_the_trip(floor, first)
    shown = Tombstone(first.pallet, [drawn(face) for face in floor.pallets[first.pallet].faces], faces_to_cut(loads))
    minutes = sum(load.length_on(first.machine).total_seconds() for load in loads) / 60
    programs = ", ".join(dict.fromkeys(load.operation.program for load in loads if load.operation.program))
    detail = " · ".join(filter(None, [f"{minutes:.0f} min of cutting", programs]))
    return Card(steps, told.title, detail, [], told.done_label, None, told.machine, tombstone=shown)


def _load_card(floor: Floor, steps: list[PlanTask], pallet: int | None) -> Card:
    *first, last = steps
    told = instruction(floor, last, pallet)
    if not first:
        return Card(steps, told.title, told.detail, told.facts, told.done_label, pallet, told.machine)
    lines = [
        CardLine(first, instruction(floor, first[0]).title, warnings_of(first[0].load), optional=False),
        CardLine([last], told.title, [told.detail]),
    ]
    return Card(steps, f"Reload pallet {pallet}", "", told.facts[1:], "Reloaded", pallet, told.machine, lines)


def _change_over(floor: Floor, ends: list[PlanTask], starts: list[PlanTask]) -> Card:
    own, what = _trip_card(floor, starts), "pallet" if starts[0].face else "load"
    lines = [_has_ended(floor, ends), CardLine(starts, own.title, [own.detail])]
    title, label = f"Change to the next {what}", f"Next {what} started"
    return replace(own, steps=[*ends, *starts], title=title, detail="", done_label=label, lines=lines)


def _has_ended(floor: Floor, ends: list[PlanTask]) -> CardLine:
    end = ends[0]
    what = f"pallet {end.pallet}{floor.at(end.machine).where}" if end.face else end.load.name
    return CardLine(ends, f"Cutting has finished: {what}", [], optional=False)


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
