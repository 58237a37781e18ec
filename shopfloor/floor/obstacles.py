"""Why a piece of work is physically impossible just now. Each answers with a sentence, or with nothing."""

from collections.abc import Collection

from planning.errors import Refused
from planning.models import Load, Tool
from shopfloor.floor.floor import Floor
from shopfloor.floor.pockets import Layout
from shopfloor.models import PlanTask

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
    return "" if load.state in states else f"Order {load.name} {STANDING[load.state]}."


def to_clamp(floor: Floor, load: Load) -> str:
    if wrong_state := unless_state(load, State.WAITING):
        return wrong_state
    if load.order.blocked:
        return f"Order {load.order}: {load.order.blocked.lower()}."
    if earlier := floor.predecessors(load):
        return f"Operation {earlier[0].operation} of {earlier[0].part_names} must be cut and unclamped first."
    for other in floor.on_pallets:
        if other.operation_id == load.operation_id:
            return f"This operation has one set-up, and it holds {other.part_names} on pallet {other.pallet}."
    if floor.free_fixtures.get(load.operation.fixture, 0) < 1:
        return f"No fixture {load.operation.fixture} is free."
    return "" if floor.free_pallets else "Every pallet is loaded."


def to_cut(floor: Floor, load: Load) -> str:
    """What a load lacks, the machine apart."""
    if wrong_state := unless_state(load, State.CLAMPED):
        return wrong_state
    if not load.order.program_ready:
        return f"Order {load.order}: program is not ready."
    for code in load.operation.tools:
        if code not in floor.residents:
            return f"Tool {code} is not in the magazine."
        if floor.residents[code].tool.out_of_service:
            return f"Tool {code} is out of service."
    return ""


def to_start(floor: Floor, load: Load) -> str:
    if lacking := to_cut(floor, load):
        return lacking
    if floor.breakdown:
        return "The machine is down. Report it up again first."
    return f"The machine is still cutting order {floor.running.name}." if floor.running else ""


def to_take_out(floor: Floor, codes: Collection[str]) -> str:
    for code in floor.running.operation.tools if floor.running else ():
        if code in codes:
            return f"The machine is cutting with tool {code}."
    return ""


def to_prepare(floor: Floor, code: str) -> str:
    if code not in floor.tools:
        return f"There is no tool {code}."
    if floor.tools[code].out_of_service:
        return f"Tool {code} is out of service."
    return f"Tool {code} is in the magazine." if code in floor.residents else ""


def to_place(layout: Layout, tool: Tool, pocket: int | None) -> str:
    if (free := layout.without([tool.code]).free_slots) < tool.total_slots:
        return f"Tool {tool} does not fit: it takes {tool.total_slots} of the slots, with {free} free."
    if pocket and not layout.reaches(tool, pocket):
        return f"In pocket {pocket}, tool {tool} would reach outside pockets 1 to {layout.slots}."
    if pocket and (others := layout.in_the_way(tool, pocket)):
        return f"Tool {others[0]} is in the way of pocket {pocket}."
    return ""


def to_change(floor: Floor, step: PlanTask) -> str:
    if unfit := to_prepare(floor, step.tool) or to_take_out(floor, step.remove):
        return unfit
    if step.tool not in floor.prepared and floor.cell.prepare_tool_minutes:
        return f"Tool {step.tool} must be prepared first."
    return to_place(floor.layout.without(step.remove), floor.tools[step.tool], step.pocket)


def obstacle(floor: Floor, step: PlanTask) -> str:
    match step.kind:
        case Kind.CLAMP:
            return to_clamp(floor, step.load)
        case Kind.START_LOAD:
            return to_start(floor, step.load)
        case Kind.END_LOAD:
            return unless_state(step.load, State.RUNNING)
        case Kind.UNCLAMP:
            return unless_state(step.load, State.MACHINED)
        case Kind.PREPARE_TOOL:
            return f"Tool {step.tool} lies ready." if step.tool in floor.prepared else to_prepare(floor, step.tool)
        case Kind.CHANGE_TOOL:
            return to_change(floor, step)
    if step.tool not in floor.residents:
        return f"Tool {step.tool} is not in the magazine."
    if step.kind == Kind.REFURBISH_TOOL:
        return to_take_out(floor, [step.tool])
    tool = floor.residents[step.tool].tool
    return to_take_out(floor, step.remove) or to_place(floor.layout.without(step.remove), tool, step.pocket)
