"""Why a piece of work is physically impossible just now. Each answers with a sentence, or with nothing."""

from collections.abc import Collection

from django.utils import timezone

from planning.models import Load, Tool
from planning.rulebook.saying import Refused
from planning.rulebook.transitions.pockets import Layout, Pockets, side_by_side
from planning.templatetags.shop import duration_of
from shopfloor.floor.floor import Floor
from shopfloor.floor.reported import stopped_after
from shopfloor.models import PlanTask
from shopfloor.mtconnect.control import Cause

State, Kind = Load.State, PlanTask.Kind
STANDING: dict[str, str] = {
    State.WAITING: "is not clamped yet",
    State.CLAMPED: "is clamped and has not started",
    State.RUNNING: "is being cut",
    State.MACHINED: "has been cut",
    State.DONE: "is done",
    State.CANCELLED: "was scrapped",
}


def refuse_if(obstacle: str) -> None:
    if obstacle:
        raise Refused(obstacle, "not_possible")


def unless_state(load: Load, *states: str) -> str:
    standing = STANDING[State.CANCELLED if load.is_scrap else load.state]
    standing = "is not confirmed as made" if load.is_set_aside else standing
    return "" if load.state in states else f"Order {load.name} {standing}."


def to_clamp(floor: Floor, load: Load, pallet: int | None = None) -> str:
    if wrong_state := unless_state(load, State.WAITING):
        return wrong_state
    if load.order.blocked:
        return f"Order {load.order}: {load.order.blocked.lower()}."
    if earlier := floor.predecessors(load):
        return f"Operation {earlier[0].operation} of {earlier[0].part_names} must be cut and unclamped first."
    if load.parts_due and load.parts_due > timezone.now():
        until = load.parts_due.astimezone(floor.cell.zone).strftime("%a %d %b %H:%M")
        if load.parts_due == load.order.ready_at:
            return f"The material of order {load.order} comes {until}."
        return f"Order {load.name} has to wait until {until}."
    if len(held := [one for one in floor.on_pallets if one.operation_id == load.operation_id]) >= load.operation.setups:
        if len(held) > 1:
            return f"This operation has {load.operation.setups} set-ups, and all are loaded."
        return f"This operation has one set-up, and it holds {held[0].part_names} on pallet {held[0].pallet}."
    if not floor.free_pallets(load.operation.fixture):
        return f"No fixture {load.operation.fixture} is free."
    if floor.free_places < 1:
        return "Every pallet place is taken."
    return to_use_pallet(floor, load, pallet) if pallet else ""


def to_use_pallet(floor: Floor, load: Load, number: int) -> str:
    """A number that was only assumed gives way to what the operator says."""
    pallet, fixture = floor.pallets.get(number), floor.fixtures[load.operation.fixture]
    if (pallet and pallet.load) or (not pallet and not fixture.pallets and number > floor.cell.pallet_places):
        return f"Pallet {number} is not free."
    if pallet and pallet.out and number in pallet.fixture.pallets_out:
        return f"Pallet {number} is out of service."
    free = floor.free_pallets(fixture.code)
    if (pallet and pallet.fixture == fixture) or ((not pallet or pallet.is_guess) and any(at.is_guess for at in free)):
        return ""
    carries = f"carries fixture {pallet.fixture}" if pallet else "carries no fixture"
    return f"Pallet {number} {carries}. Fixture {fixture} is free on pallet {free[0].number}."


def to_cut(floor: Floor, load: Load) -> str:
    """What a load lacks, the spindle apart."""
    return unless_state(load, State.CLAMPED) or to_be_cut_on(floor, load)


def to_be_cut_on(floor: Floor, load: Load) -> str:
    if not load.order.program_ready:
        return f"Order {load.order}: program is not ready."
    if floor.machine not in floor.machines.able(load.operation.machines):
        return f"Operation {load.operation} of order {load.order} may not run{floor.where}."
    for code in load.operation.tools:
        if code not in floor.residents:
            return f"Tool {code} is not in the magazine{floor.where}."
        if floor.residents[code].tool.out_of_service:
            return f"Tool {code} is out of service."
    return ""


def to_start(floor: Floor, load: Load) -> str:
    if lacking := to_cut(floor, load):
        return lacking
    if floor.breakdown or floor.running is None:
        return is_down(floor)
    if floor.link and floor.link.is_live and floor.link.cause == Cause.ALARM:
        return standing_in_the_cut(floor) or f"Order {floor.running.name} is still booked as running{floor.where}."
    return standing_in_the_cut(floor) or f"{floor.subject} is still cutting order {floor.running.name}."


def is_down(floor: Floor) -> str:
    return f"{floor.subject} is down. Report it up again first." if floor.breakdown else ""


def standing_in_the_cut(floor: Floor) -> str:
    if floor.running is None or (spent := stopped_after(floor, timezone.now())) is None:
        return ""
    if not spent:
        return f"{floor.subject} has not begun order {floor.running.name}, which is booked as started."
    cut, whole = duration_of(spent), duration_of(floor.running.length)
    stands = "is on hold" if floor.link and floor.link.cause == Cause.HELD else "has stopped"
    return f"{floor.subject} {stands} in order {floor.running.name}, after {cut} of its {whole}."


def to_end(floor: Floor, load: Load) -> str:
    return unless_state(load, State.RUNNING) or standing_in_the_cut(floor.at(load.machine))


def unless_begun(load: Load) -> str:
    return "" if load.is_set_aside else unless_state(load, State.RUNNING)


def to_take_out(floor: Floor, codes: Collection[str]) -> str:
    if floor.running and floor.machine.change_stops_machine and not floor.breakdown:
        return standing_in_the_cut(floor) or f"{floor.subject} is cutting, and must stop for work at the magazine."
    for code in floor.running.operation.tools if floor.running else ():
        if code in codes:
            return standing_in_the_cut(floor) or f"{floor.subject} is cutting with tool {code}."
    return ""


def to_prepare(floor: Floor, code: str) -> str:
    if code not in floor.tools:
        return f"There is no tool {code}."
    if floor.tools[code].out_of_service:
        return f"Tool {code} is out of service."
    return f"Tool {code} is in the magazine{floor.where}." if code in floor.residents else ""


def to_place(layout: Layout, tool: Tool, pockets: Pockets) -> str:
    """Of all its copies, wherever they are now."""
    rest = layout.without([tool.code])
    if rest.free_slots < (slots := tool.slots * len(pockets)):
        return f"Tool {tool} does not fit: it takes {slots} of the slots, with {rest.free_slots} free."
    known = [pocket for pocket in pockets if pocket and layout.named]
    for place, pocket in enumerate(known):
        if fault := layout.rack.fault(tool.slots, pocket):
            return f"In pocket {pocket}, tool {tool} would {fault}."
        if others := rest.in_the_way(tool, [pocket]):
            return f"Tool {others[0][0]} is in the way of pocket {pocket}."
        rest.put(tool, known[: place + 1])
    return ""


def pockets_after(floor: Floor, step: PlanTask) -> Pockets:
    """Of all copies of the tool that it puts in or moves."""
    now = floor.layout.pockets.get(step.tool)
    if step.from_pocket and now:
        return [step.pocket if pocket == step.from_pocket else pocket for pocket in now]
    tool = floor.tools[step.tool]
    return step.pockets or side_by_side(floor.layout.rack, tool, step.pocket, len(now) if now else tool.copies)


def to_change(floor: Floor, step: PlanTask) -> str:
    if unfit := to_prepare(floor, step.tool) or to_take_out(floor, step.remove):
        return unfit
    if floor.cell.prepare_tool_minutes and step.tool not in floor.prepared and not from_the_tool_room(step):
        return f"Tool {step.tool} must be prepared first."
    return to_place(floor.layout.without(step.remove), floor.tools[step.tool], pockets_after(floor, step))


def from_the_tool_room(change: PlanTask) -> PlanTask | None:
    """A tool setter's preparation for it. That need not be booked: an operator who has the tool can put it in."""
    earlier = PlanTask.objects.filter(run=change.run_id, tool=change.tool, done_at=None, pk__lt=change.pk)
    last = earlier.filter(kind=Kind.PREPARE_TOOL, machine=change.machine).last()
    return last if last and last.tool_setter else None


def to_move(floor: Floor, step: PlanTask) -> str:
    if step.from_pocket and step.from_pocket not in floor.layout.pockets[step.tool]:
        return f"Tool {step.tool} is not in pocket {step.from_pocket}."
    tool, rest = floor.residents[step.tool].tool, floor.layout.without(step.remove)
    return to_take_out(floor, [*step.remove, step.tool]) or to_place(rest, tool, pockets_after(floor, step))


def obstacle(floor: Floor, step: PlanTask) -> str:
    floor = floor.at(step.machine)
    match step.kind:
        case Kind.CLAMP:
            return to_clamp(floor, step.load)
        case Kind.START_LOAD:
            return to_start(floor, step.load)
        case Kind.END_LOAD:
            return to_end(floor, step.load)
        case Kind.UNCLAMP:
            return unless_state(step.load, State.MACHINED)
        case Kind.PREPARE_TOOL:
            return f"Tool {step.tool} lies ready." if step.tool in floor.prepared else to_prepare(floor, step.tool)
        case Kind.CHANGE_TOOL:
            return to_change(floor, step)
    if step.tool not in floor.residents:
        return f"Tool {step.tool} is not in the magazine{floor.where}."
    return to_take_out(floor, [step.tool]) if step.kind == Kind.REFURBISH_TOOL else to_move(floor, step)
